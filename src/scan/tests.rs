//! The scanner against a plain run of the expanded automaton.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::Scanner;
use crate::automata::{
    Automaton, Body, Config, Nfa, Operation, RuleId, Sra, SraEdge, StateId, SymbolSet, Tag,
};

/// The values lie on both sides of the borders between lanes.
fn random_sra(rng: &mut Rng) -> Sra {
    let values = [0, 1, 31, 32, 33, 255, u16::MAX];
    let values = [(); 3].map(|()| values[rng.usize(..values.len())]);
    let config =
        |rng: &mut Rng| Config { state: StateId(rng.u32(..4)), value: values[rng.usize(..3)] };
    let mut sra = Sra { state_count: 4, rules: vec!["a".into(), "b".into()], ..Sra::default() };
    for _ in 0..rng.usize(5..25) {
        let (from, to) = (config(rng), config(rng));
        let switch = Operation::Switch { test: from.value, set: to.value };
        let operation = if rng.bool() { Operation::Keep } else { switch };
        let label = sra.labels.intern(&SymbolSet::from_iter([rng.u32(..3), rng.u32(..3)]));
        sra.edges.push(SraEdge { source: from.state, operation, target: to.state, label });
    }
    sra.initial = vec![config(rng), config(rng)];
    let tags = [Tag::Match(RuleId(0)), Tag::MatchAtEnd(RuleId(1)), Tag::Final];
    sra.tags = tags.map(|tag| (config(rng), tag)).into();
    sra.normalised()
}

fn expected(nfa: &Nfa, word: &[u8]) -> Vec<&'static str> {
    let mut live: BTreeSet<_> = nfa.initial().iter().copied().collect();
    let has = |live: &BTreeSet<_>, tag| live.iter().any(|&state| nfa.tags(state).contains(&tag));
    let mut matched = has(&live, Tag::Match(RuleId(0)));
    for &byte in word {
        let edges = live.iter().flat_map(|&state| nfa.successors(state));
        let taken = edges.filter(|edge| nfa.labels()[edge.label].contains(byte.into()));
        live = taken.map(|edge| edge.state).collect();
        matched |= has(&live, Tag::Match(RuleId(0)));
    }
    let hits = [matched, has(&live, Tag::MatchAtEnd(RuleId(1))), has(&live, Tag::Final)];
    ["a", "b", "accept"].into_iter().zip(hits).filter(|hit| hit.1).map(|hit| hit.0).collect()
}

#[test]
fn agrees_with_the_expansion_whatever_the_memory_and_the_chunks() {
    let mut rng = Rng::with_seed(6);
    for round in 0..600 {
        let sra = random_sra(&mut rng);
        let (nfa, _) = sra.expand().unwrap();
        let memory = [0, 600, 1 << 20][round % 3];
        let mut scanner = Scanner::with_memory(&Automaton::new(Body::Sra(sra)), memory);
        for _ in 0..30 {
            let word: Vec<u8> = (0..rng.usize(..10)).map(|_| rng.u8(..3)).collect();
            for chunk in word.chunks(rng.usize(1..5)) {
                match chunk {
                    [symbol] if rng.bool() => scanner.feed_symbol(&symbol.to_string()),
                    _ => scanner.feed(chunk),
                }
            }
            assert_eq!(scanner.finish(), expected(&nfa, &word), "round {round}, word {word:?}");
        }
    }
}
