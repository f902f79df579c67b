//! Running a suspect step in a process of its own.
//!
//! Nothing that a dead process leaves behind tells whether its work killed it or somebody else did.
//! So the step is repeated in a child. Only if the child keeps dying while its parent lives is the
//! input to blame.

use std::ffi::OsString;
use std::io::{self, Read};
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::atomic::Ordering;
use std::thread;
use std::time::Duration;

use crossbeam::channel::{RecvTimeoutError, bounded};
use tracing::{info, warn};

use super::attempt::attempt;
use crate::job::Job;
use crate::store::{ERROR_SUFFIX, Outcome, read_frame, write_frame};
use crate::task::Task;
use crate::text::printable;

/// How many children must die before an input is quarantined.
const DEATHS: u32 = 3;
const CANCEL_CHECK: Duration = Duration::from_millis(20);

/// Runs the one step that a hot folder sends over standard input. See
/// [`Settings::probation`](crate::Settings::probation).
pub fn serve_probation<J: Job>() -> io::Result<()> {
    let mut parent = UnixStream::from(io::stdin().as_fd().try_clone_to_owned()?);
    let (job, task): (String, Task) = read_frame(&mut parent)?;
    let job = J::from_text(&job).map_err(io::Error::other)?;
    let mut lifeline = parent.try_clone()?;
    thread::Builder::new().spawn(move || {
        // The parent sends nothing more, so this returns when it has gone.
        let _ = lifeline.read(&mut [0]);
        std::process::exit(0);
    })?;
    let _span =
        tracing::error_span!("job", input = %printable(&task.name), step = %task.step).entered();
    write_frame(&mut parent, &attempt(&job, &task))
}

/// The outcome of the step, or `None` if no child can be started.
pub(super) fn run(command: &[OsString], job: &impl Job, task: &Task) -> Option<Outcome> {
    let (program, arguments) = command.split_first()?;
    info!("this step was cut short when the last process ended, so it runs in one of its own");
    let mut deaths = 0;
    loop {
        let status = match run_child(program, arguments, &job.to_text(), task) {
            Ok(Ok(outcome)) => return Some(outcome),
            Ok(Err(_)) if task.cancel.load(Ordering::Relaxed) => return Some(Outcome::Fruitless),
            Ok(Err(status)) => status,
            Err(cause) => {
                warn!("cannot run {}: {cause}", printable(program));
                return None;
            }
        };
        warn!("the process died ({status})");
        deaths += 1;
        if deaths == DEATHS {
            let name = printable(&task.name);
            let message = format!(
                "{name}: quarantined, since it killed the process {DEATHS} times in a row \
                 ({status}); to try again, change it or delete {name}{ERROR_SUFFIX}"
            );
            return Some(Outcome::Failed { message, quarantined: true });
        }
    }
}

/// The child's answer, or how it ended without one.
fn run_child(
    program: &OsString,
    arguments: &[OsString],
    job: &str,
    task: &Task,
) -> io::Result<Result<Outcome, ExitStatus>> {
    let (mut ours, theirs) = UnixStream::pair()?;
    // In a group of its own, so that Ctrl-C reaches only the parent.
    let mut child = Command::new(program)
        .args(arguments)
        .stdin(OwnedFd::from(theirs))
        .stdout(Stdio::null())
        .process_group(0)
        .spawn()?;
    let (sender, receiver) = bounded(1);
    thread::scope(|scope| {
        let talk = thread::Builder::new().spawn_scoped(scope, move || {
            let answer = write_frame(&mut ours, &(job, task)).and_then(|()| read_frame(&mut ours));
            let _ = sender.send(answer.ok());
        });
        let answer = loop {
            match receiver.recv_timeout(CANCEL_CHECK) {
                Err(RecvTimeoutError::Timeout) if !task.cancel.load(Ordering::Relaxed) => {}
                received => break received.ok().flatten(),
            }
        };
        let _ = child.kill();
        let status = child.wait()?;
        talk.map(|_| answer.ok_or(status))
    })
}
