#[path = "../../tests/circuit/patterns.rs"]
mod patterns;

use std::any::Any;
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::sync::Mutex;

use fastrand::Rng;

use super::costs::Costs;
use super::graph::{Bound, Gate, Logic, Network, Trigger};
use super::netlist::{Cell, Netlist, lower};
use super::passes::{calls, counters, paths};
use super::proof::{check_calls, check_counters, check_logic};
use super::*;
use crate::automata::{Body, Nfa, NfaBuilder, RuleId, Size, StateId, SymbolSet, Tag, random};
use crate::formats::LoadOptions;

fn compiled(patterns: &str) -> Automaton {
    Automaton::from_bytes(patterns.as_bytes(), "set.pcre", &LoadOptions::default()).unwrap()
}

/// With all that the passes propose, whether or not it pays. Adds their kinds to `used`.
fn with_all_passes(nfa: &Nfa, target: CircuitTarget, used: &mut BTreeSet<String>) -> Netlist {
    let (costs, network) = (Costs::of(target), Network::from_nfa(nfa).unwrap());
    let repeats = counters::find(&network, costs);
    let counted = counters::rewrite(&network, &repeats);
    check_counters(&network, &counted, &repeats).unwrap();
    let calls = calls::choices(&counted, costs, true, &Cancel::new()).pop().unwrap();
    let (called, procedures) = calls::rewrite(&counted, &calls);
    check_calls(&counted, &called, &procedures).unwrap();
    let logic = paths::shared(&called, costs, &Cancel::new(), &|_| {}).unwrap();
    check_logic(&called, &logic).unwrap();
    used.extend(repeats.iter().map(|repeat| format!("{:?}", repeat.kind)));
    used.extend(calls.iter().map(|call| match call.trigger {
        Trigger::Loop => "Loop".into(),
        Trigger::Delimiter { .. } => "Delimiter".into(),
        Trigger::Exclusive(_) => "Exclusive".into(),
    }));
    lower(&called, &logic, costs)
}

/// Simulates 256 payloads.
fn assert_matches(netlist: &Netlist, input: &Automaton, mut payload: impl FnMut() -> Vec<u8>) {
    let batches = (0..128).map(|_| vec![payload(), payload()]);
    assert_eq!(simulation::check(netlist, input, batches, &Cancel::new(), &|_| {}), Ok(1 + 256));
}

fn simulated(netlist: &Netlist, input: &Automaton) -> Result<u64, String> {
    let nfa = input.nfa().unwrap();
    simulation::check(netlist, input, Payloads::new(&nfa, &nfa, &[]), &Cancel::new(), &|_| {})
}

#[test]
fn every_pass_matches_as_the_scanner_does() {
    let (mut rng, mut used) = (Rng::with_seed(1), BTreeSet::new());
    for _ in 0..60 {
        let input = compiled(&patterns::set(&mut rng));
        let nfa = input.nfa().unwrap();
        for target in [CircuitTarget::Xilinx, CircuitTarget::Generic] {
            let netlist = with_all_passes(&nfa, target, &mut used);
            assert_matches(&netlist, &input, || patterns::payload(&mut rng));
            simulated(&netlist, &input).unwrap();
        }
    }
    let kinds = ["Delimiter", "Exact", "SharedExits", "Exclusive", "Loop", "AtLeast"];
    assert!(kinds.iter().all(|&kind| used.contains(kind)), "{used:?}");
}

#[test]
fn a_range_that_is_entered_at_every_rung_becomes_a_counter() {
    let mut text =
        String::from("@SRA\n%Initial s\n%Match 1 hit\ns [0-255] */* s\nr30 98 */* hit\n");
    for rung in 0..=30 {
        text += &format!("s 61 */* r{rung}\nr{rung} 97 */* r{}\n", rung + 1);
    }
    let input =
        Automaton::from_bytes(text.as_bytes(), "range.sra", &LoadOptions::default()).unwrap();
    let mut used = BTreeSet::new();
    let netlist = with_all_passes(&input.nfa().unwrap(), CircuitTarget::Xilinx, &mut used);
    assert!(used.contains("SharedEntries"), "{used:?}");
    let mut rng = Rng::with_seed(2);
    assert_matches(&netlist, &input, || format!("=a={}b", "a".repeat(rng.usize(..40))).into());
}

