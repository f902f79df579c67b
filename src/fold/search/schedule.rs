//! How much work a search does, and how it is divided among runs.

use super::anneal::Cooling;
use super::{Course, Start};
use crate::fold::{Folding, Task};

/// The default work for each edge. A unit is about one look at an edge.
const WORK_PER_EDGE: f64 = 120_000.0;
/// Past this many edges, work grows only with [`GROWTH`] as the power of the size.
const KNEE: f64 = 400.0;
const GROWTH: f64 = 0.55;
/// With less work for each edge than this, runs must be few and long.
const PLENTY: f64 = 30_000.0;
/// The share of the work that the first of several rounds gets.
const FIRST_SHARE: f64 = 0.4;
/// First temperatures: one that melts a folding, and one that keeps its large procedures.
const HOT: f64 = 0.65;
const WARM: f64 = 0.45;

/// Independent runs that are recombined when all have ended.
pub(super) struct Round {
    pub(super) runs: usize,
    /// How many of the runs start with every state alone.
    pub(super) from_scratch: usize,
    pub(super) cooling: Cooling,
}

/// The rounds of a search among `edges` of the NFA's edges. The number of threads has no say.
pub(super) fn plan(task: Task, start: &Folding, edges: usize, course: Course) -> Vec<Round> {
    // States in full groups have little left to gain, so they count for little.
    let settled = start.settled_states(task.width).count() as f64 / task.nfa.state_count() as f64;
    let size = (edges as f64 * (1.0 - 0.9 * settled)).max(1.0);
    let work_per_edge =
        course.effort * WORK_PER_EDGE * libm::pow((KNEE / size).min(1.0), 1.0 - GROWTH);

    let runs: &[usize] = match course.start {
        Start::Edited(_) => &[1],
        _ if work_per_edge < PLENTY => &[2],
        _ if size < 2.0 * KNEE => &[8, 4, 2],
        _ => &[4, 2],
    };
    let first_share = if runs.len() == 1 { 1.0 } else { FIRST_SHARE };
    let round = |(at, &count): (usize, &usize)| {
        let share =
            if at == 0 { first_share } else { (1.0 - first_share) / (runs.len() - 1) as f64 };
        let work = (work_per_edge * size * share / count as f64) as u64;
        let explores = at == 0 && matches!(course.start, Start::Rough);
        let hot = if explores { HOT } else { WARM };
        // Strips are beyond a short run's reach, so it needs them given.
        let from_scratch =
            if explores && (runs.len() > 1 || settled < 0.2) { count / 2 } else { 0 };
        Round { runs: count, from_scratch, cooling: Cooling { hot, work } }
    };
    runs.iter().enumerate().map(round).collect()
}
