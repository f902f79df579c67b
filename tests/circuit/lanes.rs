//! The module with lanes under Icarus, against the scanner, and what the command says of it.

use std::fmt::Write;

use fastrand::Rng;
use procfold::{Automaton, CircuitOptions, CircuitTarget, Error, LoadOptions, Scanner};

use crate::{has, patterns, tool, with_file};

/// Plays a script of beats and resets, and prints each beat of the output and each broken rule of
/// AXI4-Stream. After every reset it takes no answer for `BLOCKED` clocks, so that the queues fill.
const BENCH: &str = r#"
module bench;
  parameter BITS = 8, STEPS = 1, BLOCKED = 0, ANSWERS = 0;
  localparam TOP = BITS + BITS / 8;
  reg [TOP + 1:0] script [0:STEPS];
  reg [TOP:0] beat;
  reg [32:0] offered;
  reg clk = 0, running = 0, valid = 0, ready = 0, was_offered = 0;
  integer now = 0, since_reset = -16, step = 0, answers = 0, silent = 0;
  wire taken, out_valid;
  wire [32:0] out;
  matcher_axis circuit (.aclk(clk), .aresetn(running), .s_axis_tvalid(valid), .s_axis_tready(taken),
    .s_axis_tdata(beat[BITS - 1:0]), .s_axis_tkeep(beat[TOP - 1:BITS]), .s_axis_tlast(beat[TOP]),
    .m_axis_tvalid(out_valid), .m_axis_tready(ready), .m_axis_tdata(out[31:0]), .m_axis_tlast(out[32]));
  initial $readmemb("script", script, 0, STEPS - 1);
  always #1 clk = !clk;
  always @(posedge clk) begin
    if (^{taken, out_valid} === 1'bx) $display("a handshake is unknown");
    if (!running && (out_valid || taken)) $display("tvalid or tready is high in a reset");
    if (BLOCKED && since_reset == BLOCKED && (taken || !valid)) $display("the input has not stopped");
    if (running && was_offered && {out_valid, out} !== {1'b1, offered}) $display("a beat changed");
    {was_offered, offered} = {out_valid && !ready, out};
    if (out_valid && ready) $display("%0s %0d", out[32] ? "count" : "hit", out[31:0]);
    answers = answers + (out_valid && ready && out[32]);
    silent = out_valid && ready || valid && taken ? 0 : silent + 1;
    step = step + (valid && taken);
    since_reset = since_reset + 1;
    if (step < STEPS && script[step][TOP + 1]) begin
      $display("reset");
      {step, since_reset, answers} = {step + 32'd1, -32'd16, 32'd0};
    end
    running <= since_reset >= 0;
    if (!valid || taken || since_reset < 0) begin
      now = since_reset > 0 && step < STEPS && $random % 5 != 0;
      {valid, beat} <= now ? {1'b1, script[step][TOP:0]} : {1'b0, {TOP + 1{1'bx}}};
    end
    ready <= since_reset > BLOCKED && $random % 4 != 0;
    if (step == STEPS && answers >= ANSWERS && silent > 200 || silent > 20000) $finish(0);
  end
endmodule
"#;

/// Rules that share their bit of `hit` with rules far before them, that fill several rows of flags,
/// and that all match one payload.
fn many_rules() -> (Automaton, Vec<u8>) {
    let word = |at: usize| format!("{}{};", ["a", "b"][at % 2], at * at % 61);
    let text: String = (0..90).map(|at| format!("{at}:/{}/\n", word(at))).collect();
    (
        compiled(&(text + "90:/x*/\n91:/;$/\n")),
        (0..90).flat_map(|at| word(at).into_bytes()).collect(),
    )
}

fn compiled(text: &str) -> Automaton {
    Automaton::from_bytes(text.as_bytes(), "set.pcre", &LoadOptions::default()).unwrap()
}

fn with_lanes(lanes: usize, bus: usize, target: CircuitTarget) -> CircuitOptions {
    let mut options = CircuitOptions::default();
    (options.lanes, options.bus, options.target) = (lanes, bus, target);
    options
}

/// The script's lines for one packet. Bytes that the beat does not keep are unknown.
fn beats(payload: &[u8], width: usize, rng: &mut Rng) -> Vec<String> {
    let mut parts: Vec<&[u8]> = payload.chunks(width).collect();
    parts.extend(
        (parts.is_empty() || payload.len().is_multiple_of(width) && rng.bool()).then_some(&[][..]),
    );
    let line = |(at, part): (usize, &&[u8])| {
        let (last, missing) = (u8::from(at + 1 == parts.len()), width - part.len());
        let keep = "0".repeat(missing) + &"1".repeat(part.len());
        let data: String = part.iter().rev().map(|byte| format!("{byte:08b}")).collect();
        format!("0{last}{keep}{}{data}", "x".repeat(8 * missing))
    };
    parts.iter().enumerate().map(line).collect()
}

/// Sends each list of packets. All lists but the last are ended by a reset before their last beat.
fn assert_answers(
    input: &Automaton,
    options: &CircuitOptions,
    blocked: usize,
    lists: &[Vec<Vec<u8>>],
) {
    let (sandbox, mut rng) = (with_file("bench.v", BENCH), Rng::with_seed(2));
    let circuit = procfold::circuit(input, options).unwrap();
    let (mut scanner, mut script, mut expected) = (Scanner::new(input), Vec::new(), Vec::new());
    for packets in lists {
        if let Some(last_beat) = script.last_mut() {
            *last_beat = format!("1{}", "0".repeat(options.bus + options.bus / 8 + 1));
        }
        let mut answers = String::new();
        for payload in packets {
            script.extend(beats(payload, options.bus / 8, &mut rng));
            let hits = scanner.scan(payload);
            let bits = circuit.report.hits.iter().enumerate().filter(|it| hits.contains(&&**it.1));
            bits.for_each(|(bit, _)| writeln!(answers, "hit {bit}").unwrap());
            writeln!(answers, "count {}", hits.len()).unwrap();
        }
        expected.push(answers);
    }

    std::fs::write(sandbox.path("lanes.v"), circuit.verilog).unwrap();
    std::fs::write(sandbox.path("script"), script.join("\n")).unwrap();
    let answers = lists.last().unwrap().len();
    let sizes = [
        ("BITS", options.bus),
        ("STEPS", script.len()),
        ("BLOCKED", blocked),
        ("ANSWERS", answers),
    ];
    let sizes = sizes.map(|(name, value)| format!("-Pbench.{name}={value}")).join(" ");
    tool(&sandbox, &format!("iverilog {sizes} -o bench bench.v lanes.v"));
    let printed = tool(&sandbox, "vvp -n bench").stdout;
    let got: Vec<&str> = printed.split("reset\n").collect();
    assert_eq!(got.len(), lists.len(), "{options:?}");
    // A reset may come before the last answers.
    assert!(
        got.iter().zip(&expected).all(|(got, all)| all.starts_with(got)),
        "{options:?}\n{printed}"
    );
    assert_eq!(got.last().copied(), expected.last().map(String::as_str), "{options:?}");
}

#[test]
fn nothing_outlasts_a_reset_in_the_middle_of_a_packet() {
    if !has(&["iverilog", "vvp"]) {
        return;
    }
    let mut rng = Rng::with_seed(1);
    for (round, (lanes, bus)) in
        [(1, 8), (3, 16), (2, 32), (5, 64), (3, 128), (2, 512)].into_iter().enumerate()
    {
        let input = compiled(&(patterns::set(&mut rng) + "13:/^$/\n14:/^ab/\n15:/==ab/\n"));
        let mut list = |count: usize| {
            // The reset cuts off all but the start of a match, which the next packet would complete.
            let (first, cut) = (b"ab".to_vec(), vec![b'='; 2 * bus / 8 + 1]);
            let middle = (0..count).map(|_| patterns::payload(&mut rng));
            [first].into_iter().chain(middle).chain([cut]).collect()
        };
        let target = [CircuitTarget::Xilinx, CircuitTarget::Generic][round % 2];
        assert_answers(
            &input,
            &with_lanes(lanes, bus, target),
            0,
            &[list(9), list(0), list(3), list(30)],
        );
    }
}

#[test]
fn packets_may_be_longer_than_the_buffers_and_hit_every_rule() {
    if !has(&["iverilog", "vvp"]) {
        return;
    }
    let (input, every_rule) = many_rules();
    assert_eq!(Scanner::new(&input).scan(&every_rule).len(), 92);
    for (lanes, bus) in [(1, 8), (2, 16), (3, 64)] {
        // A buffer has 512 beats, and empties by one byte a clock while it fills.
        let long = [&every_rule[..100], &vec![b'-'; 1200 * bus / 8], &every_rule].concat();
        let packets = vec![every_rule.clone(), long, vec![], b"b1;".to_vec(), every_rule.clone()];
        assert_answers(&input, &with_lanes(lanes, bus, CircuitTarget::Generic), 0, &[packets]);
    }
}

#[test]
fn no_answer_is_lost_while_the_output_is_blocked() {
    if !has(&["iverilog", "vvp"]) {
        return;
    }
    let (input, every_rule) = many_rules();
    // The one lane fills its queue of rows. The others fill the short and the long queue of their order.
    for (lanes, count) in [(1, 1100), (8, 1100), (17, 2400)] {
        let packets = (0..count).map(|at| every_rule[at % 300..][..at % 7].to_vec()).collect();
        assert_answers(
            &input,
            &with_lanes(lanes, 32, CircuitTarget::Xilinx),
            3 * count,
            &[packets],
        );
    }
}

#[test]
fn summary_report_and_header_tell_the_same_of_the_whole() {
    let sandbox = with_file("set.pcre", "7:/user=[^&]{200}/\n8:/\\.php$/\n");
    let alone = sandbox.run("circuit set.pcre --module ids --report alone.json").exits(0);
    let ran = sandbox
        .run("circuit set.pcre --module ids --lanes 3 --bus 128 --report report.json")
        .exits(0);
    let (mut report, number) =
        (sandbox.json("report.json"), |it: &serde_json::Value| it.as_u64().unwrap());
    let whole = report.as_object_mut().unwrap().remove("lanes").unwrap();
    assert_eq!(report, sandbox.json("alone.json"));
    assert!(!alone.stdout.contains("ids_axis"));

    let [luts, lane, shared] =
        ["estimate", "lane", "shared"].map(|key| number(&whole[key]["luts"]));
    assert_eq!(luts, 3 * lane + shared);
    assert!(lane > number(&report["estimate"]["luts"]) && number(&whole["packets"]) > 100);
    // Each lane has beats of 128 + 6 bits and rows of 2. Then there are the order and the rows of all.
    let buffer_bits = 512 * (3 * (134 + 2) + 3 + 2);
    let keys = ["lanes", "bus", "bits_per_clock", "buffer_bits"];
    assert_eq!(keys.map(|key| number(&whole[key])), [3, 128, 24, buffer_bits]);
    ran.prints("module ids_axis (")
        .prints(&format!(" {luts} LUTs"))
        .says("ids_axis: 3 lanes on a bus of 128 bits, up to 24 bits a clock")
        .says("211,456 bits of block RAM");
}

#[test]
fn a_wrong_count_of_lanes_or_width_of_bus_is_refused() {
    let sandbox = with_file("set.pcre", "1:/a/\n");
    for bus in ["0", "4", "24", "1024", "wide"] {
        sandbox
            .run(&format!("circuit set.pcre --lanes 2 --bus {bus}"))
            .exits(2)
            .says("256 or 512 bits");
    }
    sandbox.run("circuit set.pcre --lanes 257").exits(2).says("to 256");
    for flags in ["--bus 128", "--bus 128 --lanes 0"] {
        sandbox.run(&format!("circuit set.pcre {flags}")).exits(2).says("--bus needs --lanes");
    }
    for (lanes, bus) in [(257, 64), (2, 24)] {
        let refused =
            procfold::circuit(&compiled("1:/a/\n"), &with_lanes(lanes, bus, CircuitTarget::Xilinx));
        assert!(matches!(refused, Err(Error::Unsupported(_))));
    }
}

#[test]
fn lanes_are_clean_under_lint() {
    if !has(&["verilator", "iverilog"]) {
        return;
    }
    let sandbox = with_file("none.pcre", "# No rules.\n");
    std::fs::write(sandbox.path("one.pcre"), "1:/x*/\n").unwrap();
    let designs = [
        "none.pcre --lanes 1 --bus 8",
        "one.pcre --lanes 2 --bus 16 --module row",
        "one.pcre --lanes 70 --bus 512 --module unit",
        "secrets.pcre --lanes 13 --bus 128 --module core",
        "web.rules --lanes 1 --target generic --module lanes",
    ];
    for design in designs {
        sandbox.run(&format!("circuit {design} -o out.v")).exits(0);
        assert_eq!(tool(&sandbox, "verilator --lint-only -Wall out.v").stderr, "", "{design}");
        assert_eq!(tool(&sandbox, "iverilog -g2005 -Wall -o out out.v").stderr, "", "{design}");
    }
}