#[test]
fn a_ladder_that_leads_into_another_becomes_a_counter_in_any_order_of_states() {
    let nfa = compiled("1:/k[a-z]{0,40}[ ]{0,30}=/\n").nfa().unwrap().into_owned();
    let reversed = nfa.renamed(&nfa.states().rev().map(Some).collect::<Vec<_>>());
    for nfa in [nfa, reversed] {
        let network = Network::from_nfa(&nfa).unwrap();
        assert_eq!(counters::find(&network, Costs::of(CircuitTarget::Generic)).len(), 2);
    }
}

#[test]
fn any_automaton_over_bytes_gives_a_right_circuit() {
    let mut rng = Rng::with_seed(3);
    for round in 0..400 {
        let nfa = random::nfa(&mut rng, 9, 3);
        let target = [CircuitTarget::Xilinx, CircuitTarget::Generic][round % 2];
        let netlist = with_all_passes(&nfa, target, &mut BTreeSet::new());
        let payload = || (0..rng.usize(..8)).map(|_| rng.u8(..3)).collect();
        assert_matches(&netlist, &Automaton::new(Body::Nfa(nfa)), payload);
    }
}

/// A few long chains that start and end anywhere, also in themselves and in each other. Some have
/// an exit or an entry at every state, and there are stray edges, loops, tags and initial states.
fn with_odd_chains(rng: &mut Rng) -> Nfa {
    let (length, chains) = (rng.u32(18..24), rng.u32(1..4));
    let count = 3 + length * chains;
    let mut nfa = NfaBuilder { state_count: count as usize, ..NfaBuilder::default() };
    let labels = [(0, 0), (1, 1), (0, 1), (0, 255)];
    let labels = labels.map(|range| nfa.labels.intern(&SymbolSet::from_ranges([range])));
    let any = |rng: &mut Rng| {
        let first = 3 + length * rng.u32(..chains);
        [rng.u32(..3), rng.u32(..3), first, first + length - 1, rng.u32(..count)][rng.usize(..5)]
    };
    let mut edges = Vec::from_iter(rng.bool().then_some((0, 3, 0)));
    for first in (3..count).step_by(length as usize) {
        let (last, own, other) = (first + length - 1, rng.usize(..4), rng.usize(..4));
        let (source, target) = (if first == 3 { 0 } else { any(rng) }, any(rng));
        let (entries, exits) = [(first, last), (last, last), (first, first)][rng.usize(..3)];
        edges.extend((first..last).map(|state| (state, own, state + 1)));
        edges.extend((first..=entries).map(|state| (source, other, state)));
        edges.extend((exits..=last).map(|state| (state, other, target)));
        edges.extend([(last, rng.usize(..4), 1), (last, own, last)].get(rng.usize(..4)));
    }
    edges.extend((0..rng.u8(..4)).map(|_| (any(rng), rng.usize(..4), any(rng))));
    nfa.edges =
        edges.iter().map(|&(a, label, b)| (StateId(a), labels[label], StateId(b))).collect();
    nfa.initial = vec![StateId(0), StateId(if rng.bool() { 0 } else { any(rng) })];
    nfa.rules = vec!["rule".into()];
    let tags = [Tag::Match(RuleId(0)), Tag::MatchAtEnd(RuleId(0)), Tag::Final];
    nfa.tags = [1, 2, any(rng)].map(|state| (StateId(state), tags[rng.usize(..3)])).into();
    nfa.build()
}

#[test]
fn odd_ladders_and_cycles_give_right_counters() {
    let (mut rng, mut used) = (Rng::with_seed(5), BTreeSet::new());
    for round in 0..300 {
        let nfa = with_odd_chains(&mut rng);
        let target = [CircuitTarget::Xilinx, CircuitTarget::Generic][round % 2];
        let netlist = with_all_passes(&nfa, target, &mut used);
        let stretch = |rng: &mut Rng| vec![rng.u8(..3); [1, 1, rng.usize(..26)][rng.usize(..3)]];
        let payload = || (0..rng.usize(..7)).flat_map(|_| stretch(&mut rng)).collect();
        assert_matches(&netlist, &Automaton::new(Body::Nfa(nfa)), payload);
    }
    let kinds = ["Exact", "AtLeast", "SharedExits", "SharedEntries"];
    assert!(kinds.iter().all(|&kind| used.contains(kind)), "{used:?}");
}

