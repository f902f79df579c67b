//! Finds the `*/*` edges that a folding allows.

use super::Folding;
use crate::automata::{LabelId, Nfa, StateId, SymbolSet, Value};
use crate::cost::Cost;

/// Symbols on which every member of the group `source` goes to the member of the group `target`
/// with the same value.
#[derive(Clone, Debug)]
pub(super) struct Shared {
    pub(super) source: StateId,
    pub(super) target: StateId,
    pub(super) symbols: SymbolSet,
    /// More than 0.
    pub(super) saving: u64,
}

/// Every `*/*` edge that saves something, by source.
pub(super) fn find(nfa: &Nfa, folding: &Folding, cost: Cost) -> Vec<Shared> {
    let members = folding.members();
    let mut found = Vec::new();
    let mut labels: Vec<LabelId> = Vec::new();
    for (source, group) in members.iter().enumerate().filter(|(_, group)| group.len() > 1) {
        let sparsest = group.iter().min_by_key(|(_, state)| nfa.successors(*state).len());
        let Some(&(value, lead)) = sparsest else { continue };
        for edge in nfa.successors(lead) {
            let place = folding.places()[edge.state.index()];
            if place.value != value {
                continue;
            }
            let targets = &members[place.state.index()];
            labels.clear();
            labels.extend(
                group
                    .iter()
                    .map_while(|&(value, state)| nfa.label_between(state, holder(targets, value)?)),
            );
            if labels.len() < group.len() {
                continue;
            }
            let sets = || labels.iter().map(|&label| &nfa.labels()[label]);
            let symbols =
                sets().fold(nfa.labels()[edge.label].clone(), |all, set| all.intersection(set));
            let saving = match cost {
                Cost::Transitions => symbols.len() * (group.len() as u64 - 1),
                // The shared row is new, and only replaces rows that hold nothing more.
                Cost::Edges => {
                    (sets().filter(|&set| *set == symbols).count() as u64).saturating_sub(1)
                }
            };
            if saving > 0 {
                found.push(Shared {
                    source: StateId::new(source),
                    target: place.state,
                    symbols,
                    saving,
                });
            }
        }
    }
    found
}

/// The member of `group` that has `value`.
pub(super) fn holder(group: &[(Value, StateId)], value: Value) -> Option<StateId> {
    group.binary_search_by_key(&value, |member| member.0).ok().map(|at| group[at].1)
}
