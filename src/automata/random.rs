//! Random automata for property tests, and a plain reference for comparing languages.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::{Nfa, NfaBuilder, RuleId, StateId, SymbolSet, Tag};

/// Up to `max_states` states over the symbols `0..symbols`. Any number may be initial, accepting,
/// dead or unreachable, and half the automata carry rule tags.
pub(crate) fn nfa(rng: &mut Rng, max_states: u32, symbols: u32) -> Nfa {
    let count = rng.u32(1..=max_states);
    let mut builder = NfaBuilder { state_count: count as usize, ..NfaBuilder::default() };
    let state = |rng: &mut Rng| StateId(rng.u32(..count));
    for _ in 0..rng.u32(count..=3 * count) {
        let set: SymbolSet = (0..rng.u32(1..=2)).map(|_| rng.u32(..symbols)).collect();
        let label = builder.labels.intern(&set);
        builder.edges.push((state(rng), label, state(rng)));
    }
    builder.initial = (0..[0, 1, 1, 1, 1, 1, 2, 3][rng.usize(..8)]).map(|_| state(rng)).collect();
    let mut tags = vec![Tag::Final];
    if rng.bool() {
        builder.rules = vec!["first".into(), "second".into()];
        tags.extend([Tag::Match(RuleId(0)), Tag::Match(RuleId(1)), Tag::MatchAtEnd(RuleId(1))]);
    }
    for _ in 0..rng.u32(..5) {
        builder.tags.push((state(rng), tags[rng.usize(..tags.len())]));
    }
    builder.build()
}

/// Whether every word reaches the same tags in both, by determinisation. Symbols and rules are
/// compared by number.
pub(crate) fn same_language(left: &Nfa, right: &Nfa) -> bool {
    let sides = [left, right];
    let sets = sides.iter().flat_map(|nfa| nfa.labels().sets());
    let symbols: BTreeSet<u32> = sets.flat_map(SymbolSet::symbols).collect();
    let start = sides.map(|nfa| nfa.initial().iter().copied().collect::<BTreeSet<_>>());
    let mut seen = BTreeSet::from([start.clone()]);
    let mut pending = vec![start];
    while let Some(pair) = pending.pop() {
        let tags = [0, 1].map(|side| -> BTreeSet<Tag> {
            pair[side].iter().flat_map(|&state| sides[side].tags(state)).copied().collect()
        });
        if tags[0] != tags[1] {
            return false;
        }
        for &symbol in &symbols {
            let next = [0, 1].map(|side| -> BTreeSet<StateId> {
                let edges = pair[side].iter().flat_map(|&state| sides[side].successors(state));
                let taken = edges.filter(|edge| sides[side].labels()[edge.label].contains(symbol));
                taken.map(|edge| edge.state).collect()
            });
            if seen.insert(next.clone()) {
                pending.push(next);
            }
        }
    }
    true
}
