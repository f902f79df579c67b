//! `procfold filter`: fits a rule set into a budget, and loses no hit.

mod account;
mod plot;

use std::io;
use std::path::{Path, PathBuf};

use crate::base::{Cancel, Error};
use crate::cli::args::{self, Flags, LoadFlags, Section};
use crate::cli::failure::{Failure, Outcome};
use crate::cli::output::{self, Target};
use crate::cli::progress::Bar;
use crate::cli::{console, input};
use crate::filter::{FilterOptions, Sample, filter_with};
use crate::formats::Format;
use crate::pipeline::Progress;

const EXAMPLES: &str = "\
Examples:
  procfold filter web.rules --sample monday.pcap --max-luts 2000 -o web.srab
  procfold circuit web.srab -o filter.v                The circuit of that filter
  procfold verify --includes web.rules web.srab        Check again that it loses no hit
  procfold filter web.rules --sample monday.pcap --max-luts 30000 --lanes 10 -o web.srab
  procfold filter agents.pcre --sample access.log --lines --max-bytes 8192 -o agents.srab

A filter reports every hit of its input, and some false ones, which a full matcher weeds out.
A Snort or Suricata rule counts as a whole, and its id is its sid. The caller still checks ports
and flow, and passes decoded buffers as payloads too.";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// A rule set, or an automaton or result over bytes; - is standard input
    input: PathBuf,
    /// Ordinary payloads: captures, files that are one payload each, or folders of them
    #[arg(long, required = true, num_args = 1.., value_name = "FILE")]
    sample: Vec<PathBuf>,
    /// Take each line of a sample as a payload, unless it is a capture
    #[arg(long)]
    lines: bool,
    /// The .sra or .srab file to write; - is standard output, as .sra
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    /// The output's format, sra or srab, whatever its extension
    #[arg(long, value_name = "FORMAT", value_parser = args::output_format(), ignore_case = true)]
    #[arg(hide_possible_values = true)]
    to: Option<Format>,
    /// Also write a JSON report
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    /// Also draw false hits against size, as SVG; implies --curve
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Show only warnings and errors
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    filter: Flags<FilterOptions>,
    #[command(flatten)]
    load: LoadFlags,
}

impl Section for FilterOptions {
    const HEADING: Option<&'static str> = Some("Making a filter");
}

pub(super) fn run(args: Args) -> Outcome {
    let mut options = args.filter.options();
    options.curve |= args.plot.is_some();
    let (unit, _) = options.budget().map_err(Failure::usage)?;
    args::check_bus_has_lanes(args.filter.given(), options.lanes)?;
    let target = target(&args)?;
    let inputs: Vec<&Path> =
        [&args.input].into_iter().chain(&args.sample).map(PathBuf::as_path).collect();
    if inputs.iter().filter(|path| input::is_standard(path)).count() > 1 {
        return Err(Failure::usage("only one of the files can be standard input"));
    }
    let outputs: Vec<&Path> = [&args.output]
        .into_iter()
        .chain(&args.report)
        .chain(&args.plot)
        .map(PathBuf::as_path)
        .collect();
    output::check_distinct(&inputs, &outputs)?;
    outputs.iter().try_for_each(|path| output::check_writable(path))?;

    let name = input::name(&args.input);
    let rules = input::load_whole(&args.input, &args.load.options())?;
    let sample = read_sample(&args, &Bar::counting(&name, unit.name(), !args.quiet))?;
    sample.notices()?.into_iter().for_each(console::warn);
    let bar = Bar::counting(&name, unit.name(), !args.quiet);
    let made = filter_with(&rules, &sample, &options, &Cancel::new(), |it| bar.show(it))
        .map_err(|cause: Error| Failure::error(format_args!("{name}: {cause}")))?;
    drop(bar);

    target.save(&made.automaton)?;
    if let Some(path) = &args.report {
        output::write(path, output::json(&made.report)?.as_bytes())?;
    }
    if let Some(path) = &args.plot {
        output::write(path, plot::svg(&name, &made.report).as_bytes())?;
    }
    if !args.quiet {
        console::tell(&account::lines(&name, &made.report));
    }
    Ok(())
}

/// Any other format would expand the filter past its budget, and forget that it is one.
fn target(args: &Args) -> Outcome<Target> {
    let format = args.to.or(Format::from_path(&args.output));
    if !format.map_or(args.output.extension().is_none(), Format::keeps_filter) {
        return Err(Failure::usage(format_args!(
            "{}: a filter is written only as .sra or .srab, which `circuit`, `table` and `convert` read",
            args.output.display()
        )));
    }
    Target::new(&args.output, format)
}

fn read_sample(args: &Args, bar: &Bar) -> Outcome<Sample> {
    let mut sample = Sample::new();
    for (at, path) in args.sample.iter().enumerate() {
        bar.show(Progress { stage: "read", done: at as f64 / args.sample.len() as f64, best: 0 });
        match input::is_standard(path) {
            true => sample.add_reader(io::stdin().lock(), &input::name(path), args.lines)?,
            false => sample.add_path(path, args.lines)?,
        }
    }
    Ok(sample)
}
