//! Chooses the edges that moves start from, so that moves go where there is most left to gain.

use super::Start;
use super::editor::Editor;
use super::rng::Rng;
use crate::automata::Nfa;

/// The edges that moves may start from: after an edit, only those at new states.
pub(super) fn edges_in_play(nfa: &Nfa, start: Start) -> Vec<u32> {
    let in_play = nfa.edges().map(|(source, _, target)| match start {
        Start::Rough | Start::Searched => true,
        Start::Edited(new) => new[source.index()] || new[target.index()],
    });
    (0..).zip(in_play).filter_map(|(id, in_play)| in_play.then_some(id)).collect()
}

/// The sampling weight of an unshared edge on one symbol.
pub(super) const USUAL: usize = 16;

/// How often an edge starts a move: more if it is heavy, less if it is shared by a wide group.
#[inline]
pub(super) fn sampling_weight(weight: i64, shared_by: Option<usize>, width: usize) -> usize {
    // USUAL times the weight to the power of 0.6, for each power of two.
    const UNSHARED: [usize; 9] = [16, 24, 36, 55, 84, 128, 194, 294, 445];
    let unshared = UNSHARED[weight.ilog2().min(8) as usize];
    // A shared edge has little left to gain: its part of the cost can only fall from `1 / size` to
    // `1 / width`.
    shared_by
        .map_or(unshared, |size| unshared / USUAL + 3 * unshared * (width - size) / (width * size))
}

/// A list to draw start edges from, in which each of `edges` stands about as often as it deserves.
pub(super) fn start_edges(editor: &Editor, edges: &[u32], rng: &mut Rng) -> Vec<u32> {
    let mut starts = Vec::with_capacity(edges.len());
    for &id in edges {
        let (source, edge) = editor.adjacency.edge(id);
        let (weight, folding) = (editor.overlaps.weight(edge.label), &editor.folding);
        let shared_by = (2 * folding.shared(edge) > weight).then(|| folding.group_size(source));
        let often = sampling_weight(weight, shared_by, folding.width());
        starts.extend(std::iter::repeat_n(id, (often + rng.below(USUAL)) / USUAL));
    }
    if starts.is_empty() { edges.to_vec() } else { starts }
}
