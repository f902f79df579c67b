//! `procfold watch`.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use procfold_watch::{Snapshot, State, serve_probation};

use super::status::table;
use crate::cli::args::{LoadFlags, ReduceFlags, duration};
use crate::cli::console;
use crate::cli::failure::{Failure, Outcome};
use crate::cli::logging::{self, LogFormat};
use crate::daemon::{self, Config, Ending, Glob, InputFormat, LogStyle, Policy, Row, Service};
use crate::daemon::{Time, Within, has_failed};

const EXAMPLES: &str = "\
Examples:
  procfold watch inputs --out results           Keep a folder reduced until stopped
  procfold watch inputs --out results --once    Reduce what has changed, then exit
  procfold watch --config procfold.toml         Take the settings from a file

For DIR/a/b.rules it writes OUT/a/b.rules.sra, .srab and .report.json, or .error.txt.
Put files in by renaming them: they are then read at once, and never half written.";

#[derive(Clone, Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// The folder to watch, with its subfolders
    #[arg(required_unless_present_any = ["config", "probation"])]
    dir: Option<PathBuf>,
    /// The folder for results and the daemon's state
    #[arg(long, value_name = "DIR", required_unless_present_any = ["config", "probation"])]
    out: Option<PathBuf>,
    /// Reduce what is there now and exit, with status 1 if an input failed
    #[arg(long)]
    once: bool,
    /// Look for changes by scanning, as network and container mounts need
    #[arg(long)]
    poll: bool,
    /// Remove the results of inputs that are gone
    #[arg(long)]
    prune: bool,
    /// A TOML file with these options, read again on SIGHUP; flags win over it
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Take only the files that match one of these patterns
    #[arg(long, value_name = "GLOB", value_parser = glob)]
    include: Vec<Glob>,
    /// Ignore the files and folders that match this pattern
    #[arg(long, value_name = "GLOB", value_parser = glob)]
    exclude: Vec<Glob>,
    /// Keep Prometheus metrics in this file
    #[arg(long, value_name = "FILE")]
    metrics: Option<PathBuf>,
    /// How many fruitless rounds in a row settle a result; 0 turns refinement off [default: 5]
    #[arg(long, value_name = "N")]
    patience: Option<u32>,
    /// Reduce an edited input afresh, so that its result does not depend on earlier versions
    #[arg(long)]
    cold: bool,
    /// How long a file that is written in place must be unchanged before it is read [default: 1s]
    #[arg(long, value_name = "TIME", value_parser = duration)]
    still: Option<Duration>,
    /// How often to scan when polling [default: 1s]
    #[arg(long, value_name = "TIME", value_parser = duration)]
    poll_interval: Option<Duration>,
    /// How often to hash every input and result anew [default: 5m]
    #[arg(long, value_name = "TIME", value_parser = duration)]
    rescan: Option<Duration>,
    /// Run one step for a daemon that suspects its input of killing the process
    #[arg(long, hide = true)]
    probation: bool,
    #[command(flatten)]
    reduce: ReduceFlags,
    #[command(flatten)]
    load: LoadFlags,
}

pub(super) fn run(args: Args) -> Outcome {
    if args.probation {
        return serve_probation::<Policy>().map_err(Failure::error);
    }
    let service = args.service().map_err(Failure::usage)?;
    let once = service.settings.once;
    match daemon::serve(service, move || args.service()).map_err(Failure::error)? {
        Ending::Drained(snapshot) => conclude(&snapshot),
        Ending::Signalled if once => Err(Failure::error("stopped before every input was reduced")),
        Ending::Signalled => Ok(()),
    }
}

impl Args {
    /// What the configuration file says of the log, which must be known before anything is logged.
    pub(in crate::cli) fn log_format(&self) -> Option<LogFormat> {
        // A pipe can be read only once.
        let path = self.config.as_deref().filter(|path| path.is_file())?;
        Some(match Config::load(path).ok()?.log_format? {
            LogStyle::Text => LogFormat::Text,
            LogStyle::Json => LogFormat::Json,
        })
    }

    fn service(&self) -> Result<Service, String> {
        let file = self.config.as_deref().map(Config::load).transpose();
        let file = file.map_err(|error| error.to_string())?.unwrap_or_default();
        Ok(self.flags().over(file, &probation_command())?)
    }

    fn flags(&self) -> Config {
        let Self { reduce, load, .. } = self;
        let given = |flag: bool| flag.then_some(true);
        Config {
            dir: self.dir.clone(),
            out: self.out.clone(),
            metrics: self.metrics.clone(),
            once: self.once,
            poll: self.poll,
            prune: self.prune,
            threads: reduce.threads.map(Within),
            still: self.still.map(Time),
            poll_interval: self.poll_interval.map(Time),
            rescan: self.rescan.map(Time),
            log_format: None,
            include: self.include.clone(),
            exclude: self.exclude.clone(),
            overrides: Vec::new(),
            effort: reduce.effort,
            depth: reduce.depth.map(Within),
            max_symbols: reduce.max_symbols.map(Within),
            cost: reduce.cost,
            no_simplify: given(reduce.no_simplify),
            no_copies: given(reduce.no_copies),
            seed: reduce.seed,
            time_limit: reduce.time_limit.map(Time),
            format: load.format.map(InputFormat),
            strict: given(load.strict),
            approximate: given(load.approximate),
            contents: given(load.contents),
            patience: self.patience,
            cold: given(self.cold),
        }
    }
}

fn glob(text: &str) -> Result<Glob, String> {
    text.to_owned().try_into()
}

fn probation_command() -> Vec<OsString> {
    // This name leads to the running program even after an upgrade has replaced its file.
    let own = Some(PathBuf::from("/proc/self/exe")).filter(|path| path.exists());
    let Some(program) = own.or_else(|| std::env::current_exe().ok()) else { return Vec::new() };
    let format = if logging::is_json() { "json" } else { "text" };
    let arguments = ["watch", "--probation", "--log-format", format].map(OsString::from);
    [program.into()].into_iter().chain(arguments).collect()
}

/// Shows what `--once` has achieved.
fn conclude(Snapshot { inputs, .. }: &Snapshot) -> Outcome {
    let rows: Vec<Row> = inputs.iter().map(Row::from).collect();
    if rows.is_empty() {
        console::warn("the folder holds no inputs");
    } else if !logging::is_json() {
        console::tell(&[vec![String::new()], table(&rows)].concat());
    }
    let failed =
        inputs.iter().filter(|input| has_failed(input) || input.state == State::Unpublished);
    match failed.count() {
        0 => Ok(()),
        failed => Err(Failure::error(format_args!("{failed} of {} inputs failed", rows.len()))),
    }
}
