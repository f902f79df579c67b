//! `procfold wait`.

use std::fs;
use std::path::{Component, Path, PathBuf};
use std::time::{Duration, Instant};

use procfold_watch::{Error, InputStatus, Inspector, State, printable};

use crate::cli::args::duration;
use crate::cli::console;
use crate::cli::failure::{Failure, Outcome};
use crate::daemon::{Policy, Row, has_failed};

const EXAMPLES: &str = "\
Examples:
  procfold wait results --timeout 30s           Until every input has a result for its content
  procfold wait results web.rules --settled     Until this input's result is final

It fails as soon as an input has failed. Without --timeout it gives up only when no daemon has been
running for ten seconds.";

/// Long enough for a daemon to start or restart.
const DAEMON_GRACE: Duration = Duration::from_secs(10);
const SHORTEST_PAUSE: Duration = Duration::from_millis(20);
/// Each look hashes the files, so it is followed by a pause of this many times its length.
const PAUSE_PER_LOOK: u32 = 10;
const LONGEST_PAUSE: Duration = Duration::from_secs(5);
const MOST_NAMES: usize = 5;

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// The daemon's output folder
    out_dir: PathBuf,
    /// Files or subfolders to wait for, by their path or their name in the watched folder
    /// [default: all]
    #[arg(value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// Wait until refinement has ended too, not just for a first result
    #[arg(long)]
    settled: bool,
    /// Fail after this long, such as 30s or 5m
    #[arg(long, value_name = "TIME", value_parser = duration)]
    timeout: Option<Duration>,
}

pub(super) fn run(args: Args) -> Outcome {
    let start = Instant::now();
    let mut last_live = start;
    loop {
        let look = Instant::now();
        let (is_live, obstacle) = match Inspector::open(&args.out_dir) {
            Ok(inspector) => (inspector.is_live(), args.obstacle(&inspector)?),
            Err(error @ (Error::NoState(_) | Error::Unwritable { .. })) => {
                (false, Some(error.to_string()))
            }
            Err(error) => return Err(Failure::error(error)),
        };
        let Some(obstacle) = obstacle else { return Ok(()) };
        if is_live {
            last_live = Instant::now();
        }
        let left = match args.timeout {
            Some(timeout) => timeout.saturating_sub(start.elapsed()),
            None => DAEMON_GRACE.saturating_sub(last_live.elapsed()),
        };
        if left.is_zero() {
            let why = if is_live { "timed out" } else { "timed out, and no daemon is running" };
            return Err(Failure::error(format_args!("{why}: {obstacle}")));
        }
        let pause = (look.elapsed() * PAUSE_PER_LOOK).clamp(SHORTEST_PAUSE, LONGEST_PAUSE);
        std::thread::sleep(pause.min(left));
    }
}

impl Args {
    /// What there is still to wait for.
    fn obstacle(&self, inspector: &Inspector<Policy>) -> Outcome<Option<String>> {
        if let Err(cause) = fs::read_dir(inspector.root()) {
            return Ok(Some(format!("{}: {cause}", printable(inspector.root()))));
        }
        let mut inputs = self.select(inspector)?;
        if inputs.iter().any(has_failed) {
            inputs.iter().filter_map(|input| input.error.as_ref()).for_each(console::error);
            return Err(Failure::Reported);
        }
        inputs.retain(|input| match input.state {
            State::Settled | State::Orphaned => false,
            State::Draft | State::Full => self.settled,
            _ => true,
        });
        let shown = inputs.iter().take(MOST_NAMES).map(Row::from);
        let mut parts: Vec<_> =
            shown.map(|row| format!("{} ({})", printable(row.name), row.state)).collect();
        let refusal = inputs.iter().find_map(|input| input.error.as_ref());
        let refusal = refusal.map(|cause| format!("; {}", printable(cause))).unwrap_or_default();
        parts.extend(
            (inputs.len() > MOST_NAMES).then(|| format!("{} more", inputs.len() - MOST_NAMES)),
        );
        Ok((!parts.is_empty()).then(|| format!("waiting for {}{refusal}", parts.join(", "))))
    }

    fn select(&self, inspector: &Inspector<Policy>) -> Outcome<Vec<InputStatus>> {
        let mut selected = if self.inputs.is_empty() { inspector.all() } else { Vec::new() };
        let root = inspector.root();
        for path in &self.inputs {
            let name = name_in(root, path);
            if let Some(bundle) = name.as_ref().and_then(|name| inspector.bundle_with(name)) {
                selected.push(bundle);
            } else if let Some(folder) = name.as_ref().filter(|name| root.join(name).is_dir()) {
                let all = inspector.all().into_iter();
                selected.extend(all.filter(|input| input.name.starts_with(folder)));
            } else {
                selected.push(name.and_then(|name| inspector.input(&name)).ok_or_else(|| {
                    let (path, root) = (printable(path), printable(root));
                    Failure::error(format_args!("{path} is not among the inputs in {root}"))
                })?);
            }
        }
        Ok(selected)
    }
}

/// The name below `root` that `path` stands for: where it leads if that is in `root`, or else itself.
fn name_in(root: &Path, path: &Path) -> Option<PathBuf> {
    let below = || {
        let (path, root) = (std::path::absolute(path).ok()?, fs::canonicalize(root).ok()?);
        path.symlink_metadata().ok()?;
        // Links below the root are part of the name, so only the way to the root is resolved.
        let top =
            path.ancestors().find(|top| fs::canonicalize(top).is_ok_and(|top| top == root))?;
        Some(path.strip_prefix(top).ok()?.to_owned())
    };
    let name = below().unwrap_or_else(|| path.to_owned());
    let parts = name.components().filter(|part| *part != Component::CurDir);
    parts.map(|part| matches!(part, Component::Normal(_)).then_some(part)).collect()
}
