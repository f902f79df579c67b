//! The NFA as the wide finder sees it: self-loops apart, and only the heaviest edges of a state.

use std::cmp::Reverse;

use crate::automata::{Edge, LabelId, Nfa, Rows, StateId};
use crate::fold::Task;
use crate::fold::overlaps::Overlaps;

/// Matching edges is quadratic, so a state with thousands of them shows only a few.
const MOST_EDGES: usize = 12;

/// What comparing two states reads of each, in one place. A label is empty where there is no edge.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub(super) self_loop: LabelId,
    /// The first of the incoming edges.
    pub(super) entry: Edge,
}

pub(super) struct Graph {
    pub(super) overlaps: Overlaps,
    links: Vec<Link>,
    outgoing: Rows<Edge>,
    incoming: Rows<Edge>,
}

impl Graph {
    pub(super) fn new(task: Task) -> Self {
        let nfa = task.nfa;
        let overlaps = Overlaps::new(nfa.labels(), task.cost);
        // Symbols are counted under any cost: they tell a repeat from its side rails.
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
                // An edge that leads on to heavy edges is the next one of a repeat, not a side rail,
                // and so is the one to the nearest state, not a skip.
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
        let link = |state: StateId| Link {
            self_loop: nfa.label_between(state, state).unwrap_or(overlaps.empty()),
            entry: *incoming[state.index()]
                .first()
                .unwrap_or(&Edge { state, label: overlaps.empty() }),
        };
        Self { links: nfa.states().map(link).collect(), outgoing, incoming, overlaps }
    }

    #[inline]
    pub(super) fn self_loop(&self, state: StateId) -> LabelId {
        self.link(state).self_loop
    }

    #[inline]
    pub(super) fn link(&self, state: StateId) -> Link {
        self.links[state.index()]
    }

    /// The heaviest first, counting the edge beyond each too.
    #[inline]
    pub(super) fn outgoing(&self, state: StateId) -> &[Edge] {
        &self.outgoing[state.index()]
    }

    /// The heaviest first, counting the edge beyond each too.
    #[inline]
    pub(super) fn incoming(&self, state: StateId) -> &[Edge] {
        &self.incoming[state.index()]
    }

    #[inline]
    pub(super) fn weight(&self, label: LabelId) -> i64 {
        self.overlaps.weight(label)
    }
}
