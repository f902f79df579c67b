//! Putting an input's files into the output folder, and taking them out.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::disk::{self, Staged};
use super::{Record, Saved, Writer};
use crate::error::{At, Error};

impl Writer {
    /// Every file is whole and synced before the first is renamed, so a full disk changes none.
    pub(super) fn publish(&self, saved: &Saved) -> Result<(), Error> {
        let name = &saved.record.name;
        disk::create_folder(self.layout(), &self.folder_of(name)?)?;
        let targets = self.layout().results(name);
        let mut staged = Vec::new();
        for (slot, (target, bytes)) in targets.iter().zip(&saved.checkpoint.current).enumerate() {
            staged.push(Staged::new(self.layout(), slot, target, |file| file.write_all(bytes))?);
        }
        let (Some(last), Some(target)) = (staged.pop(), targets.last()) else { return Ok(()) };
        staged.into_iter().try_for_each(Staged::rename)?;
        if saved.record.failure.is_none() {
            self.withdraw_error(name)?;
        }
        // The last file vouches for the others, so they must reach the disk before it.
        disk::sync_parent(target)?;
        last.rename()?;
        disk::sync_parent(target)
    }

    pub(super) fn publish_error(&self, name: &Path, message: &str) -> Result<(), Error> {
        disk::create_folder(self.layout(), &self.folder_of(name)?)?;
        let text = format!("{message}\n");
        let target = self.layout().error(name);
        disk::replace(self.layout(), &target, |file| file.write_all(text.as_bytes()))
    }

    pub(super) fn withdraw_error(&self, name: &Path) -> Result<(), Error> {
        self.folder_of(name)?;
        disk::remove(&self.layout().error(name))
    }

    /// Removes all of an input's files, and the folders that this leaves empty.
    pub(super) fn withdraw(&self, Record { name, result, .. }: &Record) -> Result<(), Error> {
        let folder = self.folder_of(name)?;
        if result.is_some() {
            self.layout().results(name).iter().rev().try_for_each(|path| disk::remove(path))?;
        }
        self.withdraw_error(name)?;
        let mut below = folder.ancestors().take_while(|folder| *folder != self.layout().out);
        let _ = below.try_for_each(fs::remove_dir);
        Ok(())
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
