//! Merges states that are entered by the same edges, and states that are left by the same edges.
//!
//! The first turns `/abc/` and `/abd/` into `ab(c|d)`, so that a rule set that was never reduced
//! has its common prefixes scanned once. Both remove the copies of states that folding has made.

use std::hash::Hash;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::order::reverse_postorder;
use crate::automata::paths::always_live;
use crate::automata::{Edge, LabelId, Nfa, NfaBuilder, StateId, SymbolSet};

/// Merges states that are entered by the same edges, and drops those that are not reachable. All
/// states that are always live become one state, which only its own loop enters.
pub(super) fn merge_prefixes(nfa: &Nfa) -> Nfa {
    let ranges = nfa.labels().sets().iter().flat_map(SymbolSet::ranges);
    let symbols = SymbolSet::from_ranges(ranges.copied());
    let always = always_live(nfa, &symbols);
    let order = reverse_postorder(nfa);
    let root = order.iter().copied().find(|state| always[state.index()]);

    let mut partition = Partition::new(nfa, Nfa::predecessors, Nfa::successors);
    for &state in order.iter().filter(|state| always[state.index()]) {
        partition.join(state, root.unwrap_or(state));
    }
    let others = order.iter().copied().filter(|state| !always[state.index()]);
    partition.merge(others.collect(), |state| nfa.initial().binary_search(&state).is_ok());

    let (numbers, count) = partition.numbers(&order);
    let number = |state: StateId| numbers[state.index()];
    let mut merged = NfaBuilder::like(nfa, count);
    for &state in &order {
        let edges = nfa.successors(state).iter().filter(|edge| !always[edge.state.index()]);
        merged.edges.extend(edges.map(|edge| (number(state), edge.label, number(edge.state))));
        merged.tags.extend(nfa.tags(state).iter().map(|&tag| (number(state), tag)));
    }
    let any = merged.labels.intern(&symbols);
    merged.edges.extend(root.map(|root| (number(root), any, number(root))));
    merged.initial = nfa.initial().iter().copied().map(number).collect();
    merged.build()
}

/// Merges states that have the same tags and are left by the same edges. The states of `nfa` must
/// be numbered in reverse postorder, as [`merge_prefixes`] leaves them.
pub(super) fn merge_suffixes(nfa: Nfa) -> Nfa {
    let order: Vec<_> = nfa.states().collect();
    let mut partition = Partition::new(&nfa, Nfa::successors, Nfa::predecessors);
    partition.merge(nfa.states().rev().collect(), |state| nfa.tags(state));
    match partition.numbers(&order) {
        (_, count) if count == nfa.state_count() => nfa,
        (numbers, _) => nfa.renamed(&numbers.into_iter().map(Some).collect::<Vec<_>>()),
    }
}

/// Gives the incoming or the outgoing edges of a state.
type Side = fn(&Nfa, StateId) -> &[Edge];
/// The edges on one side of a state, each as the representative of its other end and its label. The
/// other end of a self-loop is `None`, so that two states with equal loops have equal signatures.
type Signature = SmallVec<[(Option<StateId>, LabelId); 2]>;

/// Partitions the states into sets that have the same edges on one side. It makes a single pass,
/// which finds all such sets in an NFA without cycles, and may miss some otherwise.
struct Partition<'a> {
    nfa: &'a Nfa,
    side: Side,
    /// For each state, the state that represents its set.
    representatives: Vec<StateId>,
    /// For each representative, whether its set has several members or several edges on the other
    /// side. If it has neither, only one state has the set in its signature.
    is_shared: Vec<bool>,
}

impl<'a> Partition<'a> {
    fn new(nfa: &'a Nfa, side: Side, other_side: Side) -> Self {
        let is_shared = nfa.states().map(|state| other_side(nfa, state).len() > 1).collect();
        Self { nfa, side, representatives: nfa.states().collect(), is_shared }
    }

    fn find(&self, state: StateId) -> StateId {
        self.representatives[state.index()]
    }

    fn join(&mut self, state: StateId, representative: StateId) {
        self.representatives[state.index()] = representative;
        self.is_shared[representative.index()] |= representative != state;
    }

    /// Merges the states in `order` that have the same signature and the same `kind`. Except on a
    /// cycle, the states in a signature must come before the state that has it.
    fn merge<K: Hash + Eq>(&mut self, mut order: Vec<StateId>, kind: impl Fn(StateId) -> K) {
        // Sorting by depth completes each set before it is looked up for a signature.
        let mut depths = vec![0u32; self.representatives.len()];
        for &state in &order {
            let before = (self.side)(self.nfa, state).iter().map(|edge| depths[edge.state.index()]);
            depths[state.index()] = before.max().unwrap_or(0) + 1;
        }
        order.sort_by_cached_key(|state| depths[state.index()]);

        let mut known = FxHashMap::default();
        for state in order {
            let edges = (self.side)(self.nfa, state);
            // Most states have one neighbour that no other state has, and need no signature.
            if matches!(edges, [only] if !self.is_shared[self.find(only.state).index()]) {
                continue;
            }
            let representative =
                *known.entry((kind(state), self.signature(edges, Some(state)))).or_insert(state);
            self.join(state, representative);
            // A state `s` with a loop on `c` equals a state that has an edge on `c` to or from `s`
            // in place of the loop. So `s` is also entered under that state's signature.
            if representative == state && edges.iter().any(|edge| edge.state == state) {
                known.entry((kind(state), self.signature(edges, None))).or_insert(state);
            }
        }
    }

    fn signature(&self, edges: &[Edge], own: Option<StateId>) -> Signature {
        let end = |state: StateId| (Some(state) != own).then(|| self.find(state));
        let mut signature: Signature = edges.iter().map(|it| (end(it.state), it.label)).collect();
        signature.sort_unstable();
        signature.dedup();
        signature
    }

    /// Numbers the sets as their representatives come in `order`. Returns the number for each
    /// state, and how many sets there are.
    fn numbers(&self, order: &[StateId]) -> (Vec<StateId>, usize) {
        let (mut numbers, mut count) = (vec![StateId::default(); self.representatives.len()], 0);
        for &state in order.iter().filter(|&&state| self.find(state) == state) {
            numbers[state.index()] = StateId::new(count);
            count += 1;
        }
        (self.nfa.states().map(|state| numbers[self.find(state).index()]).collect(), count)
    }
}
