//! Looking at one input, and reading it.

use std::fs::{self, File};
use std::io::{self, Read, Take};
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::time::{Duration, UNIX_EPOCH};

use rustix::fs::{Mode, OFlags};

use super::clutter::is_probe;
use crate::Digest;
use crate::error::is_absence;

/// What changes when a file does. Programs can set the modification time, but not the change time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Stamp {
    pub(super) size: u64,
    inode: (u64, u64),
    modified: (i64, i64),
    changed: (i64, i64),
}

impl Stamp {
    /// `None` if no possible input is there. A file that cannot be looked at has not gone, so it
    /// gets a blank stamp, and reading it tells what is wrong.
    pub(crate) fn of(path: &Path) -> Option<Self> {
        match fs::metadata(path) {
            Ok(file) => (file.is_file() && !is_probe(path, file.len())).then(|| Self {
                size: file.len(),
                inode: (file.dev(), file.ino()),
                modified: (file.mtime(), file.mtime_nsec()),
                changed: (file.ctime(), file.ctime_nsec()),
            }),
            Err(cause) => (!is_absence(&cause)).then(Self::default),
        }
    }

    /// How long ago the file last changed.
    pub(super) fn age(&self) -> Duration {
        let (seconds, nanos) = self.changed;
        let since_epoch = Duration::new(seconds.max(0) as u64, nanos as u32);
        UNIX_EPOCH.elapsed().unwrap_or_default().saturating_sub(since_epoch)
    }
}

/// The hash of a file, or of the reason that it cannot be read.
pub(crate) fn hash(path: &Path, limit: u64) -> Digest {
    open(path, limit).and_then(Digest::of_reader).unwrap_or_else(|cause| Digest::of_failure(&cause))
}

/// A file's content, with what [`hash`] gives for it.
pub(crate) fn read(path: &Path, limit: u64) -> (Digest, io::Result<Vec<u8>>) {
    let mut bytes = Vec::new();
    match open(path, limit).and_then(|mut file| file.read_to_end(&mut bytes)) {
        Ok(_) => (Digest::of(&bytes), Ok(bytes)),
        Err(cause) => (Digest::of_failure(&cause), Err(cause)),
    }
}

fn open(path: &Path, limit: u64) -> io::Result<Take<File>> {
    // A FIFO may have taken the file's place, and opening that would block.
    let flags = OFlags::RDONLY | OFlags::NONBLOCK | OFlags::NOCTTY | OFlags::CLOEXEC;
    let file = File::from(rustix::fs::open(path, flags, Mode::empty())?);
    let metadata = file.metadata()?;
    if !metadata.is_file() {
        return Err(io::Error::other("not a regular file"));
    }
    if metadata.len() > limit {
        return Err(io::Error::other(format!("more than the limit of {limit} bytes")));
    }
    Ok(file.take(limit))
}
