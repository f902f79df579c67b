//! The states that `%Initial` and `%Final` lines select.

use super::header::refusal;
use crate::automata::StateId;
use crate::formats::parts::States;
use crate::formats::text::{Fault, Parsed, closing_quote};

/// The union of any number of lines. Each lists states (`q1 q2`, `q1 | q2`), or excludes some
/// (`!q1 & !q2`, `\true`).
#[derive(Default)]
pub(super) struct StateSet {
    listed: Vec<StateId>,
    /// The states that every excluding line excludes, if there is such a line.
    excluded: Option<Vec<StateId>>,
}

impl StateSet {
    /// Adds a line. A word that `states` already knows is a name, whatever characters it holds.
    pub(super) fn add<'a>(&mut self, words: &[&'a str], states: &mut States<'a>) -> Parsed<()> {
        let mut tokens = Vec::new();
        for &word in words {
            if states.contains(word) { tokens.push(word) } else { split(word, &mut tokens) }
        }
        let is_constant = |token: &str, name: &str| {
            token.strip_prefix('\\').unwrap_or(token) == name && !states.contains(token)
        };
        if let Some(pair) = tokens.windows(2).find(|pair| pair == &["!", "("]) {
            return Err(Fault::expected("a state after `!`", pair[1]));
        }
        tokens.retain(|&token| !matches!(token, "(" | ")"));
        match *tokens {
            [only] if is_constant(only, "false") => Ok(()),
            [only] if is_constant(only, "true") => self.exclude(&[], states),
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

/// Splits a word into operators and the operands between them.
fn split<'a>(mut word: &'a str, tokens: &mut Vec<&'a str>) {
    while !word.is_empty() {
        let quoted = if word.starts_with('"') { closing_quote(word) } else { None };
        let plain = || word.find(['(', ')', '!', '&', '|']).map_or(word.len(), |at| at.max(1));
        let (token, rest) = word.split_at(quoted.map_or_else(plain, |at| at + 1));
        tokens.push(token);
        word = rest;
    }
}
