//! The NFA's edges, numbered and laid out for the search's inner loops.

use crate::automata::{LabelId, Nfa, Rows};

/// An NFA state, as a bare index.
pub(super) type State = u32;

/// An edge seen from one end: `state` is the other.
#[derive(Clone, Copy)]
pub(super) struct Wire {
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

pub(super) struct Wiring {
    outgoing: Rows<Wire>,
    incoming: Rows<Wire>,
    sources: Vec<State>,
}

impl Wiring {
    pub(super) fn new(nfa: &Nfa) -> Self {
        let edges = || nfa.edges().zip(0..);
        let forward =
            edges().map(|((from, label, to), id)| (from.index(), Wire { state: to.0, label, id }));
        let backward =
            edges().map(|((from, label, to), id)| (to.index(), Wire { state: from.0, label, id }));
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
    pub(super) fn edge(&self, id: u32) -> (State, Wire) {
        (self.sources[id as usize], self.outgoing.items()[id as usize])
    }

    #[inline]
    pub(super) fn outgoing(&self, state: State) -> &[Wire] {
        &self.outgoing[state as usize]
    }

    #[inline]
    pub(super) fn incoming(&self, state: State) -> &[Wire] {
        &self.incoming[state as usize]
    }

    #[inline]
    pub(super) fn wires(&self, state: State, direction: Direction) -> &[Wire] {
        match direction {
            Direction::Forward => self.outgoing(state),
            Direction::Backward => self.incoming(state),
        }
    }

    #[inline]
    pub(super) fn between(&self, source: State, target: State) -> Option<Wire> {
        let wires = self.outgoing(source);
        if wires.len() <= 8 {
            return wires.iter().find(|wire| wire.state == target).copied();
        }
        wires.binary_search_by_key(&target, |wire| wire.state).ok().map(|at| wires[at])
    }
}
