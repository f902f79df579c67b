//! The NFA that the stages fold. All copying of states happens behind this one type.

use super::settings::Settings;
use crate::automata::{Nfa, Size, Sra};
use crate::base::Error;
use crate::fold::copies::{Copied, Hubs, merge_copies, split_junctions};
use crate::fold::{Folding, RegisterReport, Task, register};
use crate::verify;

/// An NFA with a choice of hubs. The stages fold [`task`](Self::task) and know nothing of copies.
pub(super) struct Subject<'a> {
    settings: &'a Settings<'a>,
    hubs: Hubs<'a>,
}

/// A finished SRA that is not yet verified.
pub(super) struct Outcome<'a> {
    /// The NFA that was folded.
    pub(super) source: &'a Nfa,
    pub(super) copied: Copied<'a>,
    pub(super) sra: Sra,
    pub(super) register: RegisterReport,
}

impl<'a> Subject<'a> {
    /// `nfa` without hubs.
    pub(super) fn plain(settings: &'a Settings, nfa: &'a Nfa) -> Self {
        Self { settings, hubs: Hubs::none(nfa) }
    }

    /// `nfa` with each distinct choice of hubs that is worth a trial: at least one, the usual first.
    pub(super) fn choices(settings: &'a Settings, nfa: &'a Nfa) -> Vec<Self> {
        if !may_copy(settings) {
            return vec![Self::plain(settings, nfa)];
        }
        let mut choices: Vec<Self> = Vec::new();
        for &fan_in in settings.tuning.hub_fan_ins {
            let hubs = Hubs::choose(settings.task(nfa), fan_in);
            if choices.iter().all(|known| known.hubs.states() != hubs.states()) {
                choices.push(Self { settings, hubs });
            }
        }
        choices
    }

    /// The NFA as it was given.
    pub(super) fn nfa(&self) -> &'a Nfa {
        self.hubs.whole()
    }

    /// What the finders work on. It has the states of [`nfa`](Self::nfa).
    pub(super) fn task(&self) -> Task<'_> {
        self.settings.task(self.hubs.nfa())
    }

    /// The cost of `folding` with its hubs copied.
    pub(super) fn cost(&self, folding: &Folding) -> u64 {
        let cost = self.settings.options.cost;
        self.hubs.copy(cost, folding).cost(cost)
    }

    /// The size of `folding` with its hubs copied.
    pub(super) fn size(&self, folding: &Folding) -> Size {
        let cost = self.settings.options.cost;
        let copied = self.hubs.copy(cost, folding);
        copied.folding.to_sra(&copied.nfa, cost).size()
    }

    /// Makes the copies that pay, and the SRA with the fewest register symbols.
    pub(super) fn finish(&self, folding: &Folding) -> Outcome<'a> {
        let (settings, task, source) = (self.settings, self.task(), self.nfa());
        if settings.as_published() {
            let copied = Copied::plain(source, folding.tidied(task));
            let sra = copied.folding.to_sra(source, task.cost);
            let register = register::assess(&copied.folding, sra.size().register_symbols);
            return Outcome { source, copied, sra, register };
        }

        // Values come first, since a hub needs a copy for each value that reaches it.
        let (folding, mut register) = register::minimise(task, folding);
        let mut copied = self.hubs.copy(task.cost, &folding);
        if may_copy(settings) {
            copied = split_junctions(task.cost, copied);
        }
        let task = if *copied.nfa == *task.nfa {
            task
        } else {
            let task = settings.task(&copied.nfa);
            (copied.folding, register) = register::minimise(task, &copied.folding);
            task
        };
        copied.folding = register::join_exits(task, &copied.folding);
        Outcome { source, sra: copied.folding.to_sra(&copied.nfa, task.cost), copied, register }
    }
}

/// The NFA that `result` was folded from, with its copies merged again, and that folding.
pub(super) fn unfold(settings: &Settings, result: &Sra) -> Result<(Nfa, Folding), Error> {
    let (nfa, folding) = Folding::of_sra(result)?;
    if !may_copy(settings) {
        return Ok((nfa, folding));
    }
    let (merged, kept, originals) = merge_copies(&nfa, &folding);
    verify::check_copies(&merged, &nfa, &originals).map_err(Error::Verification)?;
    Ok((merged, kept))
}

fn may_copy(settings: &Settings) -> bool {
    settings.options.copies && !settings.as_published() && settings.width() > 1
}
