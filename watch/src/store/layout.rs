//! Where things are in the output folder.

use std::fs::{self, File};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use crate::Digest;

/// The folder in the output folder that holds everything but results.
pub(crate) const STATE_FOLDER: &str = ".procfold";
/// What is added to an input's name for the file that says why it failed.
pub(crate) const ERROR_SUFFIX: &str = ".error.txt";

/// The paths in one output folder.
#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pub(crate) out: PathBuf,
    /// Those of the job.
    pub(crate) suffixes: &'static [&'static str],
}

impl Layout {
    pub(super) fn lock(&self) -> PathBuf {
        self.own("lock")
    }

    pub(crate) fn manifest(&self) -> PathBuf {
        self.own("manifest")
    }

    /// Holds a state file for each input.
    pub(super) fn states(&self) -> PathBuf {
        self.own("inputs")
    }

    /// Holds a marker for each step that is running.
    pub(super) fn markers(&self) -> PathBuf {
        self.own("running")
    }

    /// Holds files until they are whole.
    pub(super) fn staging(&self) -> PathBuf {
        self.own("staging")
    }

    /// Holds the state files that could not be read.
    pub(super) fn damaged(&self) -> PathBuf {
        self.own("damaged")
    }

    pub(crate) fn state(&self, name: &Path) -> PathBuf {
        self.states().join(key(name))
    }

    pub(crate) fn state_files(&self) -> impl Iterator<Item = PathBuf> + use<> {
        entries(&self.states())
    }

    pub(crate) fn error(&self, name: &Path) -> PathBuf {
        self.beside(name, ERROR_SUFFIX)
    }

    pub(super) fn results(&self, name: &Path) -> Vec<PathBuf> {
        self.suffixes.iter().map(|suffix| self.beside(name, suffix)).collect()
    }

    /// Whether the files of the result for `name` have these hashes.
    pub(crate) fn holds(&self, name: &Path, digests: &[Digest]) -> bool {
        let matches = |(path, digest): (&PathBuf, &Digest)| {
            path.is_file() && File::open(path).and_then(Digest::of_reader).ok() == Some(*digest)
        };
        self.results(name).iter().zip(digests).all(matches)
    }

    fn beside(&self, name: &Path, suffix: &str) -> PathBuf {
        let mut path = self.out.join(name).into_os_string();
        path.push(suffix);
        path.into()
    }

    fn own(&self, name: &str) -> PathBuf {
        self.out.join(STATE_FOLDER).join(name)
    }
}

/// A short file name that stands for an input, however long or deep its own is.
pub(crate) fn key(name: &Path) -> String {
    Digest::of(name.as_os_str().as_bytes()).to_string()[..32].to_owned()
}

/// What can be listed of a folder.
pub(super) fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path())
}
