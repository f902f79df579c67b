//! The NFA that the stages fold. All copying of states happens behind this one type.

use super::report::Reduction;
use super::settings::Settings;
use super::tuning::HUB_FAN_INS;
use crate::automata::{Nfa, Size, Sra};
use crate::base::Error;
use crate::fold::copies::{Copied, Hubs, merge_copies, split_junctions};
use crate::fold::{Folding, RegisterReport, Task, register, transfer};
use crate::verify;

/// A form with a choice of hubs. The stages fold [`task`](Self::task) and know nothing of copies.
pub(super) struct Subject<'a> {
    settings: &'a Settings<'a>,
    hubs: Hubs<'a>,
}

/// A finished SRA that is not yet verified.
pub(super) struct Outcome<'a> {
    /// The NFA that was folded, without copies.
    pub(super) original: &'a Nfa,
    pub(super) copied: Copied<'a>,
    pub(super) sra: Sra,
    pub(super) register: RegisterReport,
}

impl<'a> Subject<'a> {
    /// `nfa` without hubs.
    pub(super) fn plain(settings: &'a Settings, nfa: &'a Nfa) -> Self {
        Self { settings, hubs: Hubs::none(nfa) }
    }

    /// `nfa` with each of up to `most` different choices of hubs. The usual choice comes first.
    pub(super) fn choices(settings: &'a Settings, nfa: &'a Nfa, most: usize) -> Vec<Self> {
        if !may_copy(settings) {
            return vec![Self::plain(settings, nfa)];
        }
        let mut choices: Vec<Self> = Vec::new();
        for fan_in in HUB_FAN_INS.into_iter().take(most) {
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
        copied.folding.size(&copied.nfa, cost)
    }

    /// Makes the copies that pay, and the SRA with the fewest register symbols.
    pub(super) fn finish(&self, folding: &Folding) -> Outcome<'a> {
        let (settings, task, original) = (self.settings, self.task(), self.nfa());
        if settings.as_published() {
            let copied = Copied::plain(original, folding.tidied(task));
            let sra = copied.folding.to_sra(original, task.cost);
            let register = register::assess(&copied.folding, sra.size().register_symbols);
            return Outcome { original, copied, sra, register };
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
        Outcome { original, sra: copied.folding.to_sra(&copied.nfa, task.cost), copied, register }
    }
}

/// A stored result as the NFA that was folded, with its copies merged again, and that folding.
pub(super) struct Earlier {
    pub(super) nfa: Nfa,
    pub(super) folding: Folding,
    /// What the result costs.
    pub(super) cost: u64,
    /// How much of that is [wasted](super::Report::wasted_cost).
    pub(super) wasted_cost: u64,
}

impl Earlier {
    pub(super) fn new(settings: &Settings, result: &Reduction) -> Result<Self, Error> {
        let (nfa, folding) = Folding::of_sra(&result.automaton.sra())?;
        let cost = settings.options.cost.of(result.automaton.size());
        let wasted_cost = result.report.wasted_cost;
        if !may_copy(settings) {
            return Ok(Self { nfa, folding, cost, wasted_cost });
        }
        let (merged, kept, originals) = merge_copies(&nfa, &folding);
        verify::check_copies(&merged, &nfa, &originals).map_err(Error::Verification)?;
        Ok(Self { nfa: merged, folding: kept, cost, wasted_cost })
    }

    /// Whether `nfa` has nearly all of its states unchanged. An edit changes a few in any case.
    pub(super) fn lives_on_in(&self, nfa: &Nfa) -> bool {
        let changed = transfer(&self.nfa, &self.folding, nfa).changed;
        let unchanged = changed.iter().filter(|&&changed| !changed).count();
        self.nfa.state_count() - unchanged <= 4 + self.nfa.state_count() / 50
    }
}

fn may_copy(settings: &Settings) -> bool {
    settings.options.copies && !settings.as_published() && settings.width() > 1
}