#[test]
fn the_simulation_finds_a_delay_that_is_one_beat_too_long() {
    let input = compiled("1:/user=[^&]{40};/\n2:/^get \\/admin$/i\n");
    let nfa = input.nfa().unwrap();
    let right = with_all_passes(&nfa, CircuitTarget::Xilinx, &mut BTreeSet::new());
    let mut netlist = right.clone();
    let delays = netlist.cells.iter_mut().filter_map(|(cell, _)| match cell {
        Cell::Delay { beats, .. } => Some(beats),
        _ => None,
    });
    *delays.max().unwrap() += 1;
    assert!(simulated(&right, &input).is_ok());
    let fault = simulated(&netlist, &input).unwrap_err();
    assert!(fault.contains("wrong about rule 1"), "{fault}");
}

#[test]
fn the_simulation_finds_any_counter_whose_bound_is_off_by_one() {
    let input =
        compiled("1:/a[0-9]{0,90};/\n2:/b[x-z]{70};/\n3:/c[^;c]{600,};/\n4:/d[k-p]{200}/\n");
    let (nfa, costs) = (input.nfa().unwrap(), Costs::of(CircuitTarget::Xilinx));
    let counters = counters::find(&Network::from_nfa(&nfa).unwrap(), costs);
    let right = with_all_passes(&nfa, CircuitTarget::Xilinx, &mut BTreeSet::new());
    let comparisons = right.ids().filter(|&id| matches!(right[id], Cell::CountIs(..)));
    let comparisons: Vec<_> = comparisons.collect();
    assert_eq!((counters.len(), comparisons.len()), (4, 4));
    for (id, change) in comparisons.into_iter().flat_map(|id| [(id, -1), (id, 1)]) {
        let mut netlist = right.clone();
        if let Cell::CountIs(_, steps) = &mut netlist.cells[id.index()].0 {
            *steps = steps.wrapping_add_signed(change);
        }
        let payloads = Payloads::new(&nfa, &nfa, &counters);
        let verdict = simulation::check(&netlist, &input, payloads, &Cancel::new(), &|_| {});
        assert!(verdict.is_err(), "{:?} {change}", right[id]);
    }
}

#[test]
fn the_simulation_finds_a_fault_in_the_logic_behind_the_ports() {
    let input = compiled("1:/^abc$/\n2:/x[0-9]+y/\n");
    let right = with_all_passes(&input.nfa().unwrap(), CircuitTarget::Xilinx, &mut BTreeSet::new());
    let reads_a_port = |id| match &right[id] {
        Cell::And(bits) | Cell::Or(bits) => matches!(right[bits[0].cell], Cell::Input(_)),
        _ => false,
    };
    let gates: Vec<_> = right.ids().filter(|&id| reads_a_port(id)).collect();
    assert_eq!(gates.len(), 3);
    for (id, operand) in gates.into_iter().flat_map(|id| [(id, 0), (id, 1), (id, 2)]) {
        let mut netlist = right.clone();
        if let Cell::And(bits) | Cell::Or(bits) = &mut netlist.cells[id.index()].0 {
            bits[operand] = !bits[operand];
        }
        assert!(simulated(&netlist, &input).is_err(), "{:?} {operand}", right[id]);
    }
}

/// Patterns like those of protein motifs: short gaps, and many classes that each occur only once.
fn motifs(rng: &mut Rng) -> String {
    let groups = ["LIV", "FY", "ST", "DE", "KR", "G", "A", "C", "H", "NQ", "P", "W"];
    let item = |rng: &mut Rng| {
        let count = [1, 1, 1, 3, 3][rng.usize(..5)];
        let letters: String = (0..count).map(|_| groups[rng.usize(..groups.len())]).collect();
        let gap = ["", "", ".", "..", ".{3}", ".{5}"][rng.usize(..6)];
        format!("{gap}[{}{letters}]", if rng.u8(..10) == 0 { "^" } else { "" })
    };
    let pattern = |_| format!("/{}/\n", (0..9).map(|_| item(rng)).collect::<String>());
    (0..60).map(pattern).collect()
}

