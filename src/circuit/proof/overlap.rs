//! Proves that two edges are never taken on the same beat.
//!
//! Two edges can be taken together only if their classes intersect and their sources were live
//! together, which asks the same of two edges into those sources. So the search goes backward over
//! pairs of edges. From the `b` of `^ab` and the `b` of `^cb` it comes to the pair of `a` and `c`.
//! Those share no beat, so the search ends there, and the two `b` are never taken together.

use rustc_hash::FxHashSet;

use crate::circuit::graph::{ALWAYS, Input, Network, NodeId};

/// The most pairs of edges that one search may look at.
const MOST_PAIRS: usize = 1024;

/// Whether some input may take an edge of `left` and an edge of `right` on the same beat. Where the
/// search cannot tell, the answer is `true`. On the left, `assumed_live` counts as always live.
/// The number of pairs that were looked at is added to `spent`.
pub(super) fn may_coincide(
    network: &Network,
    mut left: impl Iterator<Item = Input>,
    right: impl Iterator<Item = Input> + Clone,
    assumed_live: NodeId,
    spent: &mut usize,
) -> bool {
    let (mut seen, limit) = (FxHashSet::default(), *spent + MOST_PAIRS);
    // Queues the sources of two edges that share a beat. Gives `true` if the search must give up,
    // because they are the same node, one is always live, or there have been too many pairs.
    let mut step_back = |a: Input, b: Input, pending: &mut Vec<_>| {
        if *spent == limit {
            return true;
        }
        *spent += 1;
        let (share_a_beat, sources) = (a.class.intersects(b.class), (a.source, b.source));
        pending.extend((share_a_beat && seen.insert(sources)).then_some(sources));
        share_a_beat && ([ALWAYS, assumed_live, b.source].contains(&a.source) || b.source == ALWAYS)
    };
    // The pairs of nodes that are not yet shown never to be live together.
    let mut pending = Vec::new();
    let mut may = left.any(|a| right.clone().any(|b| step_back(a, b, &mut pending)));
    while !may && let Some((left, right)) = pending.pop() {
        let mut edges = network.edges_into(left);
        may = edges.any(|a| network.edges_into(right).any(|b| step_back(a, b, &mut pending)));
    }
    may
}
