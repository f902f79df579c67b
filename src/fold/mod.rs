//! Foldings, and the algorithms that find small ones.

mod context;
pub(crate) mod copies;
mod cut;
pub(crate) mod depth;
mod folding;
mod fuse;
pub(crate) mod greedy;
mod invocations;
mod overlaps;
mod procedures;
mod recombine;
pub(crate) mod register;
pub(crate) mod search;
mod sharing;
#[cfg(test)]
mod testing;
mod to_sra;
mod transfer;
pub(crate) mod tuning;
pub(crate) mod wide;

pub(crate) use folding::Folding;
pub(crate) use fuse::fuse;
pub use register::RegisterReport;
pub(crate) use transfer::{Transfer, transfer, wasted_cost};

use crate::automata::Nfa;
use crate::base::Cancel;
use crate::cost::Cost;

/// What is to be folded, and within which limits.
#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    /// Every state is reachable.
    pub(crate) nfa: &'a Nfa,
    pub(crate) cost: Cost,
    /// The register's values are `0..width`, so a group has at most this many members.
    pub(crate) width: usize,
    /// At least 1. It never changes a result.
    pub(crate) threads: usize,
    pub(crate) tuning: &'a tuning::Tuning,
    pub(crate) cancel: &'a Cancel,
}

impl Task<'_> {
    /// Whether the automaton is searched as a whole, and can afford the slower finders.
    pub(crate) fn is_small(&self) -> bool {
        self.nfa.edge_count() <= self.tuning.small_edges
    }
}
