//! Boolean formulas about the input that is still to come, as binary decision diagrams. Equal
//! formulas get equal ids, which is what keeps the states of a pattern with look-ahead finite.

use super::program::StepId;
use crate::automata::{Bdd, BddNode};
use crate::base::limits::Limit;

const HEIGHT: Limit = Limit { what: "look-aheads pending at once", most: 200 };
const CHOICES: Limit = Limit { what: "look-ahead combinations", most: 500_000 };

pub(super) type Formula = BddNode;
pub(super) type Formulas = Bdd<Question>;

/// What a formula asks about the rest of the input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Question {
    /// Is it empty?
    End,
    /// Does a prefix of it lead from this byte-reading step to acceptance?
    Passes(StepId),
}

pub(super) fn formulas() -> Formulas {
    Bdd::new(HEIGHT, CHOICES)
}

/// Whether `formula` holds when no input is left.
pub(super) fn holds_at_end(formulas: &Formulas, formula: Formula) -> bool {
    formulas.evaluate(formula, |question| question == Question::End)
}
