//! Running the user's command after a publication.

use std::ffi::OsString;
use std::fs::{self, File, TryLockError};
use std::io::{self, PipeReader, Read};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::sleep;
use std::time::{Duration, Instant};

use rustix::fs::{OFlags, fcntl_setfl};
use rustix::process::{Pid, Signal, kill_process_group};
use tracing::{error, info};

use crate::job::Job;
use crate::settings::Hook;
use crate::store::{HookState, Layout, Record};
use crate::text::printable;

const PAUSE: Duration = Duration::from_millis(5);
/// The time between SIGTERM and SIGKILL.
const GRACE: Duration = Duration::from_secs(1);
/// How much of the end of a command's output is kept.
const OUTPUT_BYTES: usize = 1000;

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
        let mut output = Vec::new();
        let ended = self.run_alone::<J>(record, &mut output);
        let output = printable(String::from_utf8_lossy(output.trim_ascii()).as_ref());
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

    /// The command's standard input is an empty, locked file. So a run that outlives a killed hot
    /// folder still holds the lock, and the next one waits for it.
    fn run_alone<J: Job>(
        &self,
        record: &Record,
        output: &mut Vec<u8>,
    ) -> io::Result<Option<ExitStatus>> {
        let path = self.layout.hook_lock(&record.name);
        let Some(lock) = self.lock(&path)? else { return Ok(None) };
        let ended = self.command::<J>(record).and_then(|mut command| {
            let (mut reader, writer) = io::pipe()?;
            fcntl_setfl(&reader, OFlags::NONBLOCK)?;
            command.stdin(Stdio::from(lock)).stdout(writer.try_clone()?).stderr(writer);
            self.await_end(command.spawn()?, &mut reader, output)
        });
        let _ = fs::remove_file(path);
        ended
    }

    fn lock(&self, path: &Path) -> io::Result<Option<File>> {
        let _ = File::create_new(path);
        let (file, start) = (File::options().read(true).write(true).open(path)?, Instant::now());
        while !self.is_stopping() {
            match file.try_lock() {
                Ok(()) => return Ok(Some(file)),
                Err(TryLockError::WouldBlock) if start.elapsed() < self.hook.timeout => {
                    sleep(PAUSE)
                }
                Err(TryLockError::WouldBlock) => {
                    return Err(io::Error::other(
                        "a run that an earlier daemon started has not ended",
                    ));
                }
                Err(TryLockError::Error(cause)) => return Err(cause),
            }
        }
        Ok(None)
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
        command.env("PROCFOLD_NAME", name).env("PROCFOLD_INPUT", self.root.join(name));
        command
            .env("PROCFOLD_OUT", &self.layout.out)
            .env("PROCFOLD_DRAFT", result.draft.to_string());
        Ok(command)
    }

    /// How the child ended by itself, or `None` if it had to be ended.
    fn await_end(
        &self,
        mut child: Child,
        reader: &mut PipeReader,
        output: &mut Vec<u8>,
    ) -> io::Result<Option<ExitStatus>> {
        let (start, group) = (Instant::now(), Pid::from_child(&child));
        let mut wait_until = |is_over: &dyn Fn() -> bool| loop {
            let status = child.try_wait()?;
            // This ends with an error when the pipe is empty for now.
            let _ = reader.take(1 << 20).read_to_end(output);
            output.drain(..output.len().saturating_sub(OUTPUT_BYTES));
            if status.is_some() || is_over() {
                return io::Result::Ok(status);
            }
            sleep(PAUSE);
        };
        let status = wait_until(&|| self.is_stopping() || start.elapsed() >= self.hook.timeout)?;
        if status.is_none() {
            let (_, asked) = (kill_process_group(group, Signal::TERM), Instant::now());
            wait_until(&|| asked.elapsed() >= GRACE)?;
            let _ = (kill_process_group(group, Signal::KILL), child.kill(), child.wait());
        }
        Ok(status)
    }

    fn is_stopping(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }
}
