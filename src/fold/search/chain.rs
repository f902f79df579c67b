//! One Markov chain over foldings, under the Metropolis rule.

use super::editor::Editor;
use super::moves::{Alignment, Front, Planner};
use super::partners::Partners;
use super::plan::Plan;
use super::rng::Rng;
use super::temperature::Temperature;
use crate::fold::tuning::moves::{MOVES_PER_START, START_WINDOW};

/// The work of proposing a move, besides the edges that it looks at.
const PROPOSAL_WORK: u64 = 16;

pub(super) struct Chain<'a> {
    pub(super) editor: Editor<'a>,
    partners: &'a Partners,
    rng: Rng,
    plan: Plan,
    /// Buffers that the moves reuse.
    buffers: (Alignment, Front),
    /// How many moves have been proposed, counted from a random number.
    cursor: usize,
}

impl<'a> Chain<'a> {
    pub(super) fn new(editor: Editor<'a>, partners: &'a Partners, mut rng: Rng) -> Self {
        let cursor = rng.below(1 << 28);
        let plan = Plan::new(editor.adjacency.state_count());
        Self { editor, partners, rng, plan, buffers: Default::default(), cursor }
    }

    /// Proposes moves from `starts` until `work` is spent.
    pub(super) fn run(&mut self, starts: &[u32], temperature: &Temperature, work: u64) {
        (self.editor.work, self.plan.work) = (0, 0);
        while self.editor.work + self.plan.work < work {
            self.plan.work += PROPOSAL_WORK;
            let Some(start) = self.next_start(starts) else { return };
            let Self { editor, partners, rng, plan, buffers: (alignment, front), .. } = self;
            let Editor { adjacency, folding, overlaps, .. } = editor;
            let least = -temperature.tolerance(rng, overlaps.weight(adjacency.edge(start).1.label));
            Planner { adjacency, partners, start, folding, overlaps, rng, plan, alignment, least }
                .propose(front);
            if self.plan.finish() >= least && !self.plan.steps.is_empty() {
                self.editor.attempt(&self.plan.steps, least);
            }
        }
    }

    /// Draws from a window that slides along `starts`. Unlike drawing from all of them, that keeps
    /// the states which are being moved in the processor's cache.
    #[inline]
    fn next_start(&mut self, starts: &[u32]) -> Option<u32> {
        self.cursor += 1;
        let at = (self.cursor / MOVES_PER_START + self.rng.below(START_WINDOW)) as u32;
        Some(starts[at.checked_rem(starts.len() as u32)? as usize])
    }
}
