//! The depth choice: greedy runs at several depths, so that each region can have its own.

use super::recombine::recombine;
use super::{Folding, Task, greedy};
use crate::base::parallel;

/// The best mix of the procedures of `first`, found at `depth`, and of runs at other depths.
pub(crate) fn choose(task: Task, first: &Folding, depth: usize) -> Folding {
    if task.cancel.is_cancelled() {
        return first.clone();
    }
    recombine(task, &runs(task, first, depth))
}

pub(super) fn runs(task: Task, first: &Folding, depth: usize) -> Vec<Folding> {
    let others = task.tuning.depths.iter().copied().filter(|&other| other != depth);
    let mut runs = parallel::map(task.threads, others, |depth| greedy::find(task, depth));
    runs.insert(0, first.clone());
    runs
}
