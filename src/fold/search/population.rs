//! The search of a small automaton: independent runs on the whole, in rounds of fewer and longer
//! ones, whose procedures are recombined.

use std::cmp::Reverse;
use std::sync::atomic::{AtomicU64, Ordering};

use super::anneal::{Annealer, Cooling};
use super::rng::Rng;
use super::{SearchParams, Start, focus, journal};
use crate::base::parallel;
use crate::fold::fuse::fuse;
use crate::fold::recombine::recombine;
use crate::fold::tuning::schedule as tuning;
use crate::fold::{Folding, Task};

/// Independent runs that are recombined when all have ended.
struct Round {
    runs: usize,
    /// How many of the runs start with every state alone.
    from_scratch: usize,
    cooling: Cooling,
}

pub(super) fn improve(task: Task, start: &Folding, params: SearchParams) -> Folding {
    let edges = focus::edges_in_play(task.nfa, params.start);
    let rounds = rounds(task, start, edges.len(), params);
    let annealer = Annealer::new(task, edges);
    let saving = |folding: &Folding| folding.saving(task.nfa, task.cost);

    let total_work: u64 = rounds.iter().map(|round| round.cooling.work * round.runs as u64).sum();
    let (done, best) = (AtomicU64::new(0), AtomicU64::new(saving(start)));
    let report = |work, saving| {
        let done = done.fetch_add(work, Ordering::Relaxed) + work;
        let best = best.fetch_max(saving, Ordering::Relaxed).max(saving);
        (params.progress)(done as f64 / total_work.max(1) as f64, best);
    };

    let mut rng = Rng::new(params.seed);
    let unfolded = Folding::unfolded(task.nfa);
    let mut population = vec![start.clone()];
    for (round, Round { runs, from_scratch, cooling }) in (0..).zip(rounds) {
        if task.cancel.is_cancelled() {
            break;
        }
        let rngs: Vec<_> = (0..runs).map(|_| rng.fork()).collect();
        population = parallel::map(task.threads, rngs.into_iter().enumerate(), |(run, rng)| {
            journal::recall_or(params, task, (round, run), || {
                // This round has fewer runs than the last, so each starts from several results
                // fused.
                let others = population.iter().skip(run + runs).step_by(runs);
                let own = population[run % population.len()].clone();
                let parent = others.fold(own, |parent, other| fuse(task, other, &parent));
                let from = if run >= runs - from_scratch { &unfolded } else { &parent };
                let annealed = annealer.run(from, cooling, rng, &report).tidied(task);
                fuse(task, &parent, &annealed).tidied(task)
            })
        });
        if population.len() > 1 {
            population.sort_by_cached_key(|folding| Reverse(saving(folding)));
            // Runs that all end at one cost have found the same optimum, and more would too.
            let agree = saving(&population[0]) == saving(&population[population.len() - 1]);
            population[0] = recombine(task, &population);
            if agree && runs > 2 {
                break;
            }
        }
    }
    population.into_iter().reduce(|best, other| fuse(task, &other, &best)).unwrap_or(unfolded)
}

/// The rounds of a search in which moves start from this many edges. They do not depend on the
/// number of threads.
fn rounds(task: Task, start: &Folding, edges: usize, params: SearchParams) -> Vec<Round> {
    // States in full groups have little left to gain, so they add little to the work.
    let full = start.states_in_full_groups(task.width).count() as f64;
    let full = full / task.nfa.state_count() as f64;
    let size =
        (edges as f64 * (1.0 - 0.9 * full)).max(tuning::LINEAR_EDGES.min(edges as f64)).max(1.0);
    let falloff = libm::pow((tuning::LINEAR_EDGES / size).min(1.0), 1.0 - tuning::WORK_EXPONENT);
    let work_per_edge = params.effort * (tuning::WORK_PER_EDGE * falloff);
    if work_per_edge < tuning::SINGLE_RUN_WORK {
        let cooling = Cooling { hot: tuning::SINGLE_RUN_HOT, work: (work_per_edge * size) as u64 };
        return vec![Round { runs: 1, from_scratch: 0, cooling }];
    }

    let runs: &[usize] = match params.start {
        Start::Edited(_) => &[1],
        _ if work_per_edge < tuning::SINGLE_ROUND_WORK => &[2],
        _ if size < 2.0 * tuning::LINEAR_EDGES => &tuning::RUNS,
        _ => &tuning::RUNS[1..],
    };
    let first_share = if runs.len() == 1 { 1.0 } else { tuning::FIRST_SHARE };
    let round = |(at, &count): (usize, &usize)| {
        let share =
            if at == 0 { first_share } else { (1.0 - first_share) / (runs.len() - 1) as f64 };
        let work = (work_per_edge * size * share / count as f64) as u64;
        let explores = at == 0 && matches!(params.start, Start::Rough);
        let hot = if explores { tuning::HOT } else { tuning::WARM };
        // A short run from scratch cannot find the procedures of long bounded repeats, so it is
        // only made if few states are in full groups.
        let from_scratch = if explores && (runs.len() > 1 || full < 0.2) { count / 2 } else { 0 };
        Round { runs: count, from_scratch, cooling: Cooling { hot, work } }
    };
    runs.iter().enumerate().map(round).collect()
}
