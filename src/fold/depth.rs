//! The depth stage: it runs the finders under several settings, so that each part of the automaton
//! can have the one that suits it.

use super::fuse::fuse;
use super::recombine::recombine;
use super::tuning::pool::{DEPTHS, MOST_EDGES};
use super::tuning::wide::PASSES;
use super::{Folding, Task, greedy, wide};
use crate::base::parallel;

#[derive(Clone, Copy)]
enum Finder {
    Wide { passes: usize },
    Pairwise { depth: usize },
}

/// The best mix of the procedures of `first`, which the wide finder made, and those of other runs.
pub(crate) fn choose(task: Task, first: &Folding, depth: usize) -> Folding {
    if task.nfa.edge_count() > MOST_EDGES || task.cancel.is_cancelled() {
        return first.clone();
    }
    let passes = PASSES[1..].iter();
    let mut finders: Vec<_> = passes.map(|&passes| Finder::Wide { passes }).collect();
    if task.is_small() {
        let others = DEPTHS.into_iter().filter(|&other| other != depth);
        finders.extend(others.chain([depth]).map(|depth| Finder::Pairwise { depth }));
    }
    let mut runs = parallel::map(task.threads, finders, |finder| match finder {
        Finder::Wide { passes } => wide::extend(task, &Folding::unfolded(task.nfa), depth, passes),
        Finder::Pairwise { depth } => greedy::find_beside(task, first, depth),
    });
    runs.insert(0, first.clone());
    if task.cancel.is_cancelled() {
        return first.clone();
    }
    let packed = recombine(task, &runs);
    // The ILP could only choose whole procedures and pieces. Fusing also chooses single edges.
    let others = runs.iter().filter(|_| task.is_small());
    others.fold(packed, |best, run| fuse(task, run, &best))
}
