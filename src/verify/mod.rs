//! Checks results, with none of the optimisers' code.

pub(crate) mod certificate;
mod folding;
mod simplification;
mod step;
mod symbols;

pub(crate) use certificate::Certificate;
pub(crate) use folding::check_folding;
pub(crate) use simplification::check_simplification;

use crate::{Automaton, Error, Verified};

/// The outcome of comparing two automata.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// They match the same.
    Equal(Verified),
    /// They do not.
    Different(Difference),
}

/// A word on which two automata disagree.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    /// The names of the word's symbols.
    pub word: Vec<String>,
    /// The rule, or `None` for plain acceptance.
    pub rule: Option<String>,
    /// Whether the first automaton is the one that matches.
    pub first_matches: bool,
}

/// Compares what two automata match, rule by rule.
pub fn verify(_first: &Automaton, _second: &Automaton) -> Result<Verdict, Error> {
    todo!()
}
