use super::*;
use crate::automata::{Value, random};
use crate::fold::testing;

/// `a{0,11}b`: a chain of twelve states, each with an edge to the accepting one.
fn optional_repeat() -> Nfa {
    testing::nfa((0..11).map(|at| (at, 'a', at + 1)).chain((0..12).map(|at| (at, 'b', 12))))
}

/// Three invocations of four states, and the accepting state alone.
fn in_three_invocations() -> Folding {
    Folding::new((0..12).map(|at| Some((at % 4, (at / 4) as Value))).chain([None]))
}

#[test]
fn copies_of_a_target_let_the_edges_into_it_be_shared() {
    let (nfa, cost) = (optional_repeat(), Cost::Transitions);
    let plain = Copied::plain(&nfa, in_three_invocations());
    assert_eq!(plain.cost(cost), 3 + 2 + 12);

    let hubs = Hubs::choose(testing::task(&nfa, 3), 8);
    assert_eq!(hubs.states(), [StateId(12)]);
    for copied in [hubs.copy(cost, &plain.folding), split_junctions(cost, plain.clone())] {
        assert_eq!(copied.cost(cost), 3 + 2 + 4);
        let (merged, folding, _) = merge_copies(&copied.nfa, &copied.folding);
        assert_eq!((&merged, &folding), (&nfa, &plain.folding));
    }
}

#[test]
fn copying_and_merging_keep_the_language_and_copying_never_costs() {
    let mut rng = fastrand::Rng::with_seed(12);
    let mut with_copies = 0;
    for round in 0..1500 {
        let nfa = random::nfa(&mut rng, 12, 2);
        let nfa = nfa.restricted(&nfa.reachable()).0;
        let cost = [Cost::Transitions, Cost::Edges][round % 2];
        let hubs = Hubs::choose(crate::fold::Task { cost, ..testing::task(&nfa, 3) }, 2);
        let folding = testing::pairwise(testing::task(hubs.nfa(), 3), 3);
        let copied = split_junctions(cost, hubs.copy(cost, &folding));
        assert!(copied.cost(cost) <= Copied::plain(&nfa, folding).cost(cost));
        assert!(random::same_language(
            &nfa,
            &copied.folding.to_sra(&copied.nfa, cost).expand().unwrap().0
        ));
        assert!(random::same_language(&nfa, &merge_copies(&copied.nfa, &copied.folding).0));
        with_copies += usize::from(copied.nfa.state_count() > nfa.state_count());
    }
    assert!(with_copies > 20, "only {with_copies} samples had copies");
}
