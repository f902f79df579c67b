use fastrand::Rng;

use super::*;
use crate::automata::{ByteSet, NfaBuilder, RuleId, StateId, SymbolSet, Tag, random};
use crate::circuit::graph::*;
use crate::circuit::passes;

fn with_calls(before: &Network, calls: &[Call]) -> Result<Network, String> {
    let (after, procedures) = passes::calls::rewrite(before, calls);
    check_calls(before, &after, &procedures).map(|()| after)
}

fn with_counter(before: &Network, repeat: &UnrolledRepeat) -> Result<Network, String> {
    let repeats = std::slice::from_ref(repeat);
    let after = passes::counters::rewrite(before, repeats);
    check_counters(before, &after, repeats).map(|()| after)
}

#[derive(Clone, Copy, PartialEq)]
enum Beat {
    Byte(u8),
    End,
    Idle,
}

fn contains(class: BeatSet, beat: Beat) -> bool {
    match beat {
        Beat::Byte(byte) => class.bytes.contains(byte),
        Beat::End => class.end,
        Beat::Idle => class.idle,
    }
}

/// The outputs that each payload makes live, by the definitions of the nodes.
fn matches(network: &Network, beats: &[Beat]) -> Vec<Vec<bool>> {
    // For each node, how many beats ago each of its entries was that the repeat has not broken.
    let mut ages: Vec<Vec<u32>> = vec![Vec::new(); network.nodes.len()];
    let mut live = vec![false; network.nodes.len()];
    let (mut found, mut seen) = (Vec::new(), vec![false; network.outputs.len()]);
    for &beat in [Beat::Idle, Beat::Idle].iter().chain(beats) {
        let before = live.clone();
        let was_live = |id: NodeId| id == ALWAYS || before[id.index()];
        for ((node, ages), live) in network.nodes.iter().zip(&mut ages).zip(&mut live) {
            ages.retain(|_| node.repeat.is_some_and(|repeat| contains(repeat.class, beat)));
            ages.iter_mut().for_each(|age| *age += 1);
            let is_taken = |input: &Input| {
                contains(input.class, beat)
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

fn class(bytes: &[u8]) -> BeatSet {
    ByteSet::from_iter(bytes.iter().copied()).into()
}

fn any_class(rng: &mut Rng) -> BeatSet {
    let mask = rng.u8(1..8);
    ByteSet::matching(|byte| byte < 3 && mask >> byte & 1 == 1).into()
}

/// State 0 is always live, or else only initial. Each word is a rule of its own, and the states of
/// its letters follow each other.
fn of_words(is_anchored: bool, words: &[Vec<BeatSet>]) -> Network {
    let mut nfa = NfaBuilder { state_count: 1, initial: vec![StateId(0)], ..Default::default() };
    let edge = |nfa: &mut NfaBuilder, source, class: BeatSet, target| {
        let label = nfa.labels.intern(&class.bytes.symbols());
        nfa.edges.push((source, label, target));
    };
    edge(
        &mut nfa,
        StateId(0),
        if is_anchored { BeatSet::NONE } else { ByteSet::ALL.into() },
        StateId(0),
    );
    for word in words {
        let mut state = StateId(0);
        for &class in word {
            let next = nfa.add_state().unwrap();
            edge(&mut nfa, std::mem::replace(&mut state, next), class, next);
        }
        nfa.tags.push((state, Tag::Match(RuleId::new(nfa.rules.len()))));
        nfa.rules.push(nfa.rules.len().to_string());
    }
    Network::from_nfa(&nfa.build()).unwrap()
}

fn letters(text: &str) -> Vec<BeatSet> {
    text.bytes().map(|byte| class(&[byte])).collect()
}

fn any_repeat(rng: &mut Rng) -> Option<Repeat> {
    let count = rng.u32(1..4);
    let bounds = [Bound::Any, Bound::Exactly(count), Bound::AtLeast(count), Bound::AtMost(count)];
    Some(Repeat { class: any_class(rng), bound: *bounds.get(rng.usize(..8))? })
}

/// Two nodes that lead to a call, the call, and an output. Half of the nodes have a repeat, a few
/// have a stray input, and the trigger may or may not suit the call.
fn with_near_call(rng: &mut Rng) -> (Network, Call) {
    let (entry, count) = (NodeId(2), rng.u32(4..7));
    let narrow =
        |rng: &mut Rng| if rng.u8(..4) > 0 { class(&[rng.u8(..3)]) } else { any_class(rng) };
    let mut network = Network::default();
    for id in 0..=count {
        let first = if rng.bool() { BeatSet::BOUNDARY } else { any_class(rng) };
        let mut inputs = vec![match id {
            0 => Input::new(ALWAYS, first),
            _ => Input::new(NodeId(id - 1), narrow(rng)),
        }];
        let stray = NodeId(rng.u32(..count));
        inputs.extend((rng.u8(..6) == 0 && stray.0 != id).then(|| Input::new(stray, narrow(rng))));
        network.add(Node::new(inputs, any_repeat(rng).filter(|_| id < count)));
    }
    network.outputs = vec![NodeId(count)];

    let on =
        network[entry].entry_class() | if rng.u8(..4) == 0 { narrow(rng) } else { BeatSet::NONE };
    let previous = if rng.bool() { BeatSet::ALL } else { !narrow(rng) };
    let trigger = if rng.bool() { Trigger::Loop } else { Trigger::Delimiter { previous, on } };
    if trigger == Trigger::Loop {
        let class = any_class(rng) | any_class(rng);
        network.nodes[entry.index()].repeat = Some(Repeat { class, bound: Bound::Any });
    }
    (network, Call { entry, body: (3..count).map(NodeId).collect(), trigger })
}

#[test]
fn whatever_call_is_accepted_changes_no_match() {
    let mut rng = Rng::with_seed(1);
    // For a loop and for a delimiter: refused, accepted, and accepted with a counter in the body.
    let mut verdicts = [[0; 3]; 2];
    for _ in 0..12_000 {
        let (network, call) = with_near_call(&mut rng);
        let after = with_calls(&network, std::slice::from_ref(&call));
        let counts = |&id: &NodeId| network[id].bound().is_some_and(|bound| bound != Bound::Any);
        let verdict = if after.is_ok() { 1 + usize::from(call.body.iter().any(counts)) } else { 0 };
        verdicts[usize::from(call.trigger != Trigger::Loop)][verdict] += 1;
        after.iter().for_each(|after| assert_same(&network, after, &mut rng, &call));
    }
    assert!(verdicts.as_flattened().iter().all(|&count| count > 100), "{verdicts:?}");
}

#[test]
fn whatever_damage_to_a_call_is_accepted_changes_no_match() {
    let (mut rng, mut refused) = (Rng::with_seed(4), 0);
    for _ in 0..20_000 {
        let (network, call) = with_near_call(&mut rng);
        let (mut after, procedures) = passes::calls::rewrite(&network, std::slice::from_ref(&call));
        if check_calls(&network, &after, &procedures).is_err() {
            continue;
        }
        let count = after.nodes.len();
        let (node, other) = (&mut after.nodes[rng.usize(..count)], NodeId::new(rng.usize(..count)));
        match (rng.u8(..5), node.inputs.first_mut()) {
            (0, Some(input)) => input.class = any_class(&mut rng),
            (1, Some(input)) => input.source = other,
            (2, Some(input)) => input.guard = input.guard.xor(Some(other)),
            (3, _) => node.trigger = node.trigger.xor(Some(other)),
            _ => node.repeat = any_repeat(&mut rng),
        }
        match check_calls(&network, &after, &procedures) {
            Ok(()) => assert_same(&network, &after, &mut rng, &call),
            Err(_) => refused += 1,
        }
    }
    assert!(refused > 500, "{refused}");
}

#[test]
fn whatever_exclusive_calls_are_accepted_change_no_match() {
    let mut rng = Rng::with_seed(2);
    let mut verdicts = [0; 2];
    for _ in 0..3000 {
        let mut classes =
            |count: usize| (0..count).map(|_| any_class(&mut rng)).collect::<Vec<_>>();
        let body = classes(2);
        let words = [2, 3].map(|before| [classes(before), body.clone(), classes(1)].concat());
        let mut network = of_words(rng.bool(), &words);
        let repeat = any_repeat(&mut rng);
        [3, 9].into_iter().for_each(|node| network.nodes[node].repeat = repeat);
        let call = |entry| Call {
            entry: NodeId(entry),
            body: vec![NodeId(entry + 1), NodeId(entry + 2)],
            trigger: Trigger::Exclusive(0),
        };
        let after = with_calls(&network, &[call(2), call(8)]);
        verdicts[usize::from(after.is_ok())] += 1;
        after.iter().for_each(|after| assert_same(&network, after, &mut rng, &"exclusive calls"));
    }
    assert!(verdicts.iter().all(|&count| count > 50), "{verdicts:?}");
}

/// A random automaton with three more states that look like a bounded repeat, but for a few stray edges.
fn with_near_repeat(rng: &mut Rng) -> (Network, Vec<NodeId>) {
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
    (Network::from_nfa(&nfa.build()).unwrap(), (count..count + 3).map(NodeId).collect())
}

#[test]
fn whatever_counter_is_accepted_changes_no_match() {
    let mut rng = Rng::with_seed(3);
    let kinds = [
        RepeatKind::Exact,
        RepeatKind::AtLeast,
        RepeatKind::SharedExits,
        RepeatKind::SharedEntries,
    ];
    let mut accepted = [0; 4];
    for _ in 0..6000 {
        let (network, nodes) = with_near_repeat(&mut rng);
        for (at, kind) in kinds.into_iter().enumerate() {
            let repeat = UnrolledRepeat { nodes: nodes.clone(), class: class(&[0]), kind };
            if let Ok(after) = with_counter(&network, &repeat) {
                accepted[at] += 1;
                assert_same(&network, &after, &mut rng, &repeat);
            }
        }
    }
    assert!(accepted.iter().all(|&count| count > 50), "{accepted:?}");
}

#[test]
fn a_wrong_call_is_refused() {
    let verdict = |is_anchored, texts: [&str; 2], trigger| {
        let call = |entry| Call { entry: NodeId(entry), body: vec![NodeId(entry + 1)], trigger };
        with_calls(&of_words(is_anchored, &texts.map(letters)), &[call(2), call(6)]).map(drop)
    };
    let (exclusive, delimiter) =
        (Trigger::Exclusive(0), Trigger::Delimiter { previous: BeatSet::ALL, on: class(b"a") });
    assert_eq!(verdict(false, ["xab1", "yab2"], delimiter), Ok(()));
    assert_eq!(verdict(false, ["xab1", "yab2"], exclusive), Ok(()));
    // The second `a` would load the latch anew.
    assert!(verdict(false, ["xaa1", "yaa2"], delimiter).unwrap_err().contains("guard may change"));
    // In `xaa` the second caller enters while the first is inside, unless both are anchored.
    assert!(verdict(false, ["xaa1", "aaa2"], exclusive).unwrap_err().contains("guard may change"));
    assert_eq!(verdict(true, ["xaa1", "aaa2"], exclusive), Ok(()));
    assert!(verdict(true, ["xab1", "yac2"], exclusive).unwrap_err().contains("differs"));
    assert!(verdict(false, ["xab1", "yab2"], Trigger::Loop).is_err());
}

#[test]
fn gates_must_multiply_out_to_the_edges() {
    let network = of_words(false, &[letters("abc")]);
    let test = |bytes: &[u8], delay| Tap { signal: Signal::Class(class(bytes)), delay };
    let verdict = |first: Vec<Tap>, delay| {
        let gates = vec![
            Gate::And(first),
            Gate::And(vec![Tap { signal: Signal::Gate(GateId(0)), delay }, test(b"c", 0)]),
        ];
        let mut sums = vec![None; network.nodes.len()];
        sums[network.outputs[0].index()] = Some(Tap::now(Signal::Gate(GateId(1))));
        check_logic(&network, &Logic { gates, sums }).is_ok()
    };
    assert!(verdict(vec![test(b"a", 1), test(b"b", 0)], 1));
    assert!(verdict(vec![test(b"ax", 1), test(b"ay", 1), test(b"b", 0)], 1));
    assert!(!verdict(vec![test(b"a", 1), test(b"b", 0)], 2));
    assert!(!verdict(vec![test(b"ax", 1), test(b"b", 0)], 1));
    assert!(!verdict(vec![test(b"b", 0)], 1));
    assert!(
        check_logic(&network, &Logic { gates: Vec::new(), sums: vec![None; network.nodes.len()] })
            .is_err()
    );
}

#[test]
fn a_union_must_have_exactly_the_bytes_of_its_edge() {
    let network = of_words(false, &[vec![class(b"abc"), class(b"z")]]);
    let verdict = |parts: [&[u8]; 2], inner, outer| {
        let union = Tap { signal: Signal::Gate(GateId(0)), delay: outer };
        let gates = vec![
            Gate::Union(parts.map(class).into(), inner),
            Gate::And(vec![union, Tap::now(Signal::Class(class(b"z")))]),
        ];
        let mut sums = vec![None; network.nodes.len()];
        sums[network.outputs[0].index()] = Some(Tap::now(Signal::Gate(GateId(1))));
        check_logic(&network, &Logic { gates, sums }).is_ok()
    };
    assert!(verdict([b"ab", b"bc"], 1, 0) && verdict([b"a", b"bc"], 0, 1));
    assert!(!verdict([b"a", b"b"], 1, 0) && !verdict([b"ab", b"cd"], 1, 0));
    assert!(!verdict([b"ab", b"bc"], 1, 1) && !verdict([b"ab", b"bc"], 0, 0));
}
