//! The NFA as the wide finder sees it: self-loops apart, and only the heaviest edges of a state.

use std::cmp::Reverse;

use crate::automata::{Edge, LabelId, Nfa, Rows, StateId};
use crate::fold::Task;
use crate::fold::overlaps::Overlaps;
use crate::fold::tuning::wide::MOST_EDGES;

/// The two edges by which states are compared, stored together for speed. Where a state lacks one,
/// the label is empty.
#[derive(Clone, Copy)]
pub(super) struct Summary {
    pub(super) self_loop: LabelId,
    /// The heaviest incoming edge.
    pub(super) entry: Edge,
}

pub(super) struct HeavyEdges {
    pub(super) overlaps: Overlaps,
    summaries: Vec<Summary>,
    outgoing: Rows<Edge>,
    incoming: Rows<Edge>,
}

impl HeavyEdges {
    pub(super) fn new(task: Task) -> Self {
        let nfa = task.nfa;
        let overlaps = Overlaps::new(nfa.labels(), task.cost);
        // Edges are ordered by their symbols under any cost, since that is what tells the steps of
        // a bounded repeat from the edges that enter and leave it.
        let heaviest = |edges_of: fn(&Nfa, StateId) -> &[Edge]| {
            let onward = |state| {
                let edges = edges_of(nfa, state).iter().filter(|edge| edge.state != state);
                edges.map(|edge| nfa.labels().weight(edge.label)).max().unwrap_or(0)
            };
            let onward: Vec<_> = nfa.states().map(onward).collect();
            let (mut all, mut row) = (Vec::with_capacity(nfa.edge_count()), Vec::new());
            for state in nfa.states() {
                row.clear();
                row.extend(edges_of(nfa, state).iter().filter(|edge| edge.state != state));
                // Among edges of equal weight, the next step of a repeat is the one that leads on
                // to further heavy edges, and then the one to the nearest state.
                row.sort_unstable_by_key(|edge: &Edge| {
                    let distance = edge.state.0.abs_diff(state.0);
                    let weight = nfa.labels().weight(edge.label);
                    let onward = onward[edge.state.index()].min(weight);
                    (Reverse(weight + onward), edge.label, distance, edge.state)
                });
                all.extend(row.iter().take(MOST_EDGES).map(|&edge| (state.index(), edge)));
            }
            Rows::new(nfa.state_count(), all.iter().copied())
        };
        let (outgoing, incoming) = (heaviest(Nfa::successors), heaviest(Nfa::predecessors));
        let summary = |state: StateId| Summary {
            self_loop: nfa.label_between(state, state).unwrap_or(overlaps.empty()),
            entry: *incoming[state.index()]
                .first()
                .unwrap_or(&Edge { state, label: overlaps.empty() }),
        };
        Self { summaries: nfa.states().map(summary).collect(), outgoing, incoming, overlaps }
    }

    #[inline]
    pub(super) fn self_loop(&self, state: StateId) -> LabelId {
        self.summary(state).self_loop
    }

    #[inline]
    pub(super) fn summary(&self, state: StateId) -> Summary {
        self.summaries[state.index()]
    }

    /// Sorted by their own weight plus that of the next edge beyond them, the heaviest first.
    #[inline]
    pub(super) fn outgoing(&self, state: StateId) -> &[Edge] {
        &self.outgoing[state.index()]
    }

    /// Sorted by their own weight plus that of the next edge beyond them, the heaviest first.
    #[inline]
    pub(super) fn incoming(&self, state: StateId) -> &[Edge] {
        &self.incoming[state.index()]
    }

    #[inline]
    pub(super) fn weight(&self, label: LabelId) -> i64 {
        self.overlaps.weight(label)
    }
}
