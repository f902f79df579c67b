//! Simplifies and verifies without folding, for a result that is a plain NFA.

use super::options::Effort;
use super::tuning::Tuning;
use crate::automata::{Automaton, Body, Size};
use crate::base::{Cancel, Error};
use crate::simplify::{Simplified, simplify};
use crate::verify::{Verified, check_simplification};

/// The smallest form of an automaton.
pub(crate) struct Plain {
    pub(crate) automaton: Automaton,
    /// The input's size as an NFA.
    pub(crate) before: Size,
    /// The passes that did not fit their budget.
    pub(crate) left_out: Vec<String>,
    pub(crate) verified: Verified,
}

pub(crate) fn simplify_only(input: &Automaton, effort: Effort) -> Result<Plain, Error> {
    let nfa = input.nfa()?;
    let Simplified { mut forms, left_out } =
        simplify(&nfa, Tuning::of(effort).simplify, &Cancel::new());
    let form = forms.swap_remove(0);
    #[cfg(test)]
    let form = super::testing::spoil_form(form);
    let verified =
        check_simplification(&nfa, &form.nfa, &form.certificate).map_err(Error::Verification)?;
    let automaton = Automaton { body: Body::Nfa(form.nfa), rules: input.rules_report().clone() };
    Ok(Plain { automaton, before: nfa.size(), left_out, verified })
}
