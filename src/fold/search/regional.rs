//! The search of a large automaton: each round divides it afresh and anneals every region alone.

use super::anneal::{Annealer, Cooling};
use super::regions::Regions;
use super::rng::Rng;
use super::{SearchParams, journal};
use crate::base::parallel;
use crate::fold::fuse::fuse;
use crate::fold::tuning::schedule::{REGION_DECLINE, REGION_GROWTH, REGION_HOT, REGION_ROUNDS};
use crate::fold::{Folding, Task};

/// Rounds get longer and longer, until one gains too little for its work.
pub(super) fn improve(task: Task, start: &Folding, params: SearchParams) -> Folding {
    let tuning = task.tuning;
    let unfolded = task.cost.of(task.nfa.size());
    let mut rng = Rng::new(params.seed);
    let mut folding = start.tidied(task);
    let mut saving = folding.saving(task.nfa, task.cost);
    for round in 0..REGION_ROUNDS {
        if task.cancel.is_cancelled() {
            break;
        }
        let regions = Regions::new(task, &folding, &mut rng);
        let work_per_edge = params.effort
            * tuning.region_work
            * libm::pow(REGION_GROWTH, round as f64)
            * libm::pow(tuning.region_size / regions.total_size().max(1.0), REGION_DECLINE);
        let jobs: Vec<_> = (0..regions.len()).map(|region| (region, rng.fork())).collect();
        let parts = parallel::map(task.threads, jobs, |(region, rng)| {
            let (nfa, parent) = regions.cut_out(region);
            let task = Task { nfa: &nfa, threads: 1, ..task };
            let work = (work_per_edge * regions.size(region)) as u64;
            let cooling = Cooling { hot: REGION_HOT, work };
            journal::recall_or(params, task, (round, region), || anneal(task, parent, cooling, rng))
        });
        let work = work_per_edge * regions.total_size();
        folding = regions.join(&parts);

        let before = std::mem::replace(&mut saving, folding.saving(task.nfa, task.cost));
        tracing::debug!(round, regions = parts.len(), saving, "annealed");
        (params.progress)((round + 1) as f64 / REGION_ROUNDS as f64, saving);
        let least_gain = tuning.least_gain * work / 1e9 * (unfolded - saving) as f64;
        if ((saving - before) as f64) < least_gain {
            break;
        }
    }
    folding
}

fn anneal(task: Task, parent: Folding, cooling: Cooling, rng: Rng) -> Folding {
    if task.nfa.edge_count() < 2 || task.cancel.is_cancelled() {
        return parent;
    }
    let annealer = Annealer::new(task, (0..task.nfa.edge_count() as u32).collect());
    fuse(task, &parent, &annealer.run(&parent, cooling, rng, &|_, _| {})).tidied(task)
}
