//! Foldings, and the ways to find small ones.

mod context;
pub(crate) mod copies;
#[cfg(test)]
mod corpus_tests;
mod cut;
pub(crate) mod depth;
mod folding;
mod fuse;
pub(crate) mod greedy;
mod overlaps;
mod procedures;
mod recombine;
pub(crate) mod register;
pub(crate) mod search;
mod sharing;
mod strips;
#[cfg(test)]
mod testing;
mod threads;
mod transfer;

pub(crate) use folding::Folding;
pub(crate) use fuse::fuse;
pub use register::RegisterReport;
pub(crate) use transfer::transfer;

use crate::automata::Nfa;
use crate::base::Cancel;
use crate::cost::Cost;

/// What is to be folded, and on which terms.
#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    /// Every state is reachable.
    pub(crate) nfa: &'a Nfa,
    pub(crate) cost: Cost,
    /// The register's values are `0..width`, so a group has at most this many members.
    pub(crate) width: usize,
    /// At least 1. It never changes a result.
    pub(crate) threads: usize,
    pub(crate) cancel: &'a Cancel,
}
