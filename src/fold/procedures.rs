//! Splits a folding into parts that save independently of each other.

use super::{Folding, Task, sharing};
use crate::automata::{Rows, StateId};

/// A connected set of groups, and what the `*/*` edges among them save.
pub(super) struct Procedure {
    pub(super) groups: Vec<StateId>,
    pub(super) saving: u64,
}

/// The `*/*` edges of a folding as an undirected graph on its groups.
pub(super) struct Links(Rows<(StateId, u64)>);

impl Links {
    pub(super) fn new(task: Task, folding: &Folding) -> Self {
        let shared = sharing::find(task.nfa, folding, task.cost);
        // The saving is noted at the source only, so that sums count it once.
        let ends = shared.iter().flat_map(|edge| {
            [
                (edge.source.index(), (edge.target, edge.saving)),
                (edge.target.index(), (edge.source, 0)),
            ]
        });
        Self(Rows::new(folding.group_count(), ends))
    }

    /// Disjoint procedures that save something. Those with more than `most_groups` are cut up.
    pub(super) fn procedures(&self, most_groups: usize) -> Vec<Procedure> {
        let mut owner = vec![None; self.0.len()];
        let mut procedures = Vec::new();
        for first in 0..self.0.len() {
            if owner[first].is_some() || self.0[first].is_empty() {
                continue;
            }
            owner[first] = Some(first);
            let mut groups = vec![StateId::new(first)];
            let (mut next, mut saving) = (0, 0);
            while let Some(group) = groups.get(next) {
                for &(other, saved) in &self.0[group.index()] {
                    if owner[other.index()].is_none() && groups.len() < most_groups {
                        owner[other.index()] = Some(first);
                        groups.push(other);
                    }
                    if owner[other.index()] == Some(first) {
                        saving += saved;
                    }
                }
                next += 1;
            }
            if saving > 0 {
                procedures.push(Procedure { groups, saving });
            }
        }
        procedures
    }
}
