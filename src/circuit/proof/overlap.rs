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
    left: impl Iterator<Item = Input>,
    right: impl Iterator<Item = Input> + Clone,
    assumed_live: NodeId,
    spent: &mut usize,
) -> bool {
    let mut search = Search { assumed_live, ..Search::default() };
    let mut may = search.step_back(left, right);
    while !may && let Some((a, b)) = search.pending.pop() {
        may = search.step_back(network.edges_into(a), network.edges_into(b));
    }
    *spent += search.pairs;
    may
}

#[derive(Default)]
struct Search {
    assumed_live: NodeId,
    pairs: usize,
    seen: FxHashSet<(NodeId, NodeId)>,
    /// Pairs of nodes that are not yet shown never to be live together.
    pending: Vec<(NodeId, NodeId)>,
}

impl Search {
    /// Queues the sources of each pair of edges that share a beat. Gives `true` if the search must
    /// give up: two such sources are the same node, one is always live, or there were too many pairs.
    fn step_back(
        &mut self,
        left: impl Iterator<Item = Input>,
        right: impl Iterator<Item = Input> + Clone,
    ) -> bool {
        for (a, b) in left.flat_map(|a| right.clone().map(move |b| (a, b))) {
            if self.pairs == MOST_PAIRS {
                return true;
            }
            self.pairs += 1;
            if a.class.intersects(b.class) {
                if [ALWAYS, self.assumed_live, b.source].contains(&a.source) || b.source == ALWAYS {
                    return true;
                }
                if self.seen.insert((a.source, b.source)) {
                    self.pending.push((a.source, b.source));
                }
            }
        }
        false
    }
}
