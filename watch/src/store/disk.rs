//! File operations that survive a power cut and stay inside the output folder.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::Layout;
use crate::error::{At, Error, is_absence};

/// A whole, synced file that is not in its place yet. Dropping it removes it.
pub(super) struct Staged {
    path: PathBuf,
    target: PathBuf,
}

impl Staged {
    /// Files that are staged at the same time need different slots.
    pub(super) fn new(
        layout: &Layout,
        slot: usize,
        target: &Path,
        fill: impl FnOnce(&mut File) -> io::Result<()>,
    ) -> Result<Self, Error> {
        let path = layout.staging().join(slot.to_string());
        remove(&path)?;
        let staged = Self { path, target: target.to_owned() };
        let mut file = File::create_new(&staged.path).at(target)?;
        fill(&mut file).and_then(|()| file.sync_all()).at(target)?;
        Ok(staged)
    }

    pub(super) fn rename(self) -> Result<(), Error> {
        fs::rename(&self.path, &self.target).at(&self.target)
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
    }
}

/// Replaces `target` whole or not at all.
pub(super) fn replace(
    layout: &Layout,
    target: &Path,
    fill: impl FnOnce(&mut File) -> io::Result<()>,
) -> Result<(), Error> {
    Staged::new(layout, 0, target, fill)?.rename()?;
    sync_parent(target)
}

/// Makes the renames into the folder of `path` last.
pub(super) fn sync_parent(path: &Path) -> Result<(), Error> {
    let folder = path.parent().unwrap_or(path);
    match File::open(folder).and_then(|folder| folder.sync_all()) {
        // Some network file systems cannot sync a folder.
        Err(cause) if matches!(cause.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported) => {
            Ok(())
        }
        synced => synced.at(folder),
    }
}

pub(super) fn remove(path: &Path) -> Result<(), Error> {
    match fs::remove_file(path) {
        // A read-only file system refuses before it looks.
        Err(_) if path.symlink_metadata().is_err_and(|cause| is_absence(&cause)) => Ok(()),
        removed => removed.at(path),
    }
}

/// Refuses a `folder` that is reached from the output folder through a symbolic link.
pub(super) fn check_inside(layout: &Layout, folder: &Path) -> Result<(), Error> {
    let mut below = folder.ancestors().take_while(|ancestor| *ancestor != layout.out);
    match below.find(|ancestor| ancestor.is_symlink()) {
        Some(link) => Err(io::Error::other("will not write through a symbolic link")).at(link),
        None => Ok(()),
    }
}

/// Creates a folder in the output folder.
pub(super) fn create_folder(layout: &Layout, folder: &Path) -> Result<(), Error> {
    check_inside(layout, folder)?;
    fs::create_dir_all(folder).at(folder)
}
