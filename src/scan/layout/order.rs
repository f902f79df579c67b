//! Orders the states so that edges lead forward, except within a cycle.

use crate::automata::{Nfa, StateId};

/// The reachable states, in the reverse of the order in which a depth-first search leaves them.
pub(super) fn reverse_postorder(nfa: &Nfa) -> Vec<StateId> {
    let mut seen = vec![false; nfa.state_count()];
    let mut is_new = |state: StateId| !std::mem::replace(&mut seen[state.index()], true);
    let (mut order, mut stack) = (Vec::with_capacity(nfa.state_count()), Vec::new());
    for &initial in nfa.initial() {
        stack.extend(is_new(initial).then(|| (initial, nfa.successors(initial).iter())));
        while let Some((state, edges)) = stack.last_mut() {
            if let Some(edge) = edges.find(|edge| is_new(edge.state)) {
                stack.push((edge.state, nfa.successors(edge.state).iter()));
            } else {
                order.push(*state);
                stack.pop();
            }
        }
    }
    order.reverse();
    order
}

/// Lists the states so that those of a strongly connected component are together, and the
/// components are in topological order. With each state it tells whether its component has others.
/// This is Kosaraju's algorithm. Every state must be reachable.
pub(super) fn by_component(nfa: &Nfa) -> Vec<(StateId, bool)> {
    let mut order = reverse_postorder(nfa);
    let mut component = vec![usize::MAX; nfa.state_count()];
    let mut pending = Vec::new();
    for (number, &first) in order.iter().enumerate() {
        pending.push(first);
        while let Some(state) = pending.pop() {
            if component[state.index()] == usize::MAX {
                component[state.index()] = number;
                pending.extend(nfa.predecessors(state).iter().map(|edge| edge.state));
            }
        }
    }
    order.sort_by_key(|state| component[state.index()]);
    let components = order.chunk_by(|a, b| component[a.index()] == component[b.index()]);
    components.flat_map(|states| states.iter().map(|&state| (state, states.len() > 1))).collect()
}
