//! Spends moves where there is most left to gain.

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

/// An unshared edge on one symbol starts moves this often.
const USUAL: usize = 16;

/// How often an edge starts a move: more if it is heavy, less if it is shared by a wide group.
fn sampling_weight(editor: &Editor, id: u32) -> usize {
    let (source, edge) = editor.adjacency.edge(id);
    let (weight, scored) = (editor.overlaps.weight(edge.label), &editor.scored);
    let unshared = USUAL * (1 + weight.ilog2().min(8) as usize);
    if scored.shared(edge) * 2 <= weight {
        return unshared;
    }
    // Its share of the cost could still fall from `1 / group_size` to `1 / width`.
    let (group_size, width) = (scored.group_size(source), scored.folding.width());
    unshared / USUAL + 3 * unshared * (width - group_size) / (width * group_size)
}

/// A list to draw start edges from, in which each of `edges` stands about as often as it deserves.
pub(super) fn start_edges(editor: &Editor, edges: &[u32], rng: &mut Rng) -> Vec<u32> {
    let mut starts = Vec::with_capacity(edges.len());
    for &id in edges {
        starts.extend(std::iter::repeat_n(
            id,
            (sampling_weight(editor, id) + rng.below(USUAL)) / USUAL,
        ));
    }
    if starts.is_empty() { edges.to_vec() } else { starts }
}
