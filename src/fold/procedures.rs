//! Splits a folding into parts that save independently of each other.

use super::{Folding, Task, sharing};
use crate::automata::Rows;

/// A connected set of groups, and what the `*/*` edges among them save.
pub(super) struct Procedure {
    pub(super) groups: Vec<usize>,
    pub(super) saving: u64,
}

/// For each group, the groups that a `*/*` edge connects it to in either direction. The edge's
/// saving is noted at its source only, so that sums count it once.
pub(super) fn neighbours(task: Task, folding: &Folding) -> Rows<(usize, u64)> {
    let shared = sharing::find(task.nfa, folding, task.cost);
    let ends = shared
        .iter()
        .flat_map(|it| [(it.source, (it.target, it.saving)), (it.target, (it.source, 0))]);
    Rows::new(folding.group_count(), ends)
}

/// Disjoint procedures that save something. Those with more than `most_groups` are cut up.
pub(super) fn procedures(neighbours: &Rows<(usize, u64)>, most_groups: usize) -> Vec<Procedure> {
    let mut owner = vec![None; neighbours.len()];
    let mut procedures = Vec::new();
    for first in 0..neighbours.len() {
        if owner[first].is_some() || neighbours[first].is_empty() {
            continue;
        }
        owner[first] = Some(first);
        let (mut groups, mut next, mut saving) = (vec![first], 0, 0);
        while let Some(&group) = groups.get(next) {
            for &(other, saved) in &neighbours[group] {
                if owner[other].is_none() && groups.len() < most_groups {
                    owner[other] = Some(first);
                    groups.push(other);
                }
                if owner[other] == Some(first) {
                    saving += saved;
                }
            }
            next += 1;
        }
        procedures.extend((saving > 0).then_some(Procedure { groups, saving }));
    }
    procedures
}