#[test]
fn patterns_without_common_words_test_rare_classes_as_unions() {
    let input = compiled(&motifs(&mut Rng::with_seed(6)));
    let network = Network::from_nfa(&input.nfa().unwrap()).unwrap();
    for costs in [CircuitTarget::Xilinx, CircuitTarget::Generic].map(Costs::of) {
        let logic = paths::shared(&network, costs, &Cancel::new(), &|_| {}).unwrap();
        let unions = logic.gates.iter().filter(|gate| matches!(gate, Gate::Union(..))).count();
        assert!(unions > 40, "{unions}");
        check_logic(&network, &logic).unwrap();
        simulated(&lower(&network, &logic, costs), &input).unwrap();
    }
}

#[test]
fn joined_gaps_match_as_the_scanner_does() {
    let input =
        compiled(&String::from_iter((0x80..0xa0).map(|it| format!("/\\x{it:x}..b.c...d/\n"))));
    let network = Network::from_nfa(&input.nfa().unwrap()).unwrap();
    let costs = Costs::of(CircuitTarget::Xilinx);
    let netlist =
        lower(&network, &paths::shared(&network, costs, &Cancel::new(), &|_| {}).unwrap(), costs);
    simulated(&netlist, &input).unwrap();
    // Each payload is a match, but for one newline, which no gap takes.
    let mut at = 0;
    assert_matches(&netlist, &input, || {
        let mut payload = *b"\x81..b.c...d.";
        at += 1;
        payload[at % payload.len()] = b'\n';
        payload.into()
    });
}

#[test]
fn the_calls_of_a_large_network_are_proved() {
    let mut rng = Rng::with_seed(7);
    let tails = ["=[^&]*(script|onload)", "\\s+[a-z]+\\s+from", ": Basic [a-z]{8}="];
    let pattern = |at: usize| {
        let name: String = (0..40).map(|_| rng.lowercase()).collect();
        format!("/{name}{}/\n", tails[at % tails.len()])
    };
    let input = compiled(&(0..1100).map(pattern).collect::<String>());
    let network = Network::from_nfa(&input.nfa().unwrap()).unwrap();
    assert!(network.nodes.len() > tuning::calls::MOST_ENTRIES + 2000);
    let costs = Costs::of(CircuitTarget::Xilinx);
    let chosen = calls::choices(&network, costs, false, &Cancel::new()).pop().unwrap();
    assert!(chosen.len() > 300, "{}", chosen.len());
    let (called, procedures) = calls::rewrite(&network, &chosen);
    check_calls(&network, &called, &procedures).unwrap();
}

#[test]
fn of_the_large_forms_only_the_smallest_is_built() {
    let form = |states, edges| Size { states, edges, ..Size::default() };
    let most = tuning::plan::MOST_EDGES_TO_COMPARE;
    assert_eq!(plan::origins(&[form(9, most), form(5, 5), form(9, most + 1)]), [0, 1]);
    assert_eq!(plan::origins(&[form(most, most + 1), form(9, most + 2), form(9, most + 3)]), [1]);
}

#[test]
fn the_savings_of_the_passes_add_up() {
    let mut rng = Rng::with_seed(4);
    for _ in 0..8 {
        let report = circuit(&compiled(&patterns::set(&mut rng)), &CircuitOptions::default())
            .unwrap()
            .report;
        let saved = |part: fn(&FormSaving) -> i64| report.forms.iter().map(part).sum::<i64>();
        let (before, after) = (report.one_hot, report.estimate);
        assert_eq!(before.luts as i64 - saved(|form| form.luts_saved), after.luts as i64);
        assert_eq!(
            before.flip_flops as i64 - saved(|form| form.flip_flops_saved),
            after.flip_flops as i64
        );
        assert!(2 * after.luts + after.flip_flops <= 2 * before.luts + before.flip_flops);
    }
}

