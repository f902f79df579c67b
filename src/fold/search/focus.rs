//! Spends moves where there is most left to gain.

use super::Start;
use super::dice::Dice;
use super::editor::Editor;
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
fn appeal(editor: &Editor, edge: u32) -> usize {
    let (source, wire) = editor.wiring.edge(edge);
    let (weight, layout) = (editor.overlaps.weight(wire.label), &editor.layout);
    let heft = USUAL * (1 + weight.ilog2().min(8) as usize);
    if layout.shared(wire) * 2 <= weight {
        return heft;
    }
    // Its share of the cost could still fall from `1 / company` to `1 / width`.
    let (company, width) = (layout.company(source), layout.seating.width());
    heft / USUAL + 3 * heft * (width - company) / (width * company)
}

/// A list to draw start edges from, in which each of `edges` stands about as often as it deserves.
pub(super) fn start_edges(editor: &Editor, edges: &[u32], dice: &mut Dice) -> Vec<u32> {
    let mut starts = Vec::with_capacity(edges.len());
    for &edge in edges {
        starts
            .extend(std::iter::repeat_n(edge, (appeal(editor, edge) + dice.below(USUAL)) / USUAL));
    }
    if starts.is_empty() { edges.to_vec() } else { starts }
}
