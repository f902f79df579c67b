//! The `%Key` lines of a section. They may stand anywhere, so they are used only at its end.

use super::header::refusal;
use super::state_set::StateSet;
use crate::formats::limits::LISTED_STATES;
use crate::formats::parts::Draft;
use crate::formats::text::{Fault, Locate, Parsed, excerpt};

#[derive(Default)]
pub(super) struct Keys<'a> {
    initial: Vec<Vec<&'a str>>,
    accepting: Vec<Vec<&'a str>>,
    states: Vec<&'a str>,
    word_count: usize,
    unknown: Option<&'a str>,
    /// The words of each `%Epsilon` line.
    pub(super) epsilon: Vec<Vec<&'a str>>,
    /// What follows `%Alphabet-`, in lower case: `utf`, `numbers`, `enum` and so on.
    pub(super) scheme: String,
    /// The symbols of `%Alphabet-enum`.
    pub(super) enumerated: Vec<&'a str>,
    /// Variables in the order of their bits, as procfold writes them.
    pub(super) variables: Vec<&'a str>,
}

impl<'a> Keys<'a> {
    pub(super) fn add(&mut self, line: &[&'a str]) -> Parsed<()> {
        let (key, values) = (line[0], &line[1..]);
        self.word_count += line.len();
        LISTED_STATES.check(self.word_count).at(key)?;
        let name = key[1..].to_ascii_lowercase();
        match name.split_once('-').unwrap_or((&name, "")) {
            ("initial" | "initialstates" | "initialformula", "") => {
                self.initial.push(values.into())
            }
            ("final" | "finalstates" | "finalformula", "") => self.accepting.push(values.into()),
            ("epsilon", "") if line.len() > 1 => self.epsilon.push(values.into()),
            ("states", _) => self.states.extend(values),
            ("variables", "") => self.variables.extend(values),
            ("alphabet", "") => {
                if let [scheme] = values {
                    self.scheme = scheme.to_ascii_lowercase();
                }
            }
            ("alphabet", scheme) => {
                self.scheme = scheme.to_owned();
                self.enumerated.extend(values);
            }
            ("tracks" | "levels" | "levelsnum" | "levelscnt", _) => {
                return Err(refusal(key, "transducers"));
            }
            ("alias", _) => return Err(Fault::at(key, "`%Alias` is not supported")),
            ("name" | "nodes" | "attribute" | "epsilon", _) => {}
            _ => self.unknown = self.unknown.or(Some(key)),
        }
        Ok(())
    }

    pub(super) fn declares_unicode(&self) -> bool {
        matches!(self.scheme.as_str(), "utf" | "utf8" | "utf-8" | "unicode" | "chars")
    }

    /// Adds the declared, initial and final states.
    pub(super) fn mark_states(&self, draft: &mut Draft<'a>) -> Parsed<()> {
        // Either line may be left out, but beside an unknown key it was probably misspelt.
        for (lines, wanted) in [(&self.initial, "%Initial"), (&self.accepting, "%Final")] {
            if let (Some(key), true) = (self.unknown, lines.is_empty()) {
                let cause = format!("unknown key {}, and no `{wanted}` line", excerpt(key));
                return Err(Fault::at(key, cause));
            }
        }
        for state in &self.states {
            draft.states.id(state)?;
        }
        let initial = StateSet::of_lines(&self.initial, &mut draft.states)?;
        let accepting = StateSet::of_lines(&self.accepting, &mut draft.states)?;
        draft.initial = initial.members(draft.states.len());
        draft.accepting = accepting.members(draft.states.len());
        Ok(())
    }
}
