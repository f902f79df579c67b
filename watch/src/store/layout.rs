//! Where things are in the output folder.

use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use crate::digest::Digest;

/// The folder in the output folder that holds everything but results.
pub(crate) const STATE_FOLDER: &str = ".procfold";
/// What is added to an input's name for the file that says why it failed.
pub(crate) const ERROR_SUFFIX: &str = ".error.txt";

/// What Linux and most file systems allow.
const NAME_BYTES: usize = 255;
const PATH_BYTES: usize = 4095;

type Suffixes = &'static [&'static str];

/// The paths in one output folder.
#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pub(crate) out: PathBuf,
    /// Those of the job.
    pub(super) suffixes: Suffixes,
    extra_suffixes: Suffixes,
    /// The longest file name that the output folder takes.
    name_bytes: usize,
}

impl Layout {
    pub(crate) fn new(out: PathBuf, suffixes: Suffixes, extra_suffixes: Suffixes) -> Self {
        let stated = rustix::fs::statvfs(&out).map_or(0, |system| system.f_namemax as usize);
        let name_bytes = if stated == 0 { NAME_BYTES } else { stated.min(NAME_BYTES) };
        Self { out, suffixes, extra_suffixes, name_bytes }
    }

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

    /// Holds a folder of notes for each long step that has not ended.
    pub(super) fn journals(&self) -> PathBuf {
        self.own("journals")
    }

    /// Holds a marker for each run of the hook.
    pub(super) fn hook_markers(&self) -> PathBuf {
        self.own("hooks")
    }

    /// Holds a note for each input whose outcome could not be written.
    pub(super) fn refusals(&self) -> PathBuf {
        self.own("refused")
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

    pub(super) fn journal(&self, name: &Path) -> PathBuf {
        self.journals().join(key(name))
    }

    pub(crate) fn hook_marker(&self, name: &Path) -> PathBuf {
        self.hook_markers().join(key(name))
    }

    pub(crate) fn state_files(&self) -> impl Iterator<Item = PathBuf> + use<> {
        entries(&self.states())
    }

    pub(crate) fn error(&self, name: &Path) -> PathBuf {
        self.beside(name, ERROR_SUFFIX)
    }

    /// Whether the error file of `name` is not there, though it could be.
    pub(crate) fn lacks_error(&self, name: &Path) -> bool {
        let path = self.error(name);
        self.excess(&path) == 0 && !path.exists()
    }

    /// Every file that `name` can have.
    pub(crate) fn possible_files(&self, name: &Path) -> impl Iterator<Item = PathBuf> {
        let suffixes = self.suffixes.iter().chain(self.extra_suffixes).chain([&ERROR_SUFFIX]);
        suffixes.map(move |suffix| self.beside(name, suffix))
    }

    /// Refuses a name that leaves no room for a suffix.
    pub(crate) fn check_length(&self, name: &Path) -> Result<(), String> {
        match self.possible_files(name).map(|path| self.excess(&path)).max().unwrap_or(0) {
            0 => Ok(()),
            bytes => Err(format!("the name is too long for its result files, by {bytes} bytes")),
        }
    }

    /// By how many bytes `path` or its last part is too long.
    fn excess(&self, path: &Path) -> usize {
        let of_name = path.file_name().unwrap_or_default().len().saturating_sub(self.name_bytes);
        of_name.max(path.as_os_str().len().saturating_sub(PATH_BYTES))
    }

    pub(crate) fn beside(&self, name: &Path, suffix: &str) -> PathBuf {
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
