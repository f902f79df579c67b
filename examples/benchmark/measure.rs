//! Runs one reduction in a child process, so that its time and memory are its own.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use procfold::{Automaton, Effort, Format, LoadOptions, Options, Reducer, Report};
use serde::{Deserialize, Serialize};

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// The unit of the times in `/proc`.
const TICKS_PER_SECOND: f64 = 100.0;

#[derive(Clone, clap::Args, Serialize, Deserialize)]
pub struct Settings {
    /// paper, quick, normal or thorough
    #[arg(long, default_value = "normal", value_parser = effort)]
    effort: Effort,
    /// 0 is one for each core
    #[arg(long, default_value_t = 0)]
    threads: usize,
    /// The seed of the search
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// The most register symbols
    #[arg(long, default_value_t = Options::default().max_symbols)]
    pub max_symbols: usize,
    /// Fold the inputs as they are
    #[arg(long)]
    pub no_simplify: bool,
    /// Fold without copying states
    #[arg(long)]
    no_copies: bool,
    /// Pack procedures by the heuristics alone
    #[arg(long)]
    pub no_ilp: bool,
    /// Choose register values by the heuristics alone
    #[arg(long)]
    pub no_sat: bool,
}

/// The times cover reading, reducing, verifying and encoding the result.
#[derive(Serialize, Deserialize)]
pub struct Measurement {
    pub report: Report,
    pub wall_seconds: f64,
    pub cpu_seconds: f64,
    pub peak_megabytes: f64,
}

pub fn in_child(file: &Path, settings: &Settings) -> Result<Measurement> {
    let mut child = Command::new(std::env::current_exe()?);
    child.args(["child", "--"]).arg(file).arg(serde_json::to_string(settings)?);
    let output = child.stderr(Stdio::inherit()).output()?;
    if !output.status.success() {
        return Err(format!("{}: {}", file.display(), output.status).into());
    }
    Ok(serde_json::from_slice(&output.stdout)?)
}

pub fn as_child(file: &Path, settings: &str) -> Result<()> {
    let settings: Settings = serde_json::from_str(settings)?;
    let mut options = Options::default();
    options.effort = settings.effort;
    options.threads = settings.threads;
    options.seed = settings.seed;
    options.max_symbols = settings.max_symbols;
    options.simplify = !settings.no_simplify;
    options.copies = !settings.no_copies;

    let start = Instant::now();
    let reducer = Reducer::new(&options).with_solvers(!settings.no_ilp, !settings.no_sat);
    let reduction = reducer.run(&Automaton::load(file, &LoadOptions::default())?)?;
    std::hint::black_box(reduction.automaton.to_bytes(Format::Sra)?);
    let measurement = Measurement {
        report: reduction.report,
        wall_seconds: start.elapsed().as_secs_f64(),
        cpu_seconds: cpu_seconds().ok_or("cannot read the CPU time from /proc")?,
        peak_megabytes: peak_megabytes().ok_or("cannot read the peak memory from /proc")?,
    };
    Ok(serde_json::to_writer(std::io::stdout(), &measurement)?)
}

fn effort(name: &str) -> serde_json::Result<Effort> {
    serde_json::from_value(name.into())
}

/// User and system time of all threads: fields 14 and 15, of which the second ends the name.
fn cpu_seconds() -> Option<f64> {
    let stat = fs::read_to_string("/proc/self/stat").ok()?;
    let ticks = stat.rsplit_once(')')?.1.split_whitespace().skip(11).take(2);
    ticks.map(|ticks| Some(ticks.parse::<f64>().ok()? / TICKS_PER_SECOND)).sum()
}

fn peak_megabytes() -> Option<f64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes = status.split_once("VmHWM:")?.1.split_whitespace().next()?;
    Some(kibibytes.parse::<f64>().ok()? * 1024.0 / 1e6)
}
