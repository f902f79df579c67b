//! How much work a search does, and how it is divided among runs.

use super::anneal::Cooling;
use super::{SearchParams, Start};
use crate::fold::{Folding, Task};

/// Independent runs that are recombined when all have ended.
pub(super) struct Round {
    pub(super) runs: usize,
    /// How many of the runs start with every state alone.
    pub(super) from_scratch: usize,
    pub(super) cooling: Cooling,
}

/// The rounds of a search among `edges` of the NFA's edges. The number of threads has no say.
pub(super) fn plan(task: Task, start: &Folding, edges: usize, params: SearchParams) -> Vec<Round> {
    let tuning = &task.tuning.annealing;
    // States in full groups have little left to gain, so they count for little.
    let settled = start.settled_states(task.width).count() as f64 / task.nfa.state_count() as f64;
    let size = (edges as f64 * (1.0 - 0.9 * settled)).max(1.0);
    let work_per_edge = params.effort
        * tuning.work_per_edge
        * libm::pow((tuning.knee / size).min(1.0), 1.0 - tuning.growth);

    let runs: &[usize] = match params.start {
        Start::Edited(_) => &[1],
        _ if work_per_edge < tuning.plenty => &[2],
        _ if size < 2.0 * tuning.knee => &[8, 4, 2],
        _ => &[4, 2],
    };
    let first_share = if runs.len() == 1 { 1.0 } else { tuning.first_share };
    let round = |(at, &count): (usize, &usize)| {
        let share =
            if at == 0 { first_share } else { (1.0 - first_share) / (runs.len() - 1) as f64 };
        let work = (work_per_edge * size * share / count as f64) as u64;
        let explores = at == 0 && matches!(params.start, Start::Rough);
        let hot = if explores { tuning.hot } else { tuning.warm };
        // A short run cannot find strips, so it starts from the folding that has them.
        let from_scratch =
            if explores && (runs.len() > 1 || settled < 0.2) { count / 2 } else { 0 };
        Round { runs: count, from_scratch, cooling: Cooling { hot, work } }
    };
    runs.iter().enumerate().map(round).collect()
}
