//! One Metropolis walk over foldings.

use super::dice::Dice;
use super::editor::Editor;
use super::heat::Heat;
use super::moves::{Planner, Scratch};
use super::partners::Partners;
use super::plan::Plan;

/// The work of proposing a move, besides the edges that it looks at.
const PROPOSAL_WORK: u64 = 16;

const MOVES_PER_START: usize = 4;
const START_WINDOW: usize = 64;

pub(super) struct Walker<'a> {
    pub(super) editor: Editor<'a>,
    partners: &'a Partners,
    dice: Dice,
    plan: Plan,
    scratch: Scratch,
    /// Where in the start edges the walker is, in [`MOVES_PER_START`]ths.
    cursor: usize,
}

impl<'a> Walker<'a> {
    pub(super) fn new(editor: Editor<'a>, partners: &'a Partners, mut dice: Dice) -> Self {
        let cursor = dice.below(1 << 28);
        let plan = Plan::new(editor.wiring.state_count());
        Self { editor, partners, dice, plan, scratch: Scratch::default(), cursor }
    }

    /// Proposes moves from `starts` until `work` is spent.
    pub(super) fn walk(&mut self, starts: &[u32], heat: &Heat, work: u64) {
        (self.editor.work, self.plan.work) = (0, 0);
        while self.editor.work + self.plan.work < work {
            self.plan.work += PROPOSAL_WORK;
            let Some(edge) = self.next_start(starts) else { return };
            let Editor { wiring, layout, overlaps, .. } = &mut self.editor;
            let least = -heat.tolerance(&mut self.dice, overlaps.weight(wiring.edge(edge).1.label));
            let (partners, dice, plan) = (self.partners, &mut self.dice, &mut self.plan);
            Planner { wiring, partners, edge, layout, overlaps, dice, plan, least }
                .propose(&mut self.scratch);
            if self.plan.finish() >= least && !self.plan.steps.is_empty() {
                self.editor.attempt(&self.plan.steps, least);
            }
        }
    }

    /// Sweeps through `starts` instead of jumping about, which keeps the guests' data in the cache.
    #[inline]
    fn next_start(&mut self, starts: &[u32]) -> Option<u32> {
        self.cursor += 1;
        let at = (self.cursor / MOVES_PER_START + self.dice.below(START_WINDOW)) as u32;
        Some(starts[at.checked_rem(starts.len() as u32)? as usize])
    }
}
