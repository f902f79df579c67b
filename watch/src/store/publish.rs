//! Putting an input's files into the output folder, and taking them out.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::disk::{self, Staged};
use super::{Record, Saved, Writer};
use crate::error::{At, Error};

impl Writer {
    /// Every file is whole and synced before the first is renamed, so a full disk changes none.
    pub(super) fn publish(&self, Saved { record, checkpoint }: &Saved) -> Result<(), Error> {
        let name = &record.name;
        disk::create_folder(self.layout(), &self.folder_of(name)?)?;
        let targets = record.paths(self.layout());
        let contents = checkpoint.extras.iter().map(|(_, file)| file).chain(&checkpoint.current);
        let mut staged = Vec::new();
        for (slot, (target, bytes)) in targets.iter().zip(contents).enumerate() {
            // Its rename would fail after others had been made.
            if target.symlink_metadata().is_ok_and(|found| found.is_dir()) {
                return Err(io::Error::from(io::ErrorKind::IsADirectory)).at(target);
            }
            staged.push(Staged::new(self.layout(), slot, target, |file| file.write_all(bytes))?);
        }
        let (Some(last), Some(target)) = (staged.pop(), targets.last()) else { return Ok(()) };
        staged.into_iter().try_for_each(Staged::rename)?;
        self.withdraw_stale(record)?;
        if record.failure.is_none() {
            self.withdraw_error(name)?;
        }
        // The last file vouches for the others, so they must reach the disk before it.
        disk::sync_parent(target)?;
        last.rename()?;
        disk::sync_parent(target)
    }

    pub(super) fn publish_error(&self, name: &Path, message: &str) -> Result<(), Error> {
        let target = self.layout().error(name);
        if !target.exists() && !self.layout().lacks_error(name) {
            // The name leaves no room for it, so only the log and the status tell.
            return Ok(());
        }
        disk::create_folder(self.layout(), &self.folder_of(name)?)?;
        let text = format!("{message}\n");
        disk::replace(self.layout(), &target, |file| file.write_all(text.as_bytes()))
    }

    pub(super) fn withdraw_error(&self, name: &Path) -> Result<(), Error> {
        self.folder_of(name)?;
        disk::remove(&self.layout().error(name))
    }

    /// Removes all of an input's files, and the folders that this leaves empty.
    pub(super) fn withdraw(&self, record: &Record) -> Result<(), Error> {
        let (name, folder) = (&record.name, self.folder_of(&record.name)?);
        record.paths(self.layout()).iter().rev().try_for_each(|path| disk::remove(path))?;
        self.withdraw_stale(record)?;
        self.withdraw_error(name)?;
        let mut below = folder.ancestors().take_while(|folder| *folder != self.layout().out);
        let _ = below.try_for_each(fs::remove_dir);
        Ok(())
    }

    fn withdraw_stale(&self, Record { name, stale, .. }: &Record) -> Result<(), Error> {
        stale.iter().try_for_each(|suffix| disk::remove(&self.layout().beside(name, suffix)))
    }

    /// The folder of an input's files, if it is one that may be written to.
    fn folder_of(&self, name: &Path) -> Result<PathBuf, Error> {
        let out = &self.layout().out;
        let mut folder = out.join(name);
        folder.pop();
        disk::check_inside(self.layout(), &folder)?;
        let root = fs::canonicalize(&self.owner.manifest.root);
        if root.is_ok_and(|root| root.starts_with(out) && folder.starts_with(root)) {
            return Err(io::Error::other("will not write into the watched folder")).at(&folder);
        }
        Ok(folder)
    }
}
