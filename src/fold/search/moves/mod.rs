//! The moves that the search proposes.

mod bundle;
mod extend;
mod loosen;
mod seeds;
mod thread;

use super::dice::Dice;
use super::layout::Layout;
use super::partners::Partners;
use super::plan::Plan;
use super::wiring::Wiring;
use crate::fold::overlaps::Overlaps;

/// How many edges of one state a move chooses among.
const MOST_WIRES: usize = 12;

/// Buffers that moves reuse.
#[derive(Default)]
pub(super) struct Scratch {
    thread: thread::Thread,
    front: extend::Front,
}

/// All that a move looks at, and the plan that it fills.
pub(super) struct Planner<'a> {
    pub(super) wiring: &'a Wiring,
    pub(super) partners: &'a Partners,
    /// The edge that the move starts from.
    pub(super) edge: u32,
    pub(super) layout: &'a Layout,
    pub(super) overlaps: &'a mut Overlaps,
    pub(super) dice: &'a mut Dice,
    pub(super) plan: &'a mut Plan,
    /// The gain below which the move will be turned down.
    pub(super) least: i64,
}

impl Planner<'_> {
    /// Plans a random move. The mix is the one that measured best.
    pub(super) fn propose(&mut self, scratch: &mut Scratch) {
        self.plan.clear();
        let Scratch { thread, front } = scratch;
        match self.dice.below(100) {
            0..42 => self.alike_seed().and_then(|seed| self.thread(thread, seed)),
            42..52 => self.overlapping_seed().and_then(|seed| self.thread(thread, seed)),
            52..86 => self.neighbouring_seed().and_then(|seed| self.thread(thread, seed)),
            86..95 => self.extend(front),
            95..98 => self.pull_stretch(),
            98 => self.dissolve(),
            _ => self.swap_values(),
        };
    }

    /// Russian roulette for a move that starts with `loss` where a step gains about `unit`. After
    /// the first few units each halves its chance to go on, at most `halvings` times: such moves
    /// seldom succeed, but only they change whole procedures.
    #[inline]
    fn gives_up(&mut self, loss: i64, unit: i64, halvings: usize) -> bool {
        const FREE_UNITS: i64 = 3;
        let excess = loss + self.least - unit * FREE_UNITS;
        let halvings = if excess < unit {
            0
        } else if excess >= unit * halvings as i64 {
            halvings as i64
        } else {
            excess / unit
        };
        halvings > 0 && self.dice.below(1 << halvings) > 0
    }
}
