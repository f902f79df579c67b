//! The depth choice: runs of the finders under several settings, so that each part of the automaton
//! can have the one that suits it.

use super::fuse::fuse;
use super::recombine::recombine;
use super::{Folding, Task, greedy, wide};
use crate::base::parallel;

#[derive(Clone, Copy)]
enum Finder {
    Wide { passes: usize },
    Pairwise { depth: usize },
}

/// The best mix of the procedures of `first`, the wide finder's at `depth`, and of other runs.
pub(crate) fn choose(task: Task, first: &Folding, depth: usize) -> Folding {
    if task.nfa.edge_count() > task.tuning.most_pooled_edges || task.cancel.is_cancelled() {
        return first.clone();
    }
    let passes = task.tuning.wide_passes[1..].iter();
    let mut finders: Vec<_> = passes.map(|&passes| Finder::Wide { passes }).collect();
    if task.is_small() {
        let others = task.tuning.depths.iter().copied().filter(|&other| other != depth);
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
    // The ILP weighs whole procedures and pieces of all runs at once, and a cut single edges of two.
    let mates = runs.iter().filter(|_| task.is_small());
    mates.fold(packed, |best, run| fuse(task, run, &best))
}
