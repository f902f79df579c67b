//! Telling other processes why an input's outcome could not be written.
//!
//! That has to work on a full disk, where a file can usually still be created but not filled. So
//! the name of a note holds what matters: the version of the input and the system's error number.
//! Its content is the whole message, if there was room. Where not even an empty file can be made,
//! [`obstacle`] lets the reader ask the file system.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use rustix::fs::{major, minor, statvfs};
use rustix::io::Errno;

use super::layout::{Layout, entries, key};
use super::{Version, disk};
use crate::digest::Digest;
use crate::error::Error;

/// The notes in an output folder, of which each input has at most one.
pub(crate) struct Refusals {
    layout: Layout,
    /// By the key of the input.
    paths: HashMap<String, PathBuf>,
}

impl Refusals {
    /// Lists the notes that are there now.
    pub(crate) fn read(layout: &Layout) -> Self {
        let keyed = |path: PathBuf| Some((path.file_prefix()?.to_str()?.to_owned(), path));
        let is_inside = disk::check_inside(layout, &layout.refusals()).is_ok();
        let paths = entries(&layout.refusals()).filter(|_| is_inside).filter_map(keyed).collect();
        Self { layout: layout.clone(), paths }
    }

    /// Notes that `error` kept the outcome for this version of an input from being written.
    pub(super) fn note(&mut self, name: &Path, version: Version, error: &Error) {
        let folder = self.layout.refusals();
        if disk::check_inside(&self.layout, &folder).is_err() {
            return;
        }
        let number = match error {
            Error::Io { cause, .. } => cause.raw_os_error().unwrap_or(0),
            _ => 0,
        };
        let path = folder.join(format!("{}{number}", prefix(name, version)));
        // The same note from an earlier try stays, so that a reader never finds none in between.
        if let Some(old) = self.paths.insert(key(name), path.clone()).filter(|old| *old != path) {
            let _ = fs::remove_file(old);
        }
        if let Ok(mut file) = File::create_new(path) {
            let _ = file.write_all(format!("{error}\n").as_bytes());
        }
    }

    /// Removes the note on an input. If the disk refuses, the next call tries again.
    pub(super) fn clear(&mut self, name: &Path) {
        let key = key(name);
        if self.paths.get(&key).is_some_and(|path| disk::remove(path).is_ok()) {
            self.paths.remove(&key);
        }
    }

    /// What has been noted for this version of an input.
    pub(crate) fn cause(&self, name: &Path, version: Version) -> Option<String> {
        let path = self.paths.get(&key(name))?;
        let number = path.file_name()?.to_str()?.strip_prefix(&prefix(name, version))?;
        let message = fs::read(path).ok()?;
        Some(match (message.strip_suffix(b"\n"), number.parse().ok()?) {
            (Some(message), _) => String::from_utf8_lossy(message).into_owned(),
            (None, 0) => "to the output folder; the log says why".to_owned(),
            (None, number) => {
                let cause = io::Error::from_raw_os_error(number);
                Error::Io { path: self.layout.out.clone(), cause }.to_string()
            }
        })
    }
}

/// Why nothing can be written to the output folder, if its file system is full or read-only.
pub(crate) fn obstacle(layout: &Layout) -> Option<io::Error> {
    let system = statvfs(&layout.out).ok()?;
    // A file system that does not count its blocks or files has a total of 0.
    let counts = [(system.f_blocks, system.f_bavail), (system.f_files, system.f_favail)];
    if is_read_only(&layout.out) == Some(true) {
        Some(Errno::ROFS.into())
    } else {
        counts.iter().any(|&(total, free)| total > 0 && free == 0).then(|| Errno::NOSPC.into())
    }
}

/// This asks about the file system itself. The flags of a mount would mislead a reader in a
/// container, which may have a read-only view of a folder that the hot folder can write to.
fn is_read_only(folder: &Path) -> Option<bool> {
    let device = fs::metadata(folder).ok()?.dev() as _;
    let device = format!("{}:{}", major(device), minor(device));
    let mounts = fs::read("/proc/self/mountinfo").ok()?;
    let mounts = String::from_utf8_lossy(&mounts);
    let mount = mounts.lines().find(|line| line.split(' ').nth(2) == Some(&device))?;
    Some(mount.rsplit(' ').next()?.split(',').any(|option| option == "ro"))
}

fn prefix(name: &Path, Version { content, options, edition, checks }: Version) -> String {
    let version = Digest::of_parts([&content.0[..], &options.0, &edition.0, &checks.0]);
    format!("{}.{}.", key(name), &version.to_string()[..16])
}
