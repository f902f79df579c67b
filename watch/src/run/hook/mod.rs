//! Running the user's command after a publication.

mod marker;
mod output;

use std::ffi::OsString;
use std::io;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::sleep;
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process_group, test_kill_process_group};
use tracing::{error, info, warn};

use self::marker::{EarlierRun, RunMarker};
use self::output::Output;
use crate::job::Job;
use crate::settings::Hook;
use crate::store::{HookState, Layout, Record};
use crate::text::printable;

const PAUSE: Duration = Duration::from_millis(5);
/// The time between SIGTERM and SIGKILL.
const GRACE: Duration = Duration::from_secs(1);

/// What the threads that run the hook share.
pub(crate) struct HookRunner {
    pub(crate) hook: Hook,
    pub(crate) root: PathBuf,
    pub(crate) layout: Layout,
    /// Set when the hot folder stops.
    pub(crate) stop: Arc<AtomicBool>,
}

impl HookRunner {
    /// Runs the hook for a record's result. It is still due if a stop cut it short.
    pub(crate) fn run<J: Job>(&self, record: &Record) -> HookState {
        let mut output = String::new();
        let ended = self.run_alone::<J>(record, &mut output);
        let said = if output.is_empty() { output } else { format!(": {output}") };
        let program = printable(self.hook.command.first().unwrap_or(&OsString::new()));
        let cause = match ended {
            Ok(Some(status)) if status.success() => {
                info!("ran {program}{said}");
                return HookState::Done;
            }
            Ok(None) if self.is_stopping() => return HookState::Due,
            Ok(None) => format!("timed out after {:?}", self.hook.timeout),
            Ok(Some(status)) => status.to_string(),
            Err(cause) => cause.to_string(),
        };
        let name = printable(&record.name);
        let message = format!("{name}: {program} failed after the publication ({cause}){said}");
        error!("{message}");
        HookState::Failed(message)
    }

    /// Runs the command once no earlier run for the input is left, and notes what it has printed.
    fn run_alone<J: Job>(
        &self,
        record: &Record,
        printed: &mut String,
    ) -> io::Result<Option<ExitStatus>> {
        let path = self.layout.hook_marker(&record.name);
        self.await_earlier_run(&path);
        if self.is_stopping() {
            return Ok(None);
        }
        let (mut output, writer) = Output::open()?;
        let mut command = self.command::<J>(record)?;
        command.stdin(Stdio::null()).stdout(writer.try_clone()?).stderr(writer);
        let mut marker = RunMarker::new(path);
        let child = command.spawn()?;
        marker.name_process(Pid::from_child(&child));
        let ended = self.await_end(child, &mut output);
        *printed = output.text();
        ended
    }

    /// A run that has outlived its hot folder gets the rest of its time, and is then ended.
    fn await_earlier_run(&self, marker: &Path) {
        let Some(run) = EarlierRun::find(marker).filter(|run| !run.has_ended()) else { return };
        info!("waiting for the run of the command that an earlier daemon started");
        let time_left = self.hook.timeout.saturating_sub(run.age);
        wait_until(time_left, || run.has_ended() || self.is_stopping());
        if let Some(group) = run.live_process().filter(|_| !self.is_stopping()) {
            warn!("ending that run, since it has timed out");
            end_group(group, || {});
        }
    }

    fn command<J: Job>(&self, Record { name, result, .. }: &Record) -> io::Result<Command> {
        let (Some((program, arguments)), Some(result)) = (self.hook.command.split_first(), result)
        else {
            return Err(io::Error::other("there is nothing to run"));
        };
        let mut command = Command::new(program);
        // A group of its own can be ended whole, and does not hear Ctrl-C.
        command.args(arguments).process_group(0);
        // These are meant for the daemon, or would name files that this result lacks.
        for variable in ["NOTIFY_SOCKET", "WATCHDOG_PID", "WATCHDOG_USEC"] {
            command.env_remove(variable);
        }
        for suffix in J::EXTRA_SUFFIXES {
            command.env_remove(J::variable(suffix));
        }
        for (suffix, _) in result.files(&self.layout) {
            command.env(J::variable(suffix), self.layout.beside(name, suffix));
        }
        for (variable, value) in J::summary_variables(&result.summary) {
            match value {
                Some(value) => command.env(variable, value),
                None => command.env_remove(variable),
            };
        }
        command.env("PROCFOLD_NAME", name).env("PROCFOLD_INPUT", self.root.join(name));
        command
            .env("PROCFOLD_OUT", &self.layout.out)
            .env("PROCFOLD_DRAFT", result.draft.to_string());
        Ok(command)
    }

    /// How the child ended by itself, or `None` if it had to be ended. What it has started is left
    /// running in the first case, and ended with it in the second.
    fn await_end(&self, mut child: Child, output: &mut Output) -> io::Result<Option<ExitStatus>> {
        let mut ended = Ok(None);
        wait_until(self.hook.timeout, || {
            ended = child.try_wait();
            output.read();
            !matches!(ended, Ok(None)) || self.is_stopping()
        });
        if matches!(ended, Ok(None)) {
            end_group(Pid::from_child(&child), || {
                // The child counts as a member of its group until it has been waited for.
                let _ = child.try_wait();
                output.read();
            });
            let _ = (child.kill(), child.wait());
        }
        ended
    }

    fn is_stopping(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }
}

/// Asks every process of a group to end, and kills those that are left after [`GRACE`].
fn end_group(group: Pid, mut meanwhile: impl FnMut()) {
    // A stopped process acts on SIGTERM only once it runs again.
    let _ = [Signal::TERM, Signal::CONT].map(|signal| kill_process_group(group, signal));
    let is_empty = wait_until(GRACE, || {
        meanwhile();
        test_kill_process_group(group).is_err()
    });
    if !is_empty {
        let _ = kill_process_group(group, Signal::KILL);
    }
}

/// Whether `holds` came true within `limit`.
fn wait_until(limit: Duration, mut holds: impl FnMut() -> bool) -> bool {
    let start = Instant::now();
    while !holds() {
        if start.elapsed() >= limit {
            return false;
        }
        sleep(PAUSE);
    }
    true
}
