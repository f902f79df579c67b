//! Shrinks an NFA as an NFA, keeping the language of every tag.

use crate::Cancel;
use crate::automata::Nfa;
use crate::verify::Certificate;

/// How far to go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Level {
    /// For the first answer: only passes that cost little beside reading the input.
    Quick,
    Normal,
    Thorough,
}

/// A simplified NFA, with what the verifier needs to prove it equal to the input.
pub(crate) struct Form {
    pub(crate) nfa: Nfa,
    pub(crate) certificate: Certificate,
}

pub(crate) struct Simplified {
    /// Distinct trimmed forms worth folding, at least one, the fewest transitions first.
    pub(crate) forms: Vec<Form>,
    /// The passes that did not fit their budget.
    pub(crate) left_out: Vec<String>,
}

pub(crate) fn simplify(nfa: &Nfa, _level: Level, _cancel: &Cancel) -> Simplified {
    let form = Form { nfa: nfa.restricted(&nfa.reachable()).0, certificate: Certificate };
    Simplified { forms: vec![form], left_out: Vec::new() }
}
