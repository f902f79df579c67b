//! Simulated annealing on the folding itself.
//!
//! A [`chain`] draws an edge and has [`moves`] make a [`plan`] around it. If the plan's estimate
//! passes the Metropolis test, the [`editor`] applies it, counts exactly, and undoes it if it falls
//! short. [`anneal`] cools one chain, and [`schedule`] says how many run and for how long.

mod adjacency;
mod anneal;
mod chain;
mod editable;
mod editor;
mod focus;
mod moves;
mod partners;
mod plan;
mod rng;
mod schedule;
mod scored;
mod temperature;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;
use std::sync::atomic::{AtomicU64, Ordering};

use self::anneal::Annealer;
use self::rng::Rng;
use self::schedule::Round;
use super::fuse::fuse;
use super::recombine::recombine;
use super::{Folding, Task};
use crate::base::parallel;

/// How a search is run.
#[derive(Clone, Copy)]
pub(crate) struct SearchParams<'a> {
    /// The work, as a multiple of what the default effort does.
    pub(crate) effort: f64,
    pub(crate) seed: u64,
    pub(crate) start: Start<'a>,
    /// Takes the share of the work done and the best saving so far.
    pub(crate) progress: &'a (dyn Fn(f64, u64) + Sync),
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
    let edges = focus::edges_in_play(task.nfa, params.start);
    let rounds = schedule::plan(task, start, edges.len(), params);
    let annealer = Annealer::new(task, edges);
    let saving = |folding: &Folding| folding.saving(task.nfa, task.cost);

    let total_work: u64 = rounds.iter().map(|round| round.cooling.work * round.runs as u64).sum();
    let (done, best) = (AtomicU64::new(0), AtomicU64::new(saving(start)));
    let report = |work, saving| {
        let done = done.fetch_add(work, Ordering::Relaxed) + work;
        (params.progress)(
            done as f64 / total_work as f64,
            best.fetch_max(saving, Ordering::Relaxed).max(saving),
        );
    };

    let mut rng = Rng::new(params.seed);
    let unfolded = Folding::unfolded(task.nfa);
    let mut population = vec![start.clone()];
    for Round { runs, from_scratch, cooling } in rounds {
        if task.cancel.is_cancelled() {
            break;
        }

        let rng: Vec<_> = (0..runs).map(|_| rng.fork()).collect();
        population = parallel::map(task.threads, rng.into_iter().enumerate(), |(run, rng)| {
            // The foldings that have no run of their own any more live on in those that do.
            let mates = population.iter().skip(run + runs).step_by(runs);
            let parent = mates.fold(population[run % population.len()].clone(), |parent, mate| {
                fuse(task, mate, &parent)
            });
            let from = if run >= runs - from_scratch { &unfolded } else { &parent };
            fuse(task, &parent, &annealer.run(from, cooling, rng, &report).tidied(task))
                .tidied(task)
        });
        population.sort_by_cached_key(|folding| Reverse(saving(folding)));
        if population.len() > 1 {
            population[0] = recombine(task, &population);
        }
    }
    population.into_iter().reduce(|best, other| fuse(task, &other, &best)).unwrap_or(unfolded)
}
