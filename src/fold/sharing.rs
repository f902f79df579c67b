//! Finds the shared edges of a folding: the `*/*` edges that each stand for several NFA edges.

use super::Folding;
use crate::automata::{LabelId, Nfa, Rows, StateId, SymbolSet, Value};
use crate::cost::{Cost, Sharing};

/// The members of each group with their values, as [`Folding::members`] gives them.
pub(super) type Members = Rows<(Value, StateId)>;

/// Symbols on which every member of the group `source` goes to the member of the group `target`
/// with the same value.
pub(super) struct SharedEdge {
    pub(super) source: usize,
    pub(super) target: usize,
    pub(super) symbols: SymbolSet,
    pub(super) sharing: Sharing,
    /// More than 0.
    pub(super) saving: u64,
}

impl SharedEdge {
    /// The source and the target of each NFA edge that it stands for.
    pub(super) fn ends(&self, members: &Members) -> impl Iterator<Item = [StateId; 2]> {
        let targets = &members[self.target];
        let ends = |&(value, state): &(Value, StateId)| Some([state, holder(targets, value)?]);
        members[self.source].iter().filter_map(ends)
    }
}

/// Every `*/*` edge that saves something, ordered by source.
pub(super) fn find(nfa: &Nfa, folding: &Folding, cost: Cost) -> Vec<SharedEdge> {
    let members = folding.members();
    let mut found = Vec::new();
    let mut labels: Vec<LabelId> = Vec::new();
    for (source, group) in members.iter().enumerate().filter(|(_, group)| group.len() > 1) {
        // Every member must have the edge, so it is enough to try those of one member.
        let sparsest = group.iter().min_by_key(|(_, state)| nfa.successors(*state).len());
        let Some(&(value, sparsest)) = sparsest else { continue };
        for edge in nfa.successors(sparsest) {
            let (target, target_value) = folding.place(edge.state);
            if target_value != value {
                continue;
            }
            let label = |&(value, from)| nfa.label_between(from, holder(&members[target], value)?);
            labels.clear();
            labels.extend(group.iter().map_while(label));
            if labels.len() < group.len() {
                continue;
            }
            let sets = || labels.iter().map(|&label| &nfa.labels()[label]);
            let mut symbols = nfa.labels()[edge.label].clone();
            let mut replaced = group.len() as i64;
            if labels.iter().any(|&label| label != edge.label) {
                symbols = sets().fold(symbols, |all, set| all.intersection(set));
                replaced = sets().filter(|&set| *set == symbols).count() as i64;
            }
            let weight = cost.of_edge(&symbols) as i64;
            let sharing = Sharing { weight, members: group.len() as i64, replaced };
            if let Ok(saving @ 1..) = u64::try_from(cost.saving(sharing)) {
                found.push(SharedEdge { source, target, symbols, sharing, saving });
            }
        }
    }
    found
}

/// The member of `group` that has `value`.
fn holder(group: &[(Value, StateId)], value: Value) -> Option<StateId> {
    group.binary_search_by_key(&value, |member| member.0).ok().map(|at| group[at].1)
}
