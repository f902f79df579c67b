//! What keeps a hot folder from running or from being inspected.

use std::io;
use std::path::{Path, PathBuf};

use crate::text::printable;

/// A failure of the hot folder as a whole. The failure of one input is part of its status.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file or folder could not be used.
    #[error("{}: {cause}", printable(path))]
    Io {
        /// The file or folder.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// The output folder is in use.
    #[error("{}: another daemon is already writing to this folder", printable(.0))]
    Locked(PathBuf),
    /// Results would be taken for inputs.
    #[error("{}: the output folder must not be the watched folder itself", printable(.0))]
    SameFolder(PathBuf),
    /// There is no state to inspect.
    #[error("{}: no daemon has written to this folder", printable(.0))]
    NoState(PathBuf),
    /// There is no state to inspect, and none can be written.
    #[error("{}: no daemon can write to this folder: {cause}", printable(path))]
    Unwritable {
        /// The output folder.
        path: PathBuf,
        /// What is wrong with its file system.
        cause: io::Error,
    },
    /// One of the hot folder's own threads could not start or has ended.
    #[error("the {0} thread is not running")]
    Thread(&'static str),
}

/// Adds the path to an I/O error.
pub(crate) trait At<T> {
    fn at(self, path: &Path) -> Result<T, Error>;
}

impl<T> At<T> for io::Result<T> {
    fn at(self, path: &Path) -> Result<T, Error> {
        self.map_err(|cause| Error::Io { path: path.to_owned(), cause })
    }
}

/// Whether the error says that nothing is, or can be, at the path.
pub(crate) fn is_absence(cause: &io::Error) -> bool {
    use io::ErrorKind::{InvalidFilename, NotADirectory, NotFound};
    matches!(cause.kind(), NotFound | NotADirectory | InvalidFilename)
        || rustix::io::Errno::from_io_error(cause) == Some(rustix::io::Errno::LOOP)
}
