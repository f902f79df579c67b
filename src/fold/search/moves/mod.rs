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
mod edge_pairs;
mod extend;
mod leave;
mod loosen;

pub(super) use self::align::Alignment;
pub(super) use self::extend::Front;
use super::adjacency::{Adjacency, Direction, HalfEdge, State};
use super::editable::EditableFolding;
use super::partners::Partners;
use super::plan::Plan;
use super::rng::Rng;
use crate::fold::overlaps::Overlaps;
use crate::fold::tuning::moves::{FREE_UNITS, MIX, MOST_EDGES};

/// All that a move looks at, and the plan that it fills.
pub(super) struct Planner<'a> {
    pub(super) adjacency: &'a Adjacency,
    pub(super) partners: &'a Partners,
    /// The edge that the move starts from.
    pub(super) start: u32,
    pub(super) folding: &'a EditableFolding,
    pub(super) overlaps: &'a mut Overlaps,
    pub(super) rng: &'a mut Rng,
    pub(super) plan: &'a mut Plan,
    pub(super) alignment: &'a mut Alignment,
    /// The gain below which the move will be turned down.
    pub(super) least: i64,
}

impl<'a> Planner<'a> {
    /// Plans a random move. One that is given up keeps its steps up to its best checkpoint, if any.
    #[inline]
    pub(super) fn propose(&mut self, front: &mut Front) -> Option<()> {
        self.plan.clear();
        let edges = match self.rng.choose(&MIX) {
            0 => self.alike_pair(),
            1 => self.overlapping_pair(),
            2 => self.neighbouring_pair(),
            3 => return self.extend(front),
            4 => return self.pull_stretch(),
            5 => return self.dissolve(),
            _ => return self.swap_values(),
        };
        self.align(edges?)
    }

    /// A random few of the state's edges, to choose among. Looking at them counts as work.
    #[inline(always)]
    fn some_edges(&mut self, state: State, direction: Direction) -> &'a [HalfEdge] {
        let edges = self.rng.window(self.adjacency.edges(state, direction), MOST_EDGES);
        self.plan.work += edges.len() as u64;
        edges
    }

    /// Decides at random whether to drop a move that starts with `loss`, where a step gains about
    /// `unit`. Each unit of loss past the first few halves its chance to go on, at most `halvings`
    /// times. Such moves seldom succeed, but no others can change whole procedures.
    #[inline]
    fn gives_up(&mut self, loss: i64, unit: i64, halvings: i64) -> bool {
        let excess = loss + self.least - unit * FREE_UNITS;
        excess >= unit && self.rng.below(1 << (excess / unit).min(halvings)) > 0
    }
}
