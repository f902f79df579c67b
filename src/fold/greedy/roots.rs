//! Chooses the pairs of groups that are tried as roots of similarity graphs.

use super::draft::Draft;
use super::similarity::Pair;
use crate::automata::{LabelId, StateId};
use crate::fold::context::contexts;

/// Pairs the source of each edge with the sources of up to `partners` edges that look most like it,
/// and with that of the edge `depth + 1` steps further on. Trying all pairs is out of the question,
/// since one label can have 100,000 edges.
pub(super) fn candidates(draft: &mut Draft, depth: usize, partners: usize) -> Vec<Pair> {
    let edges = in_depth_first_order(draft);
    let indexed = edges.iter().map(|&(from, label, to)| (from.index(), label, to.index()));
    let ahead = contexts(draft.state_count(), indexed);
    let mut pairs = Vec::new();

    // A bounded repeat is best paired with a later part of itself.
    for (first, second) in edges.iter().zip(edges.iter().skip(depth + 1)) {
        if first.1 == second.1 && ahead[first.2.index()][0] == ahead[second.2.index()][0] {
            pairs.push([first.0, second.0]);
        }
    }

    // Sorting by weight first puts labels that are likely to overlap side by side.
    let mut sorted = edges;
    sorted.sort_by_cached_key(|&(_, label, target)| {
        (draft.overlaps.weight(label), label, ahead[target.index()])
    });
    for (at, first) in sorted.iter().enumerate() {
        for second in sorted[at + 1..].iter().take(partners) {
            if first.0 != second.0 && draft.overlaps.common(first.1, second.1) > 0 {
                pairs.push([first.0, second.0]);
            }
        }
    }

    let mut seen = rustc_hash::FxHashSet::default();
    pairs.retain(|&[a, b]| seen.insert((a.min(b), a.max(b))));
    pairs
}

/// The edges that can still be shared, with those of a chain next to each other.
fn in_depth_first_order(draft: &Draft) -> Vec<(StateId, LabelId, StateId)> {
    let mut entered = vec![false; draft.state_count()];
    for group in draft.open_groups() {
        draft
            .plain_edges(group)
            .for_each(|edge| entered[edge.state.index()] |= edge.state != group);
    }
    let mut pending: Vec<_> = draft.open_groups().collect();
    pending.sort_by_key(|group| entered[group.index()]);
    pending.reverse();

    let mut visited = vec![false; draft.state_count()];
    let mut edges = Vec::new();
    while let Some(group) = pending.pop() {
        if !std::mem::replace(&mut visited[group.index()], true) {
            let (first_edge, first_pending) = (edges.len(), pending.len());
            edges.extend(draft.plain_edges(group).map(|edge| (group, edge.label, edge.state)));
            pending.extend(edges[first_edge..].iter().map(|edge| edge.2));
            pending[first_pending..].reverse();
        }
    }
    edges
}
