//! Turns a folding into an SRA with the fewest register symbols.

use super::terms::Terms;
use crate::automata::Sra;
use crate::fold::copies::{Copied, Hubs, split_junctions};
use crate::fold::{Folding, RegisterReport, register};

/// A finished SRA that is not yet verified.
pub(super) struct Outcome {
    pub(super) copied: Copied,
    pub(super) sra: Sra,
    pub(super) register: RegisterReport,
}

impl Outcome {
    /// Finishes a folding of `hubs.nfa()`.
    pub(super) fn new(terms: &Terms, hubs: &Hubs, folding: &Folding) -> Self {
        let (task, cost) = (terms.task(hubs.nfa()), terms.options.cost);
        if terms.as_published() {
            let copied = hubs.copy(cost, &folding.tidied(task));
            let sra = copied.folding.to_sra(&copied.nfa, cost);
            let register = register::assess(&copied.folding, sra.size().register_symbols);
            return Self { copied, sra, register };
        }

        // Values come first, since a hub needs a copy for each value that reaches it.
        let (folding, mut register) = register::minimise(task, folding);
        let mut copied = hubs.copy(cost, &folding);
        if terms.copies() {
            copied = split_junctions(cost, copied);
        }
        if copied.nfa != *task.nfa {
            (copied.folding, register) =
                register::minimise(terms.task(&copied.nfa), &copied.folding);
        }
        copied.folding = register::join_exits(terms.task(&copied.nfa), &copied.folding);
        Self { sra: copied.folding.to_sra(&copied.nfa, cost), copied, register }
    }
}
