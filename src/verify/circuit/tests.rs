use fastrand::Rng;

use super::*;
use crate::automata::{NfaBuilder, RuleId, StateId, SymbolSet, Tag, random};

/// The outputs that each payload makes live, by the definitions of the nodes.
fn matches(network: &Network, beats: &[Beat]) -> Vec<Vec<bool>> {
    // For each node, how many beats ago each of its entries was that the repeat has not broken.
    let mut ages: Vec<Vec<u32>> = vec![Vec::new(); network.nodes.len()];
    let mut live = vec![false; network.nodes.len()];
    let (mut found, mut seen) = (Vec::new(), vec![false; network.outputs.len()]);
    for &beat in [Beat::Gap, Beat::Gap].iter().chain(beats) {
        let before = live.clone();
        let was_live = |id: StateId| id == ALWAYS || before[id.index()];
        for ((node, ages), live) in network.nodes.iter().zip(&mut ages).zip(&mut live) {
            ages.retain(|_| node.repeat.is_some_and(|repeat| repeat.class.contains(beat)));
            ages.iter_mut().for_each(|age| *age += 1);
            let is_taken = |input: &Input| {
                input.class.contains(beat)
                    && was_live(input.source)
                    && input.guard.is_none_or(was_live)
            };
            ages.extend(node.inputs.iter().any(is_taken).then_some(0));
            *live = ages.iter().any(|&age| match node.repeat.map(|repeat| repeat.bound) {
                Some(Bound::Exactly(count)) => age == count,
                Some(Bound::AtLeast(count)) => age >= count,
                Some(Bound::AtMost(count)) => age <= count,
                Some(Bound::Any) | None => true,
            });
        }
        for (at, node) in network.nodes.iter().enumerate() {
            if node.trigger.is_some_and(|trigger| !live[trigger.index()]) {
                live[at] = before[at];
            }
        }
        seen.iter_mut().zip(&network.outputs).for_each(|(seen, id)| *seen |= live[id.index()]);
        if beat == Beat::End {
            found.push(std::mem::replace(&mut seen, vec![false; network.outputs.len()]));
        }
    }
    found
}

fn assert_same(before: &Network, after: &Network, rng: &mut Rng, why: &dyn std::fmt::Debug) {
    let beat = |_| if rng.u8(..12) == 0 { Beat::End } else { Beat::Byte(rng.u8(..3)) };
    let beats: Vec<Beat> = (0..400).map(beat).collect();
    assert!(matches(before, &beats) == matches(after, &beats), "{why:?} in {before:?}");
}

fn class(bytes: &[u8]) -> Class {
    bytes.iter().copied().collect()
}

fn any_class(rng: &mut Rng) -> Class {
    let mask = rng.u8(1..8);
    (0..3).filter(|byte| mask >> byte & 1 == 1).collect()
}

/// State 0 is always live, or else only initial. Each word is a rule of its own, and the states of
/// its letters follow each other.
fn of_words(is_anchored: bool, words: &[Vec<Class>]) -> Network {
    let mut nfa = NfaBuilder { state_count: 1, initial: vec![StateId(0)], ..Default::default() };
    let edge = |nfa: &mut NfaBuilder, source, class: Class, target| {
        let label = nfa.labels.intern(&class.bytes().map(u32::from).collect::<SymbolSet>());
        nfa.edges.push((source, label, target));
    };
    edge(&mut nfa, StateId(0), if is_anchored { Class::NONE } else { Class::BYTES }, StateId(0));
    for word in words {
        let mut state = StateId(0);
        for &class in word {
            let next = nfa.add_state().unwrap();
            edge(&mut nfa, std::mem::replace(&mut state, next), class, next);
        }
        nfa.tags.push((state, Tag::Match(RuleId::new(nfa.rules.len()))));
        nfa.rules.push(nfa.rules.len().to_string());
    }
    Network::new(&nfa.build()).unwrap()
}

fn letters(text: &str) -> Vec<Class> {
    text.bytes().map(|byte| class(&[byte])).collect()
}

/// A path from `first`, which may or may not be a run or a body.
fn any_path(network: &Network, first: StateId, rng: &mut Rng) -> Vec<StateId> {
    let successors = network.successors();
    let length = rng.usize(1..5);
    let next = |id: &StateId| rng.choice(&successors[id.index()]).map(|edge| edge.0);
    std::iter::successors(Some(first), next).take(length).collect()
}

#[test]
fn whatever_call_is_accepted_changes_no_match() {
    let mut rng = Rng::with_seed(1);
    let mut accepted = [0; 2];
    for _ in 0..20_000 {
        let network = Network::new(&random::nfa(&mut rng, 6, 3)).unwrap();
        let entry = StateId::new(rng.usize(..network.nodes.len()));
        let body = any_path(&network, entry, &mut rng).split_off(1);
        let on = network[entry].entry_class()
            | if rng.bool() { any_class(&mut rng) } else { Class::NONE };
        let before = if rng.bool() { Class::ALL } else { !any_class(&mut rng) };
        let kind = rng.usize(..2);
        let call =
            Call { entry, body, trigger: [Trigger::Loop, Trigger::Context { before, on }][kind] };
        if let Ok(after) = with_calls(&network, std::slice::from_ref(&call))
            && (!call.body.is_empty() || kind == 1 && network[entry].repeat.is_some())
        {
            accepted[kind] += 1;
            assert_same(&network, &after, &mut rng, &call);
        }
    }
    assert!(accepted.iter().all(|&count| count > 3), "{accepted:?}");
}

