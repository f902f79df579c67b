//! The depth choice: greedy runs at several depths, so that each region can have its own.

use super::recombine::recombine;
use super::{Folding, Task, greedy};
use crate::parallel;

/// Short depths suit branching automata, long ones counted repeats.
const DEPTHS: [usize; 4] = [64, 24, 4, 2];

/// The best mix of the procedures of `first`, found at `depth`, and of runs at other depths.
pub(crate) fn choose(task: Task, first: &Folding, depth: usize) -> Folding {
    let others = DEPTHS.into_iter().filter(|&other| other != depth);
    let mut runs = parallel::map(task.threads, others, |depth| greedy::find(task, depth));
    runs.insert(0, first.clone());
    let best_single = runs.iter().map(|run| run.saving(task.nfa, task.cost)).max();
    let mixed = recombine(task, &runs);
    tracing::debug!(
        best_single,
        mixed = mixed.saving(task.nfa, task.cost),
        "savings of the depth choice"
    );
    mixed
}
