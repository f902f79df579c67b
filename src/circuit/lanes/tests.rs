use fastrand::Rng;

use super::*;
use crate::automata::Automaton;
use crate::base::Cancel;
use crate::circuit::control::Control;
use crate::circuit::netlist::{Cell, CellId};
use crate::circuit::plan::plan;
use crate::circuit::simulation::{Payloads, check_lanes};
use crate::formats::LoadOptions;
use crate::simplify::{Level, simplify};

/// So many rules, each of which is one of so many words.
fn rule_set(rules: usize, words: usize, rng: &mut Rng) -> Automaton {
    let rule = |id| {
        let word = rng.usize(..words);
        format!("{id}:/\\x{:02x}\\x{:02x}/\n", word / 30, 100 + word % 30)
    };
    let text = "# There may be no rule.\n".to_owned() + &(0..rules).map(rule).collect::<String>();
    Automaton::from_bytes(text.as_bytes(), "set.pcre", &LoadOptions::default()).unwrap()
}

fn design(input: &Automaton, lanes: usize, bus: usize) -> Lanes {
    let (options, cancel) = (CircuitOptions { lanes, bus, ..Default::default() }, Cancel::new());
    let forms = simplify(&input.nfa().unwrap(), Level::Normal, &cancel).forms;
    let matcher = plan(&forms, &options, Control::new(&cancel)).unwrap().design.netlist;
    Lanes::around(&matcher, &options).unwrap()
}

fn simulated(design: &Lanes, input: &Automaton) -> Result<u64, String> {
    let nfa = input.nfa().unwrap();
    check_lanes(design, input, Payloads::new(&nfa, &nfa, &[]).flatten(), &Cancel::new(), &|_| {})
}

#[test]
fn lanes_of_any_shape_answer_as_the_scanner_does() {
    let mut rng = Rng::with_seed(1);
    let shapes = [
        (0, 1, 8),
        (1, 2, 16),
        (4, 1, 512),
        (16, 3, 32),
        (17, 13, 128),
        (64, 64, 256),
        (150, 10, 64),
        (200, 70, 512),
        (700, 2, 8),
    ];
    for (rules, lanes, bus) in shapes {
        let input = rule_set(rules, rules.max(1), &mut rng);
        let packets = simulated(&design(&input, lanes, bus), &input);
        assert!(
            matches!(packets, Ok(50..)),
            "{rules} rules, {lanes} lanes, {bus} bits: {packets:?}"
        );
    }
}

#[test]
fn rules_with_one_signal_share_one_flag_in_each_lane() {
    let input = rule_set(400, 20, &mut Rng::with_seed(2));
    let design = design(&input, 2, 64);
    assert_eq!(design.lane.module.net("flags").width, 20);
    simulated(&design, &input).unwrap();
}

#[test]
fn the_encoder_stays_narrow_when_many_rules_share_few_flags() {
    let input = rule_set(1500, 60, &mut Rng::with_seed(4));
    let design = design(&input, 2, 64);
    assert!(design.shape.sections.len() > design.shape.rows + 10);
    assert!(design.top.module.net("rules").width < 100);
    simulated(&design, &input).unwrap();
}

#[test]
fn sections_hold_every_rule_and_rows_fit_a_nearly_full_queue() {
    // This is more than the longest pipeline between a queue's level and its input.
    const ON_THEIR_WAY: usize = 16;
    let mut rng = Rng::with_seed(5);
    for (rules, lanes) in (1..40_000).step_by(397).zip([1, 10, 64, 256].into_iter().cycle()) {
        let signals = rng.usize(1..=2 * rules);
        let hits: Vec<_> = (0..rules).map(|_| CellId::new(rng.usize(..signals)).into()).collect();
        let shape = Shape::new(&hits, &CircuitOptions { lanes, bus: 512, ..Default::default() });
        assert!(shape.sections.iter().flat_map(|it| it.rules.clone()).eq(0..rules));
        for section in &shape.sections {
            let mut flags = shape.flag_of_rule[section.rules.clone()].iter();
            assert!(flags.all(|flag| flag / shape.columns <= section.row));
        }
        assert!(shape.rows + ON_THEIR_WAY < queue::SPARE_WORDS);
    }
}

/// Damages the registers of one net, in the lane or around it.
fn fault_after(is_in_lane: bool, net: &str, damage: fn(&mut Cell), lanes: usize) -> String {
    let input = rule_set(60, 50, &mut Rng::with_seed(3));
    let mut design = design(&input, lanes, 32);
    simulated(&design, &input).unwrap();
    let part = if is_in_lane { &mut design.lane } else { &mut design.top };
    for bit in part.bits(part.module.net(net)).to_vec() {
        damage(&mut part.netlist.cells[bit.cell.index()].0);
    }
    simulated(&design, &input).expect_err(net)
}

#[test]
fn the_simulation_finds_a_queue_that_overflows() {
    let never: fn(&mut Cell) = |cell| *cell = Cell::Or(Vec::new());
    fault_after(true, "buffer_is_nearly_full", never, 2);
    fault_after(true, "rows_is_nearly_full", never, 1);
    fault_after(false, "order_is_nearly_full", never, 8);
    fault_after(false, "rows_is_nearly_full", never, 2);
}

#[test]
fn the_simulation_finds_a_lost_reset_and_a_broken_handshake() {
    let no_reset: fn(&mut Cell) = |cell| {
        if let Cell::Register { reset, .. } = cell {
            *reset = None;
        }
    };
    assert!(fault_after(true, "flags", no_reset, 2).contains("is wrong about rule"));
    fault_after(false, "count", no_reset, 2);

    let no_enable: fn(&mut Cell) = |cell| {
        if let Cell::Register { enable, .. } = cell {
            *enable = None;
        }
    };
    assert!(fault_after(false, "output_beat", no_enable, 2).contains("before it is taken"));
}
