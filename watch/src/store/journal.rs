//! The notes that let a long step go on where it was cut short.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use tracing::debug;

use super::{Layout, Version, path_bytes, read_frame, write_frame};
use crate::digest::Digest;
use crate::plan::{Files, Step};

/// Notes by number. A step finds those that the same step made on the same task, in any process,
/// until an outcome is saved for the input. A note that is lost or torn only costs its work.
#[derive(Debug, Serialize, Deserialize)]
pub struct Journal {
    #[serde(with = "path_bytes")]
    folder: PathBuf,
    task: Digest,
}

impl Journal {
    /// `basis` are the results that the step starts from.
    pub(crate) fn new(
        layout: &Layout,
        name: &Path,
        Version { content, options, edition, .. }: Version,
        step: Step,
        basis: [&Files; 2],
    ) -> Self {
        let heading = format!("{content} {options} {edition} {step}");
        let files = basis.into_iter().flatten().map(Vec::as_slice);
        let task = Digest::of_parts([heading.as_bytes()].into_iter().chain(files));
        Self { folder: layout.journal(name), task }
    }

    /// The note with this number.
    pub fn recall(&self, number: u64) -> Option<Vec<u8>> {
        read_frame(&mut File::open(self.path(number)).ok()?).ok()
    }

    /// Makes a note, if the disk takes it.
    pub fn record(&self, number: u64, note: &[u8]) {
        let path = self.path(number);
        let _ = (fs::create_dir(&self.folder), fs::remove_file(&path));
        if let Err(cause) =
            File::create_new(path).and_then(|mut file| write_frame(&mut file, &note))
        {
            debug!("cannot save the step's progress: {cause}");
        }
    }

    fn path(&self, number: u64) -> PathBuf {
        self.folder.join(format!("{}-{number:x}", &self.task.to_string()[..32]))
    }
}
