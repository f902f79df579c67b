//! The NFA's edges, numbered and laid out for the search's inner loops.

use crate::automata::{LabelId, Nfa, Rows};

/// An NFA state, as a bare index.
pub(super) type State = u32;

/// An edge seen from one end: `state` is the other.
#[derive(Clone, Copy)]
pub(super) struct HalfEdge {
    pub(super) state: State,
    pub(super) label: LabelId,
    /// The edge's number, the same from both ends.
    pub(super) id: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    Forward,
    Backward,
}

pub(super) struct Adjacency {
    outgoing: Rows<HalfEdge>,
    incoming: Rows<HalfEdge>,
    sources: Vec<State>,
}

impl Adjacency {
    pub(super) fn new(nfa: &Nfa) -> Self {
        let edges = || nfa.edges().zip(0..);
        let forward = edges()
            .map(|((from, label, to), id)| (from.index(), HalfEdge { state: to.0, label, id }));
        let backward = edges()
            .map(|((from, label, to), id)| (to.index(), HalfEdge { state: from.0, label, id }));
        Self {
            outgoing: Rows::new(nfa.state_count(), forward),
            incoming: Rows::new(nfa.state_count(), backward),
            sources: nfa.edges().map(|(from, ..)| from.0).collect(),
        }
    }

    pub(super) fn state_count(&self) -> usize {
        self.outgoing.len()
    }

    pub(super) fn edge_count(&self) -> usize {
        self.sources.len()
    }

    /// The source of an edge, and the edge as seen from there.
    #[inline]
    pub(super) fn edge(&self, id: u32) -> (State, HalfEdge) {
        (self.sources[id as usize], self.outgoing.items()[id as usize])
    }

    #[inline]
    pub(super) fn outgoing(&self, state: State) -> &[HalfEdge] {
        &self.outgoing[state as usize]
    }

    #[inline]
    pub(super) fn incoming(&self, state: State) -> &[HalfEdge] {
        &self.incoming[state as usize]
    }

    #[inline]
    pub(super) fn edges(&self, state: State, direction: Direction) -> &[HalfEdge] {
        match direction {
            Direction::Forward => self.outgoing(state),
            Direction::Backward => self.incoming(state),
        }
    }

    #[inline]
    pub(super) fn between(&self, source: State, target: State) -> Option<HalfEdge> {
        let edges = self.outgoing(source);
        if edges.len() <= 8 {
            return edges.iter().find(|edge| edge.state == target).copied();
        }
        edges.binary_search_by_key(&target, |edge| edge.state).ok().map(|at| edges[at])
    }
}
