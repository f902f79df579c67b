//! Finds the `*/*` edges that a folding allows.

use super::Folding;
use crate::automata::{LabelId, Nfa, StateId, SymbolSet, Value};
use crate::cost::{Cost, Sharing};

/// Symbols on which every member of the group `source` goes to the member of the group `target`
/// with the same value.
#[derive(Clone, Debug)]
pub(super) struct Shared {
    pub(super) source: StateId,
    pub(super) target: StateId,
    pub(super) symbols: SymbolSet,
    /// The size of the source group.
    pub(super) members: u64,
    /// How many of the members' edges hold no other symbols.
    pub(super) covered: u64,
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
            let config = folding.configs()[edge.state.index()];
            if config.value != value {
                continue;
            }
            let targets = &members[config.state.index()];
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
            let mut symbols = nfa.labels()[edge.label].clone();
            let mut covered = group.len();
            if labels.iter().any(|&label| label != edge.label) {
                symbols = sets().fold(symbols, |all, set| all.intersection(set));
                covered = sets().filter(|&set| *set == symbols).count();
            }
            let saving = cost.model().saving(Sharing {
                weight: cost.of_edge(&symbols) as i64,
                members: group.len() as i64,
                covered: covered as i64,
            });
            if saving > 0 {
                found.push(Shared {
                    source: StateId::new(source),
                    target: config.state,
                    symbols,
                    members: group.len() as u64,
                    covered: covered as u64,
                    saving: saving as u64,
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
