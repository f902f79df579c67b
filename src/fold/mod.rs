//! Foldings, and the ways to find small ones.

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
mod strips;
#[cfg(test)]
mod testing;
mod transfer;

pub(crate) use folding::Folding;
pub(crate) use fuse::fuse;
pub use register::RegisterReport;
pub(crate) use transfer::transfer;

use crate::automata::Nfa;
use crate::base::Cancel;
use crate::base::tuning::Tuning;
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
    pub(crate) tuning: &'a Tuning,
    pub(crate) cancel: &'a Cancel,
}
