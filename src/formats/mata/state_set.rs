//! The states that `%Initial` and `%Final` lines select.

use super::formula;
use super::header::refusal;
use crate::automata::StateId;
use crate::formats::parts::States;
use crate::formats::text::{Fault, Parsed};

/// The union of any number of lines. Each lists states (`q1 q2`, `q1 | q2`), or excludes some
/// (`!q1 & !q2`, `\true`).
#[derive(Default)]
pub(super) struct StateSet {
    listed: Vec<StateId>,
    /// The states that every excluding line excludes, if there is such a line.
    excluded: Option<Vec<StateId>>,
}

impl StateSet {
    pub(super) fn of_lines<'a>(lines: &[Vec<&'a str>], states: &mut States<'a>) -> Parsed<Self> {
        let mut set = Self::default();
        lines.iter().try_for_each(|words| set.add(words, states)).map(|()| set)
    }

    /// Adds a line. A word that `states` already knows is a name, whatever characters it holds.
    fn add<'a>(&mut self, words: &[&'a str], states: &mut States<'a>) -> Parsed<()> {
        let mut tokens = Vec::new();
        for &word in words {
            if states.contains(word) || word.starts_with('[') {
                tokens.push(word);
            } else {
                tokens.extend(formula::tokens(&[word]));
            }
        }
        let is_constant =
            |token, truth| formula::constant(token) == Some(truth) && !states.contains(token);
        if let Some(pair) = tokens.windows(2).find(|pair| pair == &["!", "("]) {
            return Err(Fault::expected("a state after `!`", pair[1]));
        }
        tokens.retain(|&token| !matches!(token, "(" | ")"));
        match *tokens {
            [only] if is_constant(only, false) => Ok(()),
            [only] if is_constant(only, true) => self.exclude(&[], states),
            ["!", ..] => self.exclude(&tokens, states),
            _ => self.list(&tokens, states),
        }
    }

    fn list<'a>(&mut self, tokens: &[&'a str], states: &mut States<'a>) -> Parsed<()> {
        for &token in tokens {
            match token {
                "|" => {}
                "&" => return Err(refusal(token, "alternating automata")),
                "!" | "\\true" | "\\false" => return Err(Fault::expected("a state", token)),
                _ => self.listed.push(states.id(token)?),
            }
        }
        Ok(())
    }

    fn exclude<'a>(&mut self, tokens: &[&'a str], states: &mut States<'a>) -> Parsed<()> {
        let mut excluded = Vec::new();
        for term in tokens.chunks(3) {
            match *term {
                ["!", name] | ["!", name, "&"] if !matches!(name, "!" | "&" | "|") => {
                    excluded.push(states.id(name)?);
                }
                _ => return Err(Fault::expected("negated states such as `!q1 & !q2`", term[0])),
            }
        }
        excluded.sort_unstable();
        if let Some(earlier) = &self.excluded {
            excluded.retain(|state| earlier.binary_search(state).is_ok());
        }
        self.excluded = Some(excluded);
        Ok(())
    }

    pub(super) fn members(mut self, state_count: usize) -> Vec<StateId> {
        if let Some(excluded) = self.excluded {
            let all = (0..state_count).map(StateId::new);
            self.listed.extend(all.filter(|state| excluded.binary_search(state).is_err()));
        }
        self.listed
    }
}
