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
mod params;
mod partners;
mod plan;
mod population;
mod regional;
mod regions;
mod rng;
mod scored;
mod temperature;
#[cfg(test)]
mod tests;

pub(crate) use self::journal::Journal;
pub(crate) use self::params::{SearchParams, Start};
use super::{Folding, Task};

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
