//! Where a hook's standard output and standard error go.
//!
//! They go to a pipe, which a service that the hook starts inherits. A write to a pipe that nobody
//! reads kills the writer, and the service may outlive the hot folder. So the pipe has a second
//! reader, a process of its own that takes over when the run ends or the hot folder dies. It
//! discards what it reads, since a file could fill the disk, and it ends with the last writer.

use std::io::{self, PipeReader, PipeWriter, Read};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::thread;

use rustix::io::ioctl_fionread;
use tracing::debug;

use crate::text::printable;

/// How much of the end of the output is kept.
const KEPT_BYTES: usize = 1000;
/// Waits for the end of its standard input, and then reads the pipe that is its standard output.
const DRAIN_SCRIPT: &str = "read line; exec cat <&1 >/dev/null";

/// The reading end of the pipe. Dropping it leaves the pipe to the second reader.
pub(super) struct Output {
    reader: PipeReader,
    drain: Option<Child>,
    kept: Vec<u8>,
}

impl Output {
    /// A new pipe, with the end that the hook writes to.
    pub(super) fn open() -> io::Result<(Self, PipeWriter)> {
        let (reader, writer) = io::pipe()?;
        let drain = Command::new("/bin/sh")
            .args(["-c", DRAIN_SCRIPT])
            .stdin(Stdio::piped())
            .stdout(reader.try_clone()?)
            .stderr(Stdio::null())
            .current_dir("/")
            // Neither Ctrl-C nor a signal to the hook's group reaches it there.
            .process_group(0)
            .spawn()
            .inspect_err(|cause| debug!("cannot run /bin/sh to read the hook's output: {cause}"));
        Ok((Self { reader, drain: drain.ok(), kept: Vec::new() }, writer))
    }

    /// Takes in what has been written so far, without waiting for more.
    pub(super) fn read(&mut self) {
        // The pipe cannot be made non-blocking, since the second reader shares that setting.
        let waiting = ioctl_fionread(&self.reader).unwrap_or(0);
        let _ = (&self.reader).take(waiting).read_to_end(&mut self.kept);
        self.kept.drain(..self.kept.len().saturating_sub(KEPT_BYTES));
    }

    /// The end of the output, on one line.
    pub(super) fn text(&self) -> String {
        printable(String::from_utf8_lossy(self.kept.trim_ascii()).as_ref())
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        let (drain, reader) = (self.drain.take(), self.reader.try_clone());
        let _ = thread::Builder::new().name("hook output".into()).spawn(move || {
            // Waiting closes the second reader's standard input, which tells it to begin.
            let has_drained = drain.is_some_and(|mut it| it.wait().is_ok_and(|end| end.success()));
            // On a system without a shell, the pipe is read for as long as this process lives.
            if let (false, Ok(mut reader)) = (has_drained, reader) {
                let _ = io::copy(&mut reader, &mut io::sink());
            }
        });
    }
}
