//! Removes ε-transitions.

use crate::automata::{Nfa, NfaBuilder, Rows, StateId};
use crate::base::LimitError;
use crate::formats::limits::EPSILON_STEPS;

/// `nfa` with the ε-transitions `silent` worked in: each state takes over the edges and tags of all
/// that it reaches silently. A state that is only ever entered silently is dropped, which keeps the
/// usual constructions from regular expressions small.
pub(super) fn remove(nfa: &Nfa, silent: &[(StateId, StateId)]) -> Result<Nfa, LimitError> {
    let count = nfa.state_count();
    let silent_targets = Rows::new(count, silent.iter().map(|&(from, to)| (from.index(), to)));
    let mut keep = vec![true; count];
    silent.iter().for_each(|&(_, to)| keep[to.index()] = !nfa.predecessors(to).is_empty());
    nfa.initial().iter().for_each(|state| keep[state.index()] = true);

    let mut builder = NfaBuilder::like(nfa, count);
    builder.initial = nfa.initial().to_vec();
    let mut visited_from = vec![None; count];
    let mut steps = 0;
    for origin in nfa.states().filter(|state| keep[state.index()]) {
        let mut pending = vec![origin];
        let mut tags = Vec::new();
        while let Some(state) = pending.pop() {
            steps += 1;
            EPSILON_STEPS.check(steps)?;
            if visited_from[state.index()].replace(origin) != Some(origin) {
                pending.extend(&silent_targets[state.index()]);
                tags.extend(nfa.tags(state));
                for edge in nfa.successors(state) {
                    steps += nfa.labels()[edge.label].ranges().len();
                    builder.add_edge(origin, edge.label, edge.state)?;
                }
            }
        }
        tags.dedup();
        builder.tags.extend(tags.into_iter().map(|tag| (origin, tag)));
    }
    EPSILON_STEPS.check(steps)?;
    Ok(builder.build().restricted(&keep).0)
}