#[test]
fn cancelling_drops_the_circuit_and_a_time_limit_leaves_a_larger_one() {
    let (input, options) = (compiled("1:/user=[^&]{200}/\n"), CircuitOptions::default());
    let (full, cancel) = (circuit(&input, &options).unwrap().report, Cancel::new());
    let hurried = cancellable_circuit(&input, &options, &cancel, Some(Duration::ZERO));
    let hurried = hurried.unwrap().unwrap().report;
    assert!(hurried.stopped_early && !full.stopped_early);
    assert!(hurried.estimate.flip_flops > 200 && full.estimate.flip_flops < 50);
    assert!(hurried.verified.payloads > 1_000);

    cancel.cancel();
    assert!(cancellable_circuit(&input, &options, &cancel, None).unwrap().is_none());
}

#[test]
fn progress_goes_through_every_stage_and_ends_at_the_size_of_the_circuit() {
    let (input, told) = (compiled("1:/user=[^&]{200}/\n"), Mutex::new(Vec::new()));
    let progress = |progress| told.lock().unwrap().push(progress);
    let report = watched_circuit(&input, &CircuitOptions::default(), &progress).unwrap().report;
    let told = told.into_inner().unwrap();
    let stages: Vec<_> = told.chunk_by(|a, b| a.stage == b.stage).collect();
    let names: Vec<_> = stages.iter().map(|stage| stage[0].stage).collect();
    assert_eq!(names, ["simplify", "one-hot", "runs", "words", "calls", "verify", "simulate"]);
    assert!(stages.iter().all(|stage| stage.is_sorted_by_key(|it| it.done)));
    assert!(told.iter().all(|it| (0.0..=1.0).contains(&it.done)));
    assert_eq!(stages[2][0].best, report.one_hot.luts);
    assert_eq!(told.last().map(|it| (it.best, it.done > 0.9)), Some((report.estimate.luts, true)));
}

type Damage = (&'static str, Box<dyn Fn(&mut dyn Any)>);

thread_local! {
    /// The step whose result is to be damaged on this thread, and how.
    static DAMAGE: RefCell<Option<Damage>> = const { RefCell::new(None) };
}

pub(super) fn damaged<T: 'static>(step: &str, mut made: T) -> T {
    DAMAGE.with_borrow(|damage| {
        damage.iter().filter(|it| it.0 == step).for_each(|it| it.1(&mut made))
    });
    made
}

/// The error that `circuit` gives when `step` returns a result that `damage` has changed.
fn fault_after<T: 'static>(step: &'static str, damage: fn(&mut T)) -> String {
    let rule = |at| format!("{at}:/p{at}=[^&]*(script|onload|onerror)/\n");
    let input = compiled(&((1..6).map(rule).collect::<String>() + "9:/x=a.{0,40};/s\n"));
    DAMAGE.set(None);
    assert!(circuit(&input, &CircuitOptions::default()).is_ok());
    DAMAGE.set(Some((step, Box::new(move |made| damage(made.downcast_mut().unwrap())))));
    match circuit(&input, &CircuitOptions::default()) {
        Err(Error::Verification(fault)) => fault,
        other => panic!("the damage after {step} gave {:?}", other.map(|made| made.report)),
    }
}

#[test]
fn a_wrong_result_of_any_step_fails_verification() {
    let fault = fault_after("counters", |network: &mut Network| {
        let repeats = network.nodes.iter_mut().filter_map(|node| node.repeat.as_mut());
        repeats
            .filter(|it| it.bound == Bound::AtMost(40))
            .for_each(|it| it.bound = Bound::AtMost(39));
    });
    assert!(fault.contains("AtMost(39)) should be"), "{fault}");

    let fault = fault_after("calls", |network: &mut Network| {
        network.nodes.iter_mut().flat_map(|node| &mut node.inputs).for_each(|it| it.guard = None);
    });
    assert!(fault.contains("should be") && fault.contains("guard: Some"), "{fault}");

    let fault = fault_after("paths", |logic: &mut Logic| {
        logic.sums.iter_mut().flatten().take(1).for_each(|sum| sum.delay += 1);
    });
    assert!(fault.contains("do not compute it"), "{fault}");

    let fault = fault_after("lowering", |netlist: &mut Netlist| netlist.hits.swap(0, 1));
    assert!(fault.contains("is wrong about rule"), "{fault}");
}
