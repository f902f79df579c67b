//! The paper's greedy procedure finder (Algorithm 3), without building the self-product.
//!
//! Roots wait in a heap under their last known Gain^d, and are evaluated again when they reach
//! the top. A merge can also raise gains and make new pairs, so rounds repeat until one finds
//! nothing.

mod graph;
mod path;
mod roots;
mod signatures;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use self::graph::Graph;
use self::path::Path;
use self::signatures::Merge;
use super::{Folding, Task};

/// Later rounds find next to nothing; this only bounds the time on odd inputs.
const MAX_ROUNDS: usize = 8;

/// Finds procedures as the paper does: outside initial and accepting states, and with its merge
/// of register symbols, which leaves value 0 to the states outside procedures.
pub(crate) fn find_as_published(task: Task, depth: usize) -> Folding {
    let mut graph = Graph::new(task, Merge::ByClasses);
    for state in task.nfa.states().filter(|&state| !task.nfa.tags(state).is_empty()) {
        graph.exclude(state);
    }
    task.nfa.initial().iter().for_each(|&state| graph.exclude(state));
    run(task, &mut graph, depth, partners(task));
    graph.folding()
}

/// Finds procedures outside the full groups of `known`, with values that fit the width but are not
/// yet the fewest.
pub(super) fn find_beside(task: Task, known: &Folding, depth: usize) -> Folding {
    let mut graph = Graph::new(task, Merge::ByColours);
    known.states_in_full_groups(task.width).for_each(|state| graph.exclude(state));
    run(task, &mut graph, depth, partners(task));
    graph.folding()
}

/// Finds procedures among all states.
#[cfg(test)]
pub(super) fn find(task: Task, depth: usize) -> Folding {
    find_beside(task, &Folding::unfolded(task.nfa), depth)
}

/// How many like edges each edge is paired with.
fn partners(task: Task) -> usize {
    let (least, most) = task.tuning.greedy_partners;
    (task.tuning.greedy_pairs / task.nfa.edge_count().max(1)).clamp(least, most)
}

/// Creates procedures while one has a positive gain, and gives the sum of their gains.
fn run(task: Task, graph: &mut Graph, depth: usize, partners: usize) -> i64 {
    let mut path = Path::new(task.nfa.state_count());
    let mut total = 0;
    for _ in 0..MAX_ROUNDS {
        let mut heap = BinaryHeap::new();
        for (tried, root) in roots::candidates(graph, depth, partners).into_iter().enumerate() {
            if tried % 256 == 0 && task.cancel.is_cancelled() {
                return total;
            }
            let gain = path.gain_within(graph, root, depth);
            if gain > 0 {
                heap.push((gain, Reverse(tried as u32), root));
            }
        }

        let before = total;
        while let Some((promised, order, root)) = heap.pop() {
            if heap.len() % 256 == 0 && task.cancel.is_cancelled() {
                return total;
            }
            let root = root.map(|state| graph.node_of(state));
            let gain = path.gain_within(graph, root, depth);
            if gain < promised {
                heap.extend((gain > 0).then_some((gain, order, root)));
            } else {
                total += path.create_procedure(graph, root, depth);
            }
        }
        if total == before {
            break;
        }
    }
    total
}
