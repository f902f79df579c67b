//! One cooling run.

use super::adjacency::Adjacency;
use super::chain::Chain;
use super::editor::Editor;
use super::focus;
use super::partners::Partners;
use super::rng::Rng;
use super::temperature::Temperature;
use crate::fold::overlaps::Overlaps;
use crate::fold::tuning::schedule::{EPOCH_WORK, EPOCH_WORK_PER_EDGE, FEWEST_EPOCHS};
use crate::fold::{Folding, Task};

/// Choosing the start edges of an epoch costs about this much for each edge.
const SAMPLING_WORK: u64 = 8;

/// What all runs of a search share.
pub(super) struct Annealer<'a> {
    task: Task<'a>,
    adjacency: Adjacency,
    partners: Partners,
    overlaps: Overlaps,
    /// The edges that moves may start from.
    edges: Vec<u32>,
}

/// The cooling schedule of one run.
#[derive(Clone, Copy)]
pub(super) struct Cooling {
    /// The first temperature for an edge of weight 1.
    pub(super) hot: f64,
    pub(super) work: u64,
}

impl<'a> Annealer<'a> {
    pub(super) fn new(task: Task<'a>, edges: Vec<u32>) -> Self {
        let adjacency = Adjacency::new(task.nfa);
        let partners = Partners::new(task.nfa, &adjacency);
        let overlaps = Overlaps::new(task.nfa.labels(), task.cost);
        Self { task, adjacency, partners, overlaps, edges }
    }

    /// The folding that a run from `start` ends in. `report` takes each epoch's work and saving.
    pub(super) fn run(
        &self,
        start: &Folding,
        cooling: Cooling,
        mut rng: Rng,
        report: &(dyn Fn(u64, u64) + Sync),
    ) -> Folding {
        let mut editor = Editor::new(&self.adjacency, self.overlaps.clone(), self.task.width);
        editor.load(start);
        let mut chain = Chain::new(editor, &self.partners, rng.fork());

        // Each epoch chooses its start edges afresh, so it must be long enough to be worth that.
        let epoch_work = EPOCH_WORK.max(EPOCH_WORK_PER_EDGE * self.edges.len() as u64);
        let affordable = cooling.work / (SAMPLING_WORK * self.edges.len() as u64 + 2000);
        let epochs = (cooling.work / epoch_work).max(FEWEST_EPOCHS.min(affordable)).max(1);
        for epoch in 0..epochs {
            // A run that is cut short still ends cold, which wins back much of its losses.
            let is_cut_short = self.task.cancel.is_cancelled();
            let done = if is_cut_short { 1.0 } else { (epoch + 1) as f64 / epochs as f64 };
            let temperature = Temperature::during(cooling.hot, done);
            let starts = focus::start_edges(&chain.editor, &self.edges, &mut rng);
            chain.run(&starts, &temperature, cooling.work / epochs);
            report(cooling.work / epochs, chain.editor.folding.total as u64);
            if is_cut_short {
                break;
            }
        }
        chain.editor.folding.to_folding()
    }
}
