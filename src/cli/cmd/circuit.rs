//! `procfold circuit`: writes a Verilog module that matches what an automaton does.

use std::path::{Path, PathBuf};

use crate::base::Error;
use crate::base::options::OptionSet;
use crate::circuit::{CircuitReport, LanesReport, Resources, watched_circuit};
use crate::cli::args::{self, CircuitFlags, LoadFlags};
use crate::cli::console::{self, count};
use crate::cli::failure::{Failure, Outcome};
use crate::cli::progress::Bar;
use crate::cli::{input, output, summary};

const EXAMPLES: &str = "\
Examples:
  procfold circuit web.rules -o matcher.v --report matcher.json
  procfold circuit web.rules -o ids.v --module ids --target generic    For an iCE40 or ECP5
  procfold circuit web.rules -o ids.v --lanes 10 --bus 64              10 Gbit/s at 156 MHz
  procfold circuit web.rules -o plain.v --style one-hot                The usual circuit";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// A rule set, or an automaton or result over bytes; - is standard input
    input: PathBuf,
    /// The Verilog file to write; - is standard output
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    /// Also write a JSON report
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    /// The same as --no-runs, --no-words, --no-calls and --no-solvers, as a list
    #[arg(long, value_name = "PARTS", value_delimiter = ',', ignore_case = true)]
    #[arg(value_parser = ["runs", "words", "calls", "solvers"])]
    without: Vec<String>,
    /// Show only warnings and errors
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    circuit: CircuitFlags,
    #[command(flatten)]
    load: LoadFlags,
}

pub(super) fn run(args: Args) -> Outcome {
    let outputs: Vec<&Path> = [&*args.output].into_iter().chain(args.report.as_deref()).collect();
    output::check_distinct(&[&args.input], &outputs)?;
    outputs.iter().try_for_each(|path| output::check_writable(path))?;
    args::check_bus_has_lanes(args.circuit.given(), args.circuit.options().lanes)?;
    let automaton = input::load(&args.input, &args.load.options())?;
    let name = input::name(&args.input);
    let mut options = args.circuit.options();
    let switch = |part: &String| (format!("no-{}", part.to_lowercase()), vec!["true".into()]);
    options.apply(&args.without.iter().map(switch).collect()).map_err(Failure::usage)?;
    let bar = Bar::counting(&name, "LUTs", !args.quiet);
    let made = watched_circuit(&automaton, &options, &|progress| bar.show(progress))
        .map_err(|cause: Error| Failure::error(format_args!("{name}: {cause}")))?;
    drop(bar);
    output::write(&args.output, made.verilog.as_bytes())?;
    if let Some(path) = &args.report {
        output::write(path, output::json(&made.report)?.as_bytes())?;
    }
    if !args.quiet {
        console::tell(&account(&name, &made.report));
    }
    Ok(())
}

fn account(name: &str, report: &CircuitReport) -> Vec<String> {
    let CircuitReport { estimate, one_hot, .. } = report;
    let change = |saved: i64| {
        let sign = ["+", "", "-"][(saved.signum() + 1) as usize];
        format!("{sign}{}", count(saved.unsigned_abs()))
    };
    let (luts, flip_flops) = (count(estimate.luts), count(estimate.flip_flops));
    let mut lines = vec![
        format!("{name}: about {luts} LUTs and {flip_flops} flip-flops"),
        row("estimated", "LUTs", "flip-flops"),
        row("one-hot", &count(one_hot.luts), &count(one_hot.flip_flops)),
    ];
    for pass in &report.forms {
        let name = format!("{} ({})", pass.name, count(pass.count));
        lines.push(row(&name, &change(pass.luts_saved), &change(pass.flip_flops_saved)));
    }
    lines.push(row("circuit", &luts, &flip_flops));
    lines.push(format!("  latency: {} clocks from an end beat to done", report.latency));
    lines.push(format!("  hit: {}", hit_bits(&report.hits)));
    lines.extend(summary::rules_line(&report.rules).map(|line| format!("  {line}")));
    let (plan, payloads) = (report.verified.plan, count(report.verified.payloads));
    lines.push(format!("  plan: {}", summary::assurance_of(plan, &report.rules)));
    lines.push(format!("  netlist: tested against the scanner on {payloads} payloads"));
    lines.extend(report.lanes.iter().flat_map(account_of_lanes));
    lines
}

fn account_of_lanes(report: &LanesReport) -> Vec<String> {
    let LanesReport { module, lanes, bus, bits_per_clock, clocks_per_packet, .. } = report;
    let resources = |name, it: Resources| row(name, &count(it.luts), &count(it.flip_flops));
    let lanes = format!("{lanes} {}", if *lanes == 1 { "lane" } else { "lanes" });
    vec![
        format!("{module}: {lanes} on a bus of {bus} bits, up to {bits_per_clock} bits a clock"),
        row("estimated", "LUTs", "flip-flops"),
        resources("each lane", report.lane),
        resources("shared", report.shared),
        resources("in all", report.estimate),
        format!("  buffers: {} bits of block RAM", count(report.buffer_bits)),
        format!("  packets: at most one in {clocks_per_packet} clocks"),
        format!("  netlist: tested against the scanner on {} packets", count(report.packets)),
    ]
}

fn row(name: &str, luts: &str, flip_flops: &str) -> String {
    format!("  {name:<16}{luts:>9}{flip_flops:>12}")
}

fn hit_bits(rules: &[String]) -> String {
    const SHOWN: usize = 4;
    let named = rules.iter().take(SHOWN).enumerate().map(|(bit, rule)| format!("[{bit}] {rule}"));
    let named = named.collect::<Vec<_>>().join(", ");
    match rules.len() {
        0 => "one bit that stays 0, since there are no rules".into(),
        1..=SHOWN => named,
        all => format!("{named}, ... ({} bits, each named in the Verilog)", count(all as u64)),
    }
}
