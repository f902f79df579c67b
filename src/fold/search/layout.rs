//! A folding together with what it saves, group by group and edge by edge.

use super::seating::{Group, Seating};
use super::wiring::{State, Wire, Wiring};

/// Between moves, every state in a group lies on a shared edge.
pub(super) struct Layout {
    pub(super) seating: Seating,
    /// What the `*/*` edges out of each group save.
    pub(super) savings: Vec<i64>,
    pub(super) total: i64,
    /// For each NFA edge, the weight of the part that a `*/*` edge stands for.
    shared: Vec<i64>,
    /// For each state, the sum of `shared` over its edges.
    holds: Vec<i64>,
}

impl Layout {
    /// Every state alone.
    pub(super) fn new(wiring: &Wiring, width: usize) -> Self {
        Self {
            seating: Seating::new(wiring.state_count(), width),
            savings: vec![0],
            total: 0,
            shared: vec![0; wiring.edge_count()],
            holds: vec![0; wiring.state_count()],
        }
    }

    #[inline]
    pub(super) fn shared(&self, wire: Wire) -> i64 {
        self.shared[wire.id as usize]
    }

    /// Roughly what is lost if the state leaves its group.
    #[inline]
    pub(super) fn hold(&self, state: State) -> i64 {
        self.holds[state as usize]
    }

    /// Roughly what is lost if both ends of an edge leave their groups.
    #[inline]
    pub(super) fn hold_of_edge(&self, source: State, wire: Wire) -> i64 {
        let beyond =
            if wire.state == source { 0 } else { self.hold(wire.state) - self.shared(wire) };
        self.hold(source) + beyond
    }

    /// The size of the state's group, or 0 if it is alone.
    #[inline]
    pub(super) fn company(&self, state: State) -> usize {
        self.seating.size(self.seating.seat(state).group)
    }

    #[inline]
    pub(super) fn set_shared(&mut self, source: State, wire: Wire, weight: i64) {
        let change = weight - std::mem::replace(&mut self.shared[wire.id as usize], weight);
        self.holds[source as usize] += change;
        if wire.state != source {
            self.holds[wire.state as usize] += change;
        }
    }

    /// Gives the saving that the group had.
    #[inline]
    pub(super) fn set_saving(&mut self, group: Group, saving: i64) -> i64 {
        let old = std::mem::replace(&mut self.savings[group as usize], saving);
        self.total += saving - old;
        old
    }
}
