//! One Metropolis walk over foldings.

use super::dice::Dice;
use super::editor::{Editor, Step};
use super::moves::{Planner, Scratch};
use super::partners::Partners;
use super::plan::Plan;

/// The number of equally likely losses that a temperature is turned into.
const QUANTILES: usize = 1024;

/// How much a move may lose at one temperature: a table, since logarithms are slow.
pub(super) struct Tolerance([i64; QUANTILES]);

impl Tolerance {
    pub(super) fn at(temperature: f64) -> Self {
        static LOGS: std::sync::LazyLock<[f64; QUANTILES]> = std::sync::LazyLock::new(|| {
            // `libm` gives the same bits on every machine, which the standard library need not.
            std::array::from_fn(|at| -libm::log((at as f64 + 0.5) / QUANTILES as f64))
        });
        Self(LOGS.map(|log| (log * temperature) as i64))
    }
}

/// Accepted moves, to be repeated on another walker's layout.
#[derive(Default)]
pub(super) struct Journal {
    steps: Vec<Step>,
    /// Each move's number of steps and its gain.
    moves: Vec<(usize, i64)>,
}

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

    /// Proposes moves until `work` is spent, and keeps a fresh journal of those accepted.
    pub(super) fn walk(&mut self, work: u64, tolerance: &Tolerance) {
        self.journal.steps.clear();
        self.journal.moves.clear();
        (self.editor.work, self.plan.work) = (0, 0);
        while self.editor.work + self.plan.work < work {
            let w0 = self.editor.work + self.plan.work;
            self.plan.work += 12;
            let least = -tolerance.0[self.dice.below(QUANTILES)];
            let Editor { wiring, layout, overlaps, .. } = &mut self.editor;
            let (partners, dice, plan) = (self.partners, &mut self.dice, &mut self.plan);
            let kind = Planner { wiring, partners, layout, overlaps, dice, plan, least }
                .propose(&mut self.scratch);
            self.stats[kind][0] += 1;
            let est = self.plan.finish();
            if est >= least - tune!("slack", 0) as i64 && !self.plan.steps.is_empty() {
                self.stats[kind][1] += 1;
                if let Some(gain) = self.editor.attempt(&self.plan.steps, least) {
                    self.stats[kind][2] += 1;
                    self.stats[kind][3] += (gain > 0) as u64;
                    self.journal.steps.extend(&self.plan.steps);
                    self.journal.moves.push((self.plan.steps.len(), gain));
                }
            }
            self.stats[kind][4] += self.editor.work + self.plan.work - w0;
        }
    }

    /// Repeats those moves of another walker that are still as good here.
    pub(super) fn replay(&mut self, journal: &Journal) {
        let mut steps = journal.steps.as_slice();
        for &(len, gain) in &journal.moves {
            let (this, rest) = steps.split_at(len);
            self.stats[9][0] += 1;
            self.stats[9][2] += self.editor.attempt(this, gain.min(0)).is_some() as u64;
            steps = rest;
        }
    }
}
