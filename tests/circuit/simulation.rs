//! The Verilog under Icarus, clock by clock, against the scanner.

use std::fmt::Write;

use fastrand::Rng;
use procfold::{Automaton, CircuitOptions, CircuitStyle, CircuitTarget, LoadOptions, Scanner};

use crate::common::Sandbox;
use crate::{has, patterns, tool, with_file};

/// Prints the clock and the gathered hits at each `done`.
const BENCH: &str = r#"
module bench;
  parameter CLOCKS = 1, RULES = 1;
  reg clk = 0;
  reg [10:0] clocks [0:CLOCKS - 1], ports;
  reg [RULES - 1:0] seen;
  wire [RULES - 1:0] hit;
  wire done;
  integer now;
  matcher matcher (clk, ports[10], ports[9], ports[8], ports[7:0], hit, done);
  initial begin
    $readmemb("clocks", clocks);
    for (now = 0; now < CLOCKS; now = now + 1) begin
      ports = clocks[now];
      #1 seen = ports[10] ? 0 : seen | hit;
      if (done !== 0 && !ports[10]) begin
        $display("%0d %b", now, seen);
        seen = 0;
      end
      #1 clk = 1;
      #1 clk = 0;
    end
  end
endmodule
"#;

/// `rst`, `valid`, `last` and `data`. What the contract leaves open is unknown.
const RESET: &str = "1xxxxxxxxxx";
const IDLE: &str = "00xxxxxxxxx";
const END: &str = "011xxxxxxxx";

type Payload = fn(&mut Rng) -> Vec<u8>;

/// The ports on each clock, and what the bench should print.
fn stimulus(
    input: &Automaton,
    latency: usize,
    payload: Payload,
    rng: &mut Rng,
) -> (Vec<String>, String) {
    let (mut clocks, mut expected) = (vec![RESET.to_owned(); 8], String::new());
    let mut scanner = Scanner::new(input);
    for _ in 0..60 {
        let payload = payload(rng);
        let beats = payload.iter().map(|byte| format!("010{byte:08b}"));
        if rng.u8(..8) == 0 {
            clocks.extend(vec![IDLE.to_owned(); latency]);
            clocks.extend(beats.chain(vec![RESET.to_owned(); 8]));
            continue;
        }
        for beat in beats.chain([END.to_owned()]) {
            clocks
                .extend(vec![IDLE.to_owned(); if rng.u8(..5) == 0 { rng.usize(1..4) } else { 0 }]);
            clocks.push(beat);
        }
        let hits = scanner.scan(&payload);
        let bit = |rule: &String| if hits.contains(&rule.as_str()) { '1' } else { '0' };
        let bits: String = input.rule_ids().iter().rev().map(bit).collect();
        writeln!(expected, "{} {bits}", clocks.len() - 1 + latency).unwrap();
    }
    clocks.extend(vec![IDLE.to_owned(); 8]);
    (clocks, expected)
}

#[test]
fn circuits_match_through_idle_clocks_empty_payloads_and_resets() {
    if !has(&["iverilog", "vvp"]) {
        return;
    }
    let (sandbox, mut rng) = (with_file("bench.v", BENCH), Rng::with_seed(1));
    for round in 0..36 {
        let text = patterns::set(&mut rng) + "13:/^$/\n14:/x*/\n";
        let mut options = CircuitOptions::default();
        options.target = [CircuitTarget::Xilinx, CircuitTarget::Generic][round % 2];
        options.style = if round % 6 < 5 { CircuitStyle::Best } else { CircuitStyle::OneHot };
        simulate(&sandbox, &text, &options, patterns::payload, &mut rng);
    }
}

#[test]
fn a_circuit_matches_unicode_rules_on_valid_and_invalid_text() {
    if !has(&["iverilog", "vvp"]) {
        return;
    }
    let text = "1:/\\p{Cyrillic}{2}.$/8\n2:/(?<!я)k€?\\d/8iW\n3:/^[^я]{3}/8\n";
    let payload: Payload = |rng| {
        let pieces = "яЯяkK\u{212a}€1٣😀".split_inclusive(|_| true).map(str::as_bytes);
        let pieces: Vec<_> = pieces.chain([&b"\xd1"[..], b"\x8f"]).collect();
        (0..rng.usize(..12)).flat_map(|_| pieces[rng.usize(..pieces.len())]).copied().collect()
    };
    let (sandbox, rng) = (with_file("bench.v", BENCH), &mut Rng::with_seed(1));
    let printed = simulate(&sandbox, text, &CircuitOptions::default(), payload, rng);
    assert!(
        [" 001\n", " 010\n", " 100\n", " 000\n"].iter().all(|it| printed.contains(it)),
        "{printed}"
    );
}

/// Checks the circuit of these patterns, and gives what the bench has printed.
fn simulate(
    sandbox: &Sandbox,
    text: &str,
    options: &CircuitOptions,
    payload: Payload,
    rng: &mut Rng,
) -> String {
    let input =
        Automaton::from_bytes(text.as_bytes(), "set.pcre", &LoadOptions::default()).unwrap();
    let circuit = procfold::circuit(&input, options).unwrap();

    let (clocks, expected) = stimulus(&input, circuit.report.latency as usize, payload, rng);
    std::fs::write(sandbox.path("matcher.v"), circuit.verilog).unwrap();
    std::fs::write(sandbox.path("clocks"), clocks.join("\n")).unwrap();
    let sizes =
        format!("-Pbench.CLOCKS={} -Pbench.RULES={}", clocks.len(), circuit.report.hits.len());
    tool(sandbox, &format!("iverilog {sizes} -o bench bench.v matcher.v"));
    assert_eq!(tool(sandbox, "vvp -n bench").stdout, expected, "{options:?}\n{text}");
    expected
}
