//! One Metropolis walk over foldings.

use super::dice::Dice;
use super::editor::{Editor, Step};
use super::heat::Heat;
use super::moves::{Planner, Scratch};
use super::partners::Partners;
use super::plan::Plan;

/// The work of proposing a move, besides the edges that it looks at.
const PROPOSAL_WORK: u64 = 16;

/// Accepted moves, to be repeated on another walker's layout.
#[derive(Default)]
pub(super) struct Journal {
    steps: Vec<Step>,
    /// Each move's number of steps and its gain.
    moves: Vec<(usize, i64)>,
}

/// Aligned so that walkers on different cores never write to one cache line.
#[repr(align(128))]
pub(super) struct Walker<'a> {
    pub(super) editor: Editor<'a>,
    pub(super) journal: Journal,
    partners: &'a Partners,
    dice: Dice,
    plan: Plan,
    scratch: Scratch,
    pub(super) stats: [[u64; 6]; 10],
}

impl<'a> Walker<'a> {
    pub(super) fn new(editor: Editor<'a>, partners: &'a Partners, dice: Dice) -> Self {
        let plan = Plan::new(editor.wiring.state_count());
        Self {
            editor,
            journal: Journal::default(),
            partners,
            dice,
            plan,
            scratch: Scratch::default(),
            stats: Default::default(),
        }
    }

    /// Proposes moves from `starts` until `work` is spent, and keeps a journal of those accepted.
    pub(super) fn walk(&mut self, starts: &[u32], heat: &Heat, work: u64) {
        self.journal.steps.clear();
        self.journal.moves.clear();
        (self.editor.work, self.plan.work) = (0, 0);
        while self.editor.work + self.plan.work < work {
            let w0 = self.editor.work + self.plan.work;
            self.plan.work += PROPOSAL_WORK;
            let Some(edge) = self.dice.pick(starts) else { return };
            let Editor { wiring, layout, overlaps, .. } = &mut self.editor;
            let least = -heat.tolerance(&mut self.dice, overlaps.weight(wiring.edge(edge).1.label));
            let (partners, dice, plan) = (self.partners, &mut self.dice, &mut self.plan);
            let kind = Planner { wiring, partners, edge, layout, overlaps, dice, plan, least }
                .propose(&mut self.scratch);
            self.stats[kind][0] += 1;
            if self.plan.finish() >= least
                && !self.plan.steps.is_empty()
                && let Some(gain) = {
                    self.stats[kind][1] += 1;
                    self.editor.attempt(&self.plan.steps, least)
                }
            {
                self.stats[kind][2] += 1;
                self.stats[kind][3] += gain.max(0) as u64;
                self.journal.steps.extend(&self.plan.steps);
                self.journal.moves.push((self.plan.steps.len(), gain));
            }
            self.stats[kind][4] += (self.editor.work + self.plan.work - w0);
        }
    }

    /// Repeats those moves of another walker that lose no more here than they did there.
    pub(super) fn replay(&mut self, journal: &Journal) {
        let mut steps = journal.steps.as_slice();
        self.editor.work = 0;
        for &(len, gain) in &journal.moves {
            let (this, rest) = steps.split_at(len);
            self.stats[9][0] += 1;
            self.stats[9][2] += self.editor.attempt(this, gain.min(0)).is_some() as u64;
            steps = rest;
        }
        self.stats[9][4] += self.editor.work;
    }
}
