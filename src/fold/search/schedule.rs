//! How much work a search does, and how it is divided among runs.

use super::anneal::Cooling;
use super::{Course, Start};
use crate::fold::{Folding, Task};

/// Independent runs that are recombined when all have ended.
pub(super) struct Round {
    pub(super) runs: usize,
    /// How many of the runs start with every state alone.
    pub(super) from_scratch: usize,
    pub(super) cooling: Cooling,
}

pub(super) fn plan(task: Task, start: &Folding, edges: &[u32], course: Course) -> Vec<Round> {
    let size = open_edges(task, start, edges.len());
    let knee = 400.0;
    let work = course.effort
        * tune!("work", 120) as f64
        * 1000.0
        * size
        * libm::pow((knee / size).min(1.0), 0.45);
    let per_edge = work / size;
    let default: &[usize] = match course.start {
        Start::Edited(_) => &[1],
        _ if per_edge < 20_000.0 => &[1],
        _ if size < 600.0 => &[8, 4, 2],
        _ => &[4, 1],
    };
    let runs: Vec<usize> = std::env::var("rounds")
        .map_or(default.to_vec(), |r| r.split(',').map(|x| x.parse().unwrap()).collect());
    let first = if runs.len() == 1 { 1.0 } else { tune!("first", 40) as f64 / 100.0 };
    let round = |(at, &count): (usize, &usize)| {
        let share = if at == 0 { first } else { (1.0 - first) / (runs.len() - 1) as f64 };
        let hot = if at == 0 { tune!("hot", 70) } else { tune!("warm", 50) } as f64 / 100.0;
        let walkers = if count == 1 { tune!("team", 2) } else { 1 };
        let cooling =
            Cooling { hot, work: (work * share / count as f64) as u64, walkers, threads: 1 };
        Round { runs: count, from_scratch: if at == 0 { count / 2 } else { 0 }, cooling }
    };
    runs.iter().enumerate().map(round).collect()
}

/// The size of the problem in edges. States in full groups have little to gain, so count for less.
fn open_edges(task: Task, start: &Folding, edges: usize) -> f64 {
    let settled = start.settled_states(task.width).count() as f64 / task.nfa.state_count() as f64;
    (edges as f64 * (1.0 - 0.9 * settled)).max(1.0)
}
