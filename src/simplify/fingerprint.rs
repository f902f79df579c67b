//! A hash for each state that is equal for bisimilar states and seldom for others.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::algebra::Algebra;
use super::normalised::Normalised;
use crate::automata::{Edge, StateId};

/// Hashes the shortest words of every state. This one sweep tells most states of a rule set apart.
/// Partition refinement alone would visit each of them several times, in an order that caches
/// badly.
pub(super) fn fingerprints(graph: &Normalised, algebra: &mut Algebra) -> Vec<u32> {
    let mut distances = vec![u32::MAX; graph.len()];
    let mut hashes = vec![0; graph.len()];
    distances[graph.last().index()] = 0;
    let (mut order, mut next, mut row) = (vec![graph.last()], 0, Vec::new());
    while let Some(&state) = order.get(next) {
        next += 1;
        let distance = distances[state.index()];
        let nearer = graph.next(state).iter().filter(|it| distances[it.state.index()] < distance);
        row.clear();
        row.extend(nearer.map(|edge| Edge { state: StateId(hashes[edge.state.index()]), ..*edge }));
        algebra.join_parallel(&mut row);
        let hash = FxBuildHasher.hash_one((distance, &row));
        hashes[state.index()] = (hash ^ hash >> 32) as u32;
        for edge in graph.previous(state) {
            if distances[edge.state.index()] == u32::MAX {
                distances[edge.state.index()] = distance + 1;
                order.push(edge.state);
            }
        }
    }
    algebra.budget.spend(2 * graph.extent());
    hashes
}
