//! The claim of one process on an output folder.

use std::fs::{self, File, TryLockError};
use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;
use std::time::Duration;

use rustix::io::Errno;
use serde::{Deserialize, Serialize};

use super::layout::{Layout, entries};
use super::{disk, path_bytes, read_frame, write_frame};
use crate::error::{At, Error};

/// A look by [`is_owned`] and a process that is still dying both hold the lock for a moment.
const LOCK_ATTEMPTS: u32 = 50;
const LOCK_PAUSE: Duration = Duration::from_millis(20);

/// What another process must know to judge the results.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Manifest {
    /// The watched folder, as an absolute path.
    #[serde(with = "path_bytes")]
    pub(crate) root: PathBuf,
    /// The job as text.
    pub(crate) job: String,
}

/// Holds the lock on an output folder. The system releases it however the process ends.
pub(crate) struct Owner {
    pub(super) layout: Layout,
    pub(super) manifest: Manifest,
    lock: File,
    has_written_manifest: bool,
}

impl Owner {
    pub(crate) fn claim(layout: &Layout, manifest: Manifest) -> Result<Self, Error> {
        let (layout, lock) = (layout.clone(), lock(layout)?);
        let found = File::open(layout.manifest()).and_then(|mut file| read_frame(&mut file));
        let has_written_manifest = found.is_ok_and(|found: Manifest| found == manifest);
        let mut owner = Self { layout, manifest, lock, has_written_manifest };
        // On a full or read-only disk this fails, and is made up for before the first result.
        if let Err(error) = owner.renew() {
            tracing::warn!("cannot write {error}");
            // An old manifest would pass results as current that were made with other options.
            // Removing it may also make room for the new one.
            if !owner.has_written_manifest && fs::remove_file(owner.layout.manifest()).is_ok() {
                let _ = owner.renew();
            }
        }
        Ok(owner)
    }

    /// Removes the markers of steps, and the files that were left half written.
    pub(crate) fn sweep(&self) {
        for path in entries(&self.layout.markers()).chain(entries(&self.layout.staging())) {
            let _ = fs::remove_file(path);
        }
    }

    /// This is false once the lock file has been deleted. Another daemon may then own the folder.
    pub(super) fn holds_lock(&self) -> bool {
        let identity = |metadata: fs::Metadata| (metadata.dev(), metadata.ino());
        fs::metadata(self.layout.lock()).map(identity).ok()
            == self.lock.metadata().map(identity).ok()
    }

    /// Makes whatever the folder lacks, since it is new or parts of it have been deleted.
    pub(super) fn renew(&mut self) -> Result<(), Error> {
        if !self.holds_lock() {
            (self.lock, self.has_written_manifest) = (lock(&self.layout)?, false);
        }
        let layout = &self.layout;
        let (journals, hooks) = (layout.journals(), layout.hook_markers());
        let (staging, refusals) = (layout.staging(), layout.refusals());
        for folder in [refusals, layout.states(), layout.markers(), staging, journals, hooks] {
            disk::create_folder(layout, &folder)?;
        }
        if !self.has_written_manifest || !layout.manifest().exists() {
            disk::replace(layout, &layout.manifest(), |file| write_frame(file, &self.manifest))?;
            self.has_written_manifest = true;
        }
        Ok(())
    }
}

/// Unlocks at once, where closing would wait for a child process that has not yet reached `exec`.
impl Drop for Owner {
    fn drop(&mut self) {
        let _ = self.lock.unlock();
    }
}

fn lock(layout: &Layout) -> Result<File, Error> {
    let path = layout.lock();
    disk::create_folder(layout, path.parent().unwrap_or(&path))?;
    disk::check_inside(layout, &path)?;
    let writable = || File::options().create(true).append(true).open(&path).at(&path);
    if !path.exists() {
        writable()?;
    }
    // Held open for writing, the file would keep the disk from being remounted read-only.
    let mut file = File::open(&path).at(&path)?;
    for _ in 0..LOCK_ATTEMPTS {
        match file.try_lock() {
            Ok(()) => return Ok(file),
            Err(TryLockError::WouldBlock) => std::thread::sleep(LOCK_PAUSE),
            // NFS locks only what is open for writing.
            Err(TryLockError::Error(cause))
                if Errno::from_io_error(&cause) == Some(Errno::BADF) =>
            {
                file = writable()?;
            }
            Err(TryLockError::Error(cause)) => return Err(cause).at(&path),
        }
    }
    Err(Error::Locked(layout.out.clone()))
}

/// Whether a hot folder is running on the output folder.
pub(crate) fn is_owned(layout: &Layout) -> bool {
    File::open(layout.lock())
        .is_ok_and(|file| matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock)))
}