#[test]
fn whatever_group_is_accepted_changes_no_match() {
    let mut rng = Rng::with_seed(2);
    let mut verdicts = [0; 2];
    for _ in 0..1500 {
        let mut classes =
            |count: usize| (0..count).map(|_| any_class(&mut rng)).collect::<Vec<_>>();
        let body = classes(2);
        let words = [2, 3].map(|before| [classes(before), body.clone(), classes(1)].concat());
        let network = of_words(rng.bool(), &words);
        let call = |entry| Call {
            entry: StateId(entry),
            body: vec![StateId(entry + 1), StateId(entry + 2)],
            trigger: Trigger::Group(0),
        };
        let after = with_calls(&network, &[call(2), call(8)]);
        verdicts[usize::from(after.is_ok())] += 1;
        after.iter().for_each(|after| assert_same(&network, after, &mut rng, &"a group"));
    }
    assert!(verdicts.iter().all(|&count| count > 50), "{verdicts:?}");
}

/// A random automaton with three more states that look like a run, but for a few stray edges.
fn with_near_run(rng: &mut Rng) -> (Network, Vec<StateId>) {
    let around = random::nfa(rng, 3, 2);
    let count = around.state_count() as u32;
    let mut nfa = NfaBuilder::like(&around, around.state_count() + 3);
    (nfa.edges, nfa.initial) = (around.edges().collect(), vec![StateId(0)]);
    let (source, target) = (rng.u32(..count), rng.u32(..count));
    nfa.rules = vec!["rule".into()];
    nfa.tags.push((StateId(target), Tag::Match(RuleId(0))));
    let (entries, exits) =
        (if rng.bool() { 0..1 } else { 0..3 }, if rng.bool() { 2..3 } else { 0..3 });
    let exit = rng.u32(..2);
    let mut edges = vec![(count, 0, count + 1), (count + 1, 0, count + 2)];
    edges.extend(entries.map(|at| (source, 1, count + at)));
    edges.extend(exits.map(|at| (count + at, exit, target)));
    edges.extend(rng.bool().then_some((count + 2, 0, count + 2)));
    edges.extend(
        (0..rng.u32(..3)).map(|_| (rng.u32(..count + 3), rng.u32(..2), rng.u32(..count + 3))),
    );
    for (source, symbol, target) in edges {
        let label = nfa.labels.intern(&SymbolSet::single(symbol));
        nfa.edges.push((StateId(source), label, StateId(target)));
    }
    (Network::new(&nfa.build()).unwrap(), (count..count + 3).map(StateId).collect())
}

#[test]
fn whatever_run_is_accepted_changes_no_match() {
    let mut rng = Rng::with_seed(3);
    let shapes = [RunShape::Exact, RunShape::Open, RunShape::FanOut, RunShape::FanIn];
    let mut accepted = [0; 4];
    for _ in 0..6000 {
        let (network, nodes) = with_near_run(&mut rng);
        for (kind, shape) in shapes.into_iter().enumerate() {
            let run = Run { nodes: nodes.clone(), class: class(&[0]), shape };
            if let Ok(after) = with_runs(&network, std::slice::from_ref(&run)) {
                accepted[kind] += 1;
                assert_same(&network, &after, &mut rng, &run);
            }
        }
    }
    assert!(accepted.iter().all(|&count| count > 50), "{accepted:?}");
}

#[test]
fn a_wrong_call_is_refused() {
    let verdict = |is_anchored, texts: [&str; 2], trigger| {
        let call = |entry| Call { entry: StateId(entry), body: vec![StateId(entry + 1)], trigger };
        with_calls(&of_words(is_anchored, &texts.map(letters)), &[call(2), call(6)]).map(drop)
    };
    let (group, context) =
        (Trigger::Group(0), Trigger::Context { before: Class::ALL, on: class(b"a") });
    assert_eq!(verdict(false, ["xab1", "yab2"], context), Ok(()));
    assert_eq!(verdict(false, ["xab1", "yab2"], group), Ok(()));
    // The second `a` would load the latch anew.
    assert!(verdict(false, ["xaa1", "yaa2"], context).unwrap_err().contains("may lose its caller"));
    // In `xaa` the second caller enters while the first is inside, unless both are anchored.
    assert!(verdict(false, ["xaa1", "aaa2"], group).unwrap_err().contains("live together"));
    assert_eq!(verdict(true, ["xaa1", "aaa2"], group), Ok(()));
    assert!(verdict(true, ["xab1", "yac2"], group).unwrap_err().contains("differs"));
    assert!(verdict(false, ["xab1", "yab2"], Trigger::Loop).is_err());
}

#[test]
fn gates_must_multiply_out_to_the_edges() {
    let network = of_words(false, &[letters("abc")]);
    let test = |bytes: &[u8], delay| Tap { signal: Signal::Class(class(bytes)), delay };
    let verdict = |first: Vec<Tap>, delay| {
        let gates = vec![
            Gate::And(first),
            Gate::And(vec![Tap { signal: Signal::Gate(0), delay }, test(b"c", 0)]),
        ];
        let mut sums = vec![None; network.nodes.len()];
        sums[network.outputs[0].index()] = Some(Tap::now(Signal::Gate(1)));
        check_words(&network, &Words { gates, sums }).is_ok()
    };
    assert!(verdict(vec![test(b"a", 1), test(b"b", 0)], 1));
    assert!(verdict(vec![test(b"ax", 1), test(b"ay", 1), test(b"b", 0)], 1));
    assert!(!verdict(vec![test(b"a", 1), test(b"b", 0)], 2));
    assert!(!verdict(vec![test(b"ax", 1), test(b"b", 0)], 1));
    assert!(!verdict(vec![test(b"b", 0)], 1));
    assert!(
        check_words(&network, &Words { gates: Vec::new(), sums: vec![None; network.nodes.len()] })
            .is_err()
    );
}
