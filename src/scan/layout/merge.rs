//! Merges states that are live at the same positions, so that a rule set that was never reduced
//! has its common prefixes scanned once.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::order::reverse_postorder;
use crate::automata::paths::always_live;
use crate::automata::{LabelId, Nfa, NfaBuilder, StateId, SymbolSet};

/// The edges into a state, by merged source. A self-loop has none.
type Entries = SmallVec<[(Option<StateId>, LabelId); 2]>;

/// The reachable part of `nfa`, with one state for all that are always live, which only its own
/// loop enters, and one for each group that is entered by the same edges.
pub(super) fn merge_prefixes(nfa: &Nfa) -> Nfa {
    let ranges = nfa.labels().sets().iter().flat_map(SymbolSet::ranges);
    let symbols = SymbolSet::from_ranges(ranges.copied());
    let always = always_live(nfa, &symbols);
    let order = reverse_postorder(nfa);

    let mut leader: Vec<StateId> = nfa.states().collect();
    let mut leaders: FxHashMap<(bool, Entries), StateId> = FxHashMap::default();
    // Whether another state may be entered from the same source as this one's successors.
    let mut forks: Vec<bool> = nfa.states().map(|state| nfa.successors(state).len() > 1).collect();
    let root = order.iter().copied().find(|state| always[state.index()]);
    let mut by_depth = order.clone();
    sort_by_depth(nfa, &mut by_depth);
    for &state in &by_depth {
        let edges = nfa.predecessors(state);
        let found = match root {
            Some(root) if always[state.index()] => root,
            _ if matches!(edges, [only] if !forks[leader[only.state.index()].index()]) => state,
            _ => {
                let source = |from: StateId| (from != state).then(|| leader[from.index()]);
                let mut entries: Entries =
                    edges.iter().map(|edge| (source(edge.state), edge.label)).collect();
                entries.sort_unstable();
                entries.dedup();
                let is_initial = nfa.initial().binary_search(&state).is_ok();
                *leaders.entry((is_initial, entries)).or_insert(state)
            }
        };
        leader[state.index()] = found;
        forks[found.index()] |= found != state;
    }

    let mut merged = NfaBuilder::like(nfa, 0);
    let mut names = vec![StateId::default(); nfa.state_count()];
    for &state in order.iter().filter(|&&state| leader[state.index()] == state) {
        names[state.index()] = StateId::new(merged.state_count);
        merged.state_count += 1;
    }
    let name = |state: StateId| names[leader[state.index()].index()];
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

/// Sorts a reverse postorder by the longest way to each state that takes no edge back. States that
/// can merge then have their turn before the successors of any of them.
fn sort_by_depth(nfa: &Nfa, order: &mut [StateId]) {
    let mut depth = vec![0u32; nfa.state_count()];
    for &state in &*order {
        let before = nfa.predecessors(state).iter().map(|edge| depth[edge.state.index()]);
        depth[state.index()] = before.max().unwrap_or(0) + 1;
    }
    order.sort_by_cached_key(|state| depth[state.index()]);
}
