//! The folding check accepts what an SRA induces, and nothing that is one change away from it.

use fastrand::Rng;

use super::*;
use crate::automata::{Alphabet, SraEdge, random};

const SYMBOLS: u32 = 4;

/// A random SRA without idle rows, after the NFA that it induces and the configs of its states.
fn folded(rng: &mut Rng) -> (Nfa, Vec<Config>, Sra) {
    let nfa = random::nfa(rng, 3, SYMBOLS);
    let mut sra = Sra::unfolded(&nfa);
    for edge in &mut sra.edges {
        let switch = Operation::Switch { test: rng.u16(..3), set: rng.u16(..3) };
        edge.operation = if rng.bool() { Operation::Keep } else { switch };
    }
    let (nfa, configs) = sra.clone().normalised().expand().unwrap();
    sra.edges.retain(|edge| {
        configs.iter().any(|at| match edge.operation {
            Operation::Keep => at.state == edge.source,
            Operation::Switch { test, .. } => *at == Config { state: edge.source, value: test },
        })
    });
    sra.tags.retain(|(config, _)| configs.contains(config));
    (nfa, configs, sra.normalised())
}

fn random_transition(rng: &mut Rng, sra: &mut Sra) -> SraEdge {
    let switch = Operation::Switch { test: rng.u16(..3), set: rng.u16(..3) };
    SraEdge {
        source: StateId::new(rng.usize(..sra.state_count)),
        operation: if rng.bool() { Operation::Keep } else { switch },
        target: StateId::new(rng.usize(..sra.state_count)),
        label: sra.labels.intern(&SymbolSet::single(rng.u32(..SYMBOLS))),
    }
}

fn remove_transition(rng: &mut Rng, sra: &mut Sra) {
    let row = rng.usize(..sra.edges.len());
    let set = &sra.labels[sra.edges[row].label];
    let symbol = set.symbols().nth(rng.usize(..set.len() as usize)).unwrap();
    sra.edges[row].label = sra.labels.intern(&set.difference(&SymbolSet::single(symbol)));
}

#[test]
fn one_transition_added_removed_or_changed_is_rejected() {
    let mut rng = Rng::with_seed(1);
    let mut rejected = [0; 3];
    for round in 0..6000 {
        let (nfa, configs, sra) = folded(&mut rng);
        assert_eq!(check_folding(&nfa, &configs, &sra), Ok(()));
        if sra.edges.is_empty() {
            continue;
        }
        let (mut broken, kind) = (sra.clone(), round % 3);
        if kind != 0 {
            remove_transition(&mut rng, &mut broken);
        }
        if kind != 1 {
            let added = random_transition(&mut rng, &mut broken);
            broken.edges.push(added);
        }
        let broken = broken.normalised();
        // A change may only respell a transition, as `*/*` for `0/0` where 0 is the one value.
        let respelt = kind == 2 && broken.expand().unwrap().0.size() == nfa.size();
        if broken != sra && !respelt {
            assert!(check_folding(&nfa, &configs, &broken).is_err(), "{sra:?}\n{broken:?}");
            rejected[kind] += 1;
        }
    }
    assert!(rejected.iter().all(|&count| count > 500), "{rejected:?}");
}

#[test]
fn a_changed_start_tag_or_place_is_rejected() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..500 {
        let (nfa, mut configs, sra) = folded(&mut rng);
        let (mut no_start, mut no_tag) = (sra.clone(), sra.clone());
        if no_start.initial.pop().is_some() {
            assert!(check_folding(&nfa, &configs, &no_start).is_err());
        }
        if no_tag.tags.pop().is_some() {
            assert!(check_folding(&nfa, &configs, &no_tag).is_err());
        }
        if configs.len() > 1 {
            configs[0] = configs[1];
            assert!(check_folding(&nfa, &configs, &sra).is_err());
        }
    }
}

#[test]
fn symbols_are_compared_by_name_and_rules_by_id() {
    let sra = |names: [&str; 2], rules: [&str; 2], number: u32| {
        let config = Config::default();
        let mut sra = Sra {
            alphabet: Alphabet::Named(names.map(String::from).into()),
            rules: rules.map(String::from).into(),
            state_count: 1,
            initial: vec![config],
            tags: vec![(config, Tag::Match(RuleId(number)))],
            ..Sra::default()
        };
        let (source, label) = (config.state, sra.labels.intern(&SymbolSet::single(number)));
        sra.edges.push(SraEdge { source, operation: Operation::Keep, target: source, label });
        sra
    };
    let (nfa, configs) = sra(["a", "b"], ["x", "y"], 0).expand().unwrap();
    assert_eq!(check_folding(&nfa, &configs, &sra(["b", "a"], ["y", "x"], 1)), Ok(()));
    assert!(check_folding(&nfa, &configs, &sra(["b", "a"], ["x", "y"], 0)).is_err());
    assert!(check_folding(&nfa, &configs, &sra(["a", "b"], ["y", "x"], 0)).is_err());
}
