//! Checks results, with none of the optimisers' code.
//!
//! A reduction is checked against the evidence that its stages leave: `check_simplification` and
//! `check_folding`. [`verify`] compares two automata without any.

pub(crate) mod certificate;
mod compare;
mod folding;
mod simplification;
mod step;
mod symbols;
mod verdict;

pub(crate) use certificate::Certificate;
pub(crate) use folding::check_folding;
pub(crate) use simplification::check_simplification;
pub use verdict::{Difference, Verdict};

use crate::{Automaton, Error};
use compare::Allowance;

/// Compares what two automata match, rule by rule.
///
/// Symbols are matched by name and rules by id. The work is bounded: where no proof is found,
/// random words stand in and the verdict says [`Tested`](crate::Verified::Tested).
///
/// # Errors
///
/// If an automaton expands past the limits on size, or the alphabets cannot be aligned.
pub fn verify(first: &Automaton, second: &Automaton) -> Result<Verdict, Error> {
    compare::compare([&*first.nfa()?, &*second.nfa()?], Allowance::USUAL)
}
