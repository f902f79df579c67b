//! Simulated annealing on the folding itself.
//!
//! A [`chain`] draws an edge and has [`moves`] make a [`plan`] around it. If the plan's estimate
//! passes the Metropolis test, the [`editor`] applies it, counts exactly, and undoes it if it falls
//! short. [`anneal`] cools one chain. A small automaton gets a [`population`] of runs on the whole,
//! and a large one a run on each of its [`regions`].

mod adjacency;
mod anneal;
mod chain;
mod editable;
mod editor;
mod focus;
mod journal;
mod moves;
mod partners;
mod plan;
mod population;
mod regional;
mod regions;
mod rng;
mod temperature;
#[cfg(test)]
mod tests;

pub(crate) use self::journal::Journal;
use super::{Folding, Task};

#[derive(Clone, Copy)]
pub(crate) struct SearchParams<'a> {
    /// The work, as a multiple of what the default effort does.
    pub(crate) effort: f64,
    pub(crate) seed: u64,
    pub(crate) start: Start<'a>,
    /// Takes the share of the work done and the best saving so far.
    pub(crate) progress: &'a (dyn Fn(f64, u64) + Sync),
    pub(crate) journal: Option<&'a dyn Journal>,
}

impl SearchParams<'_> {
    /// A search from a folding that has not been searched, without progress or a journal.
    pub(crate) fn new(effort: f64, seed: u64) -> Self {
        Self { effort, seed, start: Start::Rough, progress: &|_, _| {}, journal: None }
    }
}

/// What is known of the folding that a search starts from.
#[derive(Clone, Copy)]
pub(crate) enum Start<'a> {
    /// It has not been searched.
    Rough,
    /// It is the outcome of a search.
    Searched,
    /// It is the outcome of a search, apart from the states marked here.
    Edited(&'a [bool]),
}

/// A folding that saves at least as much as `start`.
pub(crate) fn improve(task: Task, start: &Folding, params: SearchParams) -> Folding {
    if task.width < 2 || task.nfa.edge_count() < 2 || task.cancel.is_cancelled() {
        return start.clone();
    }
    if task.is_small() || matches!(params.start, Start::Edited(_)) {
        population::improve(task, start, params)
    } else {
        regional::improve(task, start, params)
    }
}
