//! Chooses the pairs of nodes that are tried as roots of similarity graphs.

use super::graph::Graph;
use super::path::Pair;
use crate::automata::{LabelId, StateId};
use crate::fold::context::contexts;

/// For each edge, the sources of up to `partners` edges that look most like it, and of the edge
/// just out of reach of a path of `depth` edges. Never all pairs: one label can have 100,000 edges.
pub(super) fn candidates(graph: &mut Graph, depth: usize, partners: usize) -> Vec<Pair> {
    let edges = in_depth_first_order(graph);
    let ahead = contexts(
        graph.state_count(),
        edges.iter().map(|&(source, label, target)| (source.index(), label, target.index())),
    );
    let mut pairs = Vec::new();

    // A counted repeat is its own best partner, a little further on.
    for (first, second) in edges.iter().zip(edges.iter().skip(depth + 1)) {
        if first.1 == second.1 && ahead[first.2.index()][0] == ahead[second.2.index()][0] {
            pairs.push([first.0, second.0]);
        }
    }

    // Sorting by weight first puts labels that are likely to overlap side by side.
    let mut sorted = edges;
    sorted.sort_by_cached_key(|&(_, label, target)| {
        (graph.overlaps.weight(label), label, ahead[target.index()])
    });
    for (at, first) in sorted.iter().enumerate() {
        for second in sorted[at + 1..].iter().take(partners) {
            if first.0 != second.0 && graph.overlaps.common(first.1, second.1) > 0 {
                pairs.push([first.0, second.0]);
            }
        }
    }

    let mut seen = rustc_hash::FxHashSet::default();
    pairs.retain(|&[a, b]| seen.insert((a.min(b), a.max(b))));
    pairs
}

/// The edges that can still be shared, with those of a chain next to each other.
fn in_depth_first_order(graph: &Graph) -> Vec<(StateId, LabelId, StateId)> {
    let mut entered = vec![false; graph.state_count()];
    for node in graph.open_nodes() {
        graph.plain_edges(node).for_each(|edge| entered[edge.state.index()] |= edge.state != node);
    }
    let mut pending: Vec<_> = graph.open_nodes().collect();
    pending.sort_by_key(|node| entered[node.index()]);
    pending.reverse();

    let mut visited = vec![false; graph.state_count()];
    let mut edges = Vec::new();
    while let Some(node) = pending.pop() {
        if !std::mem::replace(&mut visited[node.index()], true) {
            let (first_edge, first_pending) = (edges.len(), pending.len());
            edges.extend(graph.plain_edges(node).map(|edge| (node, edge.label, edge.state)));
            pending.extend(edges[first_edge..].iter().map(|edge| edge.2));
            pending[first_pending..].reverse();
        }
    }
    edges
}
