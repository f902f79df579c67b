//! Undoes copying, so that a stored result can be worked on again.

use smallvec::SmallVec;

use crate::automata::{Nfa, StateId};
use crate::base::IndexSet;
use crate::fold::Folding;

/// Each round merges one more link of a chain of copies. A longer chain only keeps its copies.
const MOST_ROUNDS: usize = 32;

/// Merges the states that have the same tags and edges. Gives the merged NFA, what is left of
/// `folding` on it, and the new number of each old state.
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

    // A merged state keeps the first place that one of its copies had, apart from places in groups
    // that hold two copies of one state.
    let (mut places, groups) = (vec![None; merged.state_count()], folding.members());
    for (group, members) in groups.iter().enumerate().filter(|(_, members)| members.len() > 1) {
        let mut states: Vec<_> = members.iter().map(|(_, state)| map[state.index()]).collect();
        states.sort_unstable();
        if states.windows(2).all(|two| two[0] != two[1]) {
            for &(value, state) in members {
                places[map[state.index()].index()].get_or_insert((group, value));
            }
        }
    }
    (merged, Folding::new(places), map)
}

/// Numbers the states in order, with one number for those that have the same tags and edges.
fn twins(nfa: &Nfa) -> Vec<Option<StateId>> {
    let mut names = IndexSet::default();
    let name = |state| {
        let onward = nfa.successors(state).iter().filter(|edge| edge.state != state);
        let onward: SmallVec<[_; 2]> = onward.collect();
        let key = (nfa.tags(state), nfa.label_between(state, state), onward);
        Some(StateId::new(names.insert_full(key).0))
    };
    nfa.states().map(name).collect()
}
