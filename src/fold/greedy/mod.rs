//! The pairwise finder, which is the paper's Algorithm 3 without building the self-product.
//!
//! Roots wait in a heap under their last known Gain^d, and are evaluated again when they reach
//! the top. A merge can also raise gains and make new pairs, so rounds repeat until one finds
//! nothing.

mod draft;
mod roots;
mod signatures;
mod similarity;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fixedbitset::FixedBitSet;

use self::draft::Draft;
use self::signatures::Merge;
use self::similarity::SimilarityGraph;
use super::tuning::pairwise::MOST_ROUNDS;
use super::{Folding, Task};
use crate::automata::StateId;

/// Finds procedures as the paper does: outside initial and accepting states, and with its merge
/// of register symbols, which leaves value 0 to the states outside procedures.
pub(crate) fn find_as_published(task: Task, depth: usize) -> Folding {
    let is_initial = |state| task.nfa.initial().binary_search(&state).is_ok();
    let is_excluded = |state| is_initial(state) || !task.nfa.tags(state).is_empty();
    let mut draft = Draft::new(task, Merge::ByClasses, is_excluded);
    run(task, &mut draft, depth);
    draft.folding()
}

/// Finds procedures outside the full groups of `known`, with values that fit the width but are not
/// yet the fewest.
pub(super) fn find_beside(task: Task, known: &Folding, depth: usize) -> Folding {
    let full: FixedBitSet = known.states_in_full_groups(task.width).map(StateId::index).collect();
    let mut draft = Draft::new(task, Merge::ByColours, |state| full.contains(state.index()));
    run(task, &mut draft, depth);
    draft.folding()
}

/// Creates procedures while one has a positive gain, and gives the sum of their gains.
fn run(task: Task, draft: &mut Draft, depth: usize) -> i64 {
    let (least, most) = task.tuning.partners;
    let partners = (task.tuning.root_pairs / task.nfa.edge_count().max(1)).clamp(least, most);
    let mut graph = SimilarityGraph::new(task.nfa.state_count());
    let mut total = 0;
    for _ in 0..MOST_ROUNDS {
        let mut heap = BinaryHeap::new();
        for (tried, root) in roots::candidates(draft, depth, partners).into_iter().enumerate() {
            if tried % 256 == 0 && task.cancel.is_cancelled() {
                return total;
            }
            let gain = graph.gain_within(draft, root, depth);
            if gain > 0 {
                heap.push((gain, Reverse(tried as u32), root));
            }
        }

        let before = total;
        while let Some((promised, order, root)) = heap.pop() {
            if heap.len() % 256 == 0 && task.cancel.is_cancelled() {
                return total;
            }
            let root = root.map(|state| draft.group_of(state));
            let gain = graph.gain_within(draft, root, depth);
            if gain < promised {
                heap.extend((gain > 0).then_some((gain, order, root)));
            } else {
                total += graph.create_procedure(draft, root, depth);
            }
        }
        if total == before {
            break;
        }
    }
    total
}
