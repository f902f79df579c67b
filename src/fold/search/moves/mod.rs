//! The moves that the search proposes. Groups are drawn as columns and values as rows.
//!
//! ```text
//! align     lays one stretch of states beside another      p q r        p q r
//!                                                                  ->   x y z
//!
//! extend    groups the like neighbours of a group          p q          p q r
//!                                                          x y     ->   x y z
//!
//! bundle    aligns all rows of a procedure at once         p q | u v    p q
//!                                                          x y | s t -> x y
//!                                                                       u v
//!                                                                       s t
//!
//! pull      takes a stretch of one row out                 p q r        p q r
//!                                                          x y z   ->       z
//! ```
//!
//! `dissolve` breaks up one group, and `swap` exchanges two rows.

mod align;
mod bundle;
mod extend;
mod loosen;
mod seeds;

use super::adjacency::Adjacency;
use super::partners::Partners;
use super::plan::Plan;
use super::rng::Rng;
use super::scored::ScoredFolding;
use crate::fold::overlaps::Overlaps;

/// How many edges of one state a move chooses among.
const MOST_EDGES: usize = 12;

/// Buffers that moves reuse.
#[derive(Default)]
pub(super) struct Scratch {
    alignment: align::Alignment,
    front: extend::Front,
}

/// All that a move looks at, and the plan that it fills.
pub(super) struct Planner<'a> {
    pub(super) adjacency: &'a Adjacency,
    pub(super) partners: &'a Partners,
    /// The edge that the move starts from.
    pub(super) start: u32,
    pub(super) scored: &'a ScoredFolding,
    pub(super) overlaps: &'a mut Overlaps,
    pub(super) rng: &'a mut Rng,
    pub(super) plan: &'a mut Plan,
    /// The gain below which the move will be turned down.
    pub(super) least: i64,
}

impl Planner<'_> {
    /// Plans a random move. The mix is the one that measured best.
    pub(super) fn propose(&mut self, scratch: &mut Scratch) {
        self.plan.clear();
        let Scratch { alignment, front } = scratch;
        match self.rng.below(100) {
            0..42 => self.alike_seed().and_then(|seed| self.align(alignment, seed)),
            42..52 => self.overlapping_seed().and_then(|seed| self.align(alignment, seed)),
            52..86 => self.neighbouring_seed().and_then(|seed| self.align(alignment, seed)),
            86..95 => self.extend(front),
            95..98 => self.pull_stretch(),
            98 => self.dissolve(),
            _ => self.swap_values(),
        };
    }

    /// Whether to drop a move that starts with `loss`, where a step gains about `unit`. Each unit
    /// of loss past the first few halves its chance to go on, at most `halvings` times. Such moves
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
        halvings > 0 && self.rng.below(1 << halvings) > 0
    }
}
