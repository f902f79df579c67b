//! Merges states that have the same past or the same future. A rule set that was never reduced then
//! has its common prefixes scanned once, and a result loses the copies that folding made of states.

use std::hash::Hash;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::order::reverse_postorder;
use crate::automata::paths::always_live;
use crate::automata::{Edge, LabelId, Nfa, NfaBuilder, StateId, SymbolSet};

/// The reachable part of `nfa`, with one state for all that are always live, which only its own
/// loop enters, and one for each group that is entered by the same edges.
pub(super) fn merge_prefixes(nfa: &Nfa) -> Nfa {
    let ranges = nfa.labels().sets().iter().flat_map(SymbolSet::ranges);
    let symbols = SymbolSet::from_ranges(ranges.copied());
    let always = always_live(nfa, &symbols);
    let order = reverse_postorder(nfa);
    let root = order.iter().copied().find(|state| always[state.index()]);

    let mut groups = Groups::new(nfa, Nfa::predecessors, Nfa::successors);
    for &state in order.iter().filter(|state| always[state.index()]) {
        groups.join(state, root.unwrap_or(state));
    }
    let others = order.iter().copied().filter(|state| !always[state.index()]);
    groups.merge(others.collect(), |state| nfa.initial().binary_search(&state).is_ok());

    let (names, count) = groups.names(&order);
    let name = |state: StateId| names[state.index()];
    let mut merged = NfaBuilder::like(nfa, count);
    for &state in &order {
        let edges = nfa.successors(state).iter().filter(|edge| !always[edge.state.index()]);
        merged.edges.extend(edges.map(|edge| (name(state), edge.label, name(edge.state))));
        merged.tags.extend(nfa.tags(state).iter().map(|&tag| (name(state), tag)));
    }
    let any = merged.labels.intern(&symbols);
    merged.edges.extend(root.map(|root| (name(root), any, name(root))));
    merged.initial = nfa.initial().iter().copied().map(name).collect();
    merged.build()
}

/// `nfa`, as [`merge_prefixes`] gives it, with one state for each group that has the same tags and
/// is left by the same edges.
pub(super) fn merge_suffixes(nfa: Nfa) -> Nfa {
    let order: Vec<_> = nfa.states().collect();
    let mut groups = Groups::new(&nfa, Nfa::successors, Nfa::predecessors);
    groups.merge(nfa.states().rev().collect(), |state| nfa.tags(state));
    match groups.names(&order) {
        (_, count) if count == nfa.state_count() => nfa,
        (names, _) => nfa.renamed(&names.into_iter().map(Some).collect::<Vec<_>>()),
    }
}

/// The edges on one side of a state.
type Side = fn(&Nfa, StateId) -> &[Edge];
/// Edges by the leader at their other end. A self-loop has none.
type Signature = SmallVec<[(Option<StateId>, LabelId); 2]>;

/// Groups of states that have the same edges on one side. One pass finds all, except on cycles.
struct Groups<'a> {
    nfa: &'a Nfa,
    side: Side,
    leaders: Vec<StateId>,
    /// Whether several states have an edge of that side to this leader's group.
    is_shared: Vec<bool>,
}

impl<'a> Groups<'a> {
    fn new(nfa: &'a Nfa, side: Side, other_side: Side) -> Self {
        let is_shared = nfa.states().map(|state| other_side(nfa, state).len() > 1).collect();
        Self { nfa, side, leaders: nfa.states().collect(), is_shared }
    }

    fn join(&mut self, state: StateId, leader: StateId) {
        self.leaders[state.index()] = leader;
        self.is_shared[leader.index()] |= leader != state;
    }

    /// In `order` a state's neighbours on the side come before it. Only states of one `kind` merge.
    fn merge<K: Hash + Eq>(&mut self, mut order: Vec<StateId>, kind: impl Fn(StateId) -> K) {
        // By depth, so that a group is complete before the states next to it have their turn.
        let mut depths = vec![0u32; self.leaders.len()];
        for &state in &order {
            let before = (self.side)(self.nfa, state).iter().map(|edge| depths[edge.state.index()]);
            depths[state.index()] = before.max().unwrap_or(0) + 1;
        }
        order.sort_by_cached_key(|state| depths[state.index()]);

        let mut known = FxHashMap::default();
        for state in order {
            let edges = (self.side)(self.nfa, state);
            if matches!(edges, [only] if !self.is_shared[self.leaders[only.state.index()].index()])
            {
                continue;
            }
            let leader =
                *known.entry((kind(state), self.signature(edges, Some(state)))).or_insert(state);
            self.join(state, leader);
            // A copy of a state with a loop has an edge to that state instead.
            if leader == state && edges.iter().any(|edge| edge.state == state) {
                known.entry((kind(state), self.signature(edges, None))).or_insert(state);
            }
        }
    }

    fn signature(&self, edges: &[Edge], own: Option<StateId>) -> Signature {
        let end = |state: StateId| (Some(state) != own).then(|| self.leaders[state.index()]);
        let mut signature: Signature = edges.iter().map(|it| (end(it.state), it.label)).collect();
        signature.sort_unstable();
        signature.dedup();
        signature
    }

    /// A new name for each state, with the leaders numbered in `order`, and how many these are.
    fn names(&self, order: &[StateId]) -> (Vec<StateId>, usize) {
        let (mut names, mut count) = (vec![StateId::default(); self.leaders.len()], 0);
        for &state in order.iter().filter(|&&state| self.leaders[state.index()] == state) {
            names[state.index()] = StateId::new(count);
            count += 1;
        }
        (self.leaders.iter().map(|leader| names[leader.index()]).collect(), count)
    }
}
