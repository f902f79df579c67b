//! A folding together with what it saves, group by group and edge by edge.

use super::adjacency::{Adjacency, HalfEdge, State};
use super::editable::{EditableFolding, Group};

/// Between moves, every state in a group lies on a shared edge.
pub(super) struct ScoredFolding {
    pub(super) folding: EditableFolding,
    /// What the `*/*` edges out of each group save.
    pub(super) savings: Vec<i64>,
    pub(super) total: i64,
    /// For each NFA edge, the weight of the part that a `*/*` edge stands for.
    shared: Vec<i64>,
    /// For each state, the sum of `shared` over its edges.
    shared_at: Vec<i64>,
}

impl ScoredFolding {
    /// Every state alone.
    pub(super) fn new(adjacency: &Adjacency, width: usize) -> Self {
        Self {
            folding: EditableFolding::new(adjacency.state_count(), width),
            savings: vec![0],
            total: 0,
            shared: vec![0; adjacency.edge_count()],
            shared_at: vec![0; adjacency.state_count()],
        }
    }

    #[inline]
    pub(super) fn shared(&self, edge: HalfEdge) -> i64 {
        self.shared[edge.id as usize]
    }

    /// Roughly what is lost if the state leaves its group.
    #[inline]
    pub(super) fn shared_at(&self, state: State) -> i64 {
        self.shared_at[state as usize]
    }

    /// Roughly what is lost if both ends of an edge leave their groups.
    #[inline]
    pub(super) fn shared_at_ends(&self, source: State, edge: HalfEdge) -> i64 {
        let beyond =
            if edge.state == source { 0 } else { self.shared_at(edge.state) - self.shared(edge) };
        self.shared_at(source) + beyond
    }

    /// The size of the state's group, or 0 if it is alone.
    #[inline]
    pub(super) fn group_size(&self, state: State) -> usize {
        self.folding.size(self.folding.config(state).group)
    }

    #[inline]
    pub(super) fn set_shared(&mut self, source: State, edge: HalfEdge, weight: i64) {
        let change = weight - std::mem::replace(&mut self.shared[edge.id as usize], weight);
        self.shared_at[source as usize] += change;
        if edge.state != source {
            self.shared_at[edge.state as usize] += change;
        }
    }

    #[inline]
    pub(super) fn set_saving(&mut self, group: Group, saving: i64) {
        let old = std::mem::replace(&mut self.savings[group as usize], saving);
        self.total += saving - old;
    }
}
