//! One cooling run, shared by a team of walkers.
//!
//! In each epoch all walkers set out from one layout. The first then repeats the moves of the
//! others, and its layout is the next start. Few moves are accepted and they seldom meet, so this
//! is nearly one long walk, and its course does not depend on the number of threads.

use super::dice::Dice;
use super::editor::Editor;
use super::focus;
use super::heat::Heat;
use super::partners::Partners;
use super::walker::Walker;
use super::wiring::Wiring;
use crate::fold::overlaps::Overlaps;
use crate::fold::{Folding, Task};
use crate::parallel;

const EPOCH_WORK: u64 = 300_000;
const EPOCH_WORK_PER_EDGE: u64 = 40;
const FEWEST_EPOCHS: u64 = 25;

/// What all runs of a search share.
pub(super) struct Annealer<'a> {
    task: Task<'a>,
    wiring: Wiring,
    partners: Partners,
    overlaps: Overlaps,
    /// The edges that moves may start from.
    edges: Vec<u32>,
}

/// The terms of one run.
#[derive(Clone, Copy)]
pub(super) struct Cooling {
    /// The first temperature for an edge of weight 1.
    pub(super) hot: f64,
    pub(super) work: u64,
    pub(super) walkers: usize,
    pub(super) threads: usize,
}

impl<'a> Annealer<'a> {
    pub(super) fn new(task: Task<'a>, edges: Vec<u32>) -> Self {
        let wiring = Wiring::new(task.nfa);
        let partners = Partners::new(task.nfa, &wiring);
        Self {
            task,
            wiring,
            partners,
            overlaps: Overlaps::new(task.nfa.labels(), task.cost),
            edges,
        }
    }

    /// The folding that a run from `start` ends in. `report` takes each epoch's work and saving.
    pub(super) fn run(
        &self,
        start: &Folding,
        cooling: Cooling,
        mut dice: Dice,
        report: &(dyn Fn(u64, u64) + Sync),
    ) -> Folding {
        let walker = |_| {
            let editor =
                Editor::new(&self.wiring, self.overlaps.clone(), self.task.cost, self.task.width);
            Walker::new(editor, &self.partners, dice.fork())
        };
        let mut team: Vec<_> = (0..cooling.walkers).map(walker).collect();
        team[0].editor.load(start);

        // An epoch has to outweigh its preparation, which is linear in the automaton.
        let epoch_work = EPOCH_WORK.max(EPOCH_WORK_PER_EDGE * self.wiring.edge_count() as u64);
        let epochs = (cooling.work / epoch_work).max(FEWEST_EPOCHS);
        for epoch in 0..epochs {
            // A run that is cut short still ends cold, which wins back much of what heat has cost.
            let is_cut_short = self.task.cancel.is_cancelled();
            let heat = Heat::during(
                cooling.hot,
                if is_cut_short { 1.0 } else { epoch as f64 / epochs as f64 },
            );
            let starts = focus::start_edges(&team[0].editor, &self.edges, &mut dice);
            let (first, others) = team.split_at_mut(1);
            others
                .iter_mut()
                .for_each(|other| other.editor.layout.clone_from(&first[0].editor.layout));
            let share = cooling.work / epochs / cooling.walkers as u64;
            parallel::map(cooling.threads, &mut team, |walker| walker.walk(&starts, &heat, share));
            let (first, others) = team.split_at_mut(1);
            others.iter().for_each(|other| first[0].replay(&other.journal));
            report(cooling.work / epochs, first[0].editor.layout.total as u64);
            if is_cut_short {
                break;
            }
        }
        team[0].editor.layout.seating.to_folding()
    }
}
