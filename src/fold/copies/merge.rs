//! Undoes copying, so that a stored result can be worked on again.

use rustc_hash::FxHashMap;

use crate::automata::{Nfa, StateId};
use crate::fold::Folding;

/// Each round merges one more link of a chain of copies. A longer chain only keeps its copies.
const MOST_ROUNDS: usize = 32;

/// The NFA with states merged that have the same tags and edges, what is left of `folding` on it,
/// and the old-to-new map.
pub(crate) fn merge_copies(nfa: &Nfa, folding: &Folding) -> (Nfa, Folding, Vec<StateId>) {
    let mut merged = nfa.clone();
    let mut map: Vec<_> = nfa.states().collect();
    for _ in 0..MOST_ROUNDS {
        let names = twins(&merged);
        if names.last().is_none_or(|&last| last == Some(StateId::new(names.len() - 1))) {
            break;
        }
        map.iter_mut().for_each(|state| *state = names[state.index()].unwrap_or(*state));
        merged = merged.renamed(&names);
    }

    // A state keeps the first of its configs that is not in a group with its own copies.
    let mut configs = vec![None; merged.state_count()];
    for (group, members) in
        folding.members().iter().enumerate().filter(|(_, members)| members.len() > 1)
    {
        let mut states: Vec<_> = members.iter().map(|(_, state)| map[state.index()]).collect();
        states.sort_unstable();
        if states.windows(2).all(|two| two[0] != two[1]) {
            for &(value, state) in members {
                configs[map[state.index()].index()].get_or_insert((group, value));
            }
        }
    }
    (merged, Folding::new(configs), map)
}

/// Numbers the states in order, with one number for those that have the same tags and edges.
fn twins(nfa: &Nfa) -> Vec<Option<StateId>> {
    let mut names = FxHashMap::default();
    let name = |state| {
        let onward = nfa.successors(state).iter().filter(|edge| edge.state != state);
        let key = (
            nfa.tags(state),
            nfa.label_between(state, state),
            onward.collect::<smallvec::SmallVec<[_; 2]>>(),
        );
        let fresh = StateId::new(names.len());
        Some(*names.entry(key).or_insert(fresh))
    };
    nfa.states().map(name).collect()
}
