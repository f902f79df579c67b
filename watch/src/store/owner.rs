//! The claim of one process on an output folder.

use std::fs::{self, File, TryLockError};
use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::layout::{Layout, entries};
use super::{disk, path_bytes, write_frame};
use crate::error::{At, Error};

/// A look by [`is_owned`] and a process that is still dying both hold the lock for a moment.
const LOCK_ATTEMPTS: u32 = 50;
const LOCK_PAUSE: Duration = Duration::from_millis(20);

/// What another process must know to judge the results.
#[derive(Debug, Serialize, Deserialize)]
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
}

impl Owner {
    pub(crate) fn claim(layout: &Layout, manifest: Manifest) -> Result<Self, Error> {
        let owner = Self { layout: layout.clone(), manifest, lock: lock(layout)? };
        // On a full disk this fails, and is made up for before the first result.
        if let Err(error) = owner.furnish().and_then(|()| owner.write_manifest()) {
            tracing::warn!("cannot write: {error}");
            disk::remove(&layout.manifest())?;
        }
        Ok(owner)
    }

    /// Removes what the last owner left half done.
    pub(crate) fn sweep(&self) {
        for path in entries(&self.layout.markers()).chain(entries(&self.layout.staging())) {
            let _ = fs::remove_file(path);
        }
    }

    /// Puts back whatever has been deleted of the folder since it was claimed.
    pub(super) fn renew(&mut self) -> Result<(), Error> {
        let identity = |metadata: fs::Metadata| (metadata.dev(), metadata.ino());
        let held = self.lock.metadata().map(identity).ok();
        let lost = fs::metadata(self.layout.lock()).map(identity).ok() != held;
        if lost {
            self.lock = lock(&self.layout)?;
        }
        self.furnish()?;
        if lost || !self.layout.manifest().exists() { self.write_manifest() } else { Ok(()) }
    }

    fn furnish(&self) -> Result<(), Error> {
        let layout = &self.layout;
        [layout.states(), layout.markers(), layout.staging()]
            .iter()
            .try_for_each(|folder| disk::create_folder(layout, folder))
    }

    fn write_manifest(&self) -> Result<(), Error> {
        let fill = |file: &mut File| write_frame(file, &self.manifest);
        disk::replace(&self.layout, &self.layout.manifest(), fill)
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
    let file = File::options().create(true).append(true).open(&path).at(&path)?;
    for _ in 0..LOCK_ATTEMPTS {
        match file.try_lock() {
            Ok(()) => return Ok(file),
            Err(TryLockError::WouldBlock) => std::thread::sleep(LOCK_PAUSE),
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
