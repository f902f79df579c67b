//! What can go wrong.

use std::fmt;
use std::path::PathBuf;

use super::LimitError;

/// Any failure of the library.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read or written.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    Io {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: std::io::Error,
    },
    /// An input is malformed, unsupported or past a limit.
    #[error(transparent)]
    Input(#[from] InputError),
    /// Expanding or writing an automaton would pass a limit.
    #[error(transparent)]
    Limit(#[from] LimitError),
    /// The request cannot be met, such as an option out of range or a format that is only read.
    #[error("{0}")]
    Unsupported(String),
    /// A result failed verification and was discarded. This is a fault in procfold.
    #[error("internal error: the result failed verification and was discarded: {0}")]
    Verification(String),
}

/// A fault in an input, shown as `file:line:column: cause`.
#[derive(Clone, Debug, Default, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub struct InputError {
    /// The input's name.
    pub file: String,
    /// The line, from 1, where the fault has one.
    pub line: Option<usize>,
    /// The column in characters, from 1, where the fault has one.
    pub column: Option<usize>,
    /// The offending text and what was expected.
    pub cause: String,
}

impl fmt::Display for InputError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.file)?;
        for position in self.line.iter().chain(&self.column) {
            write!(out, ":{position}")?;
        }
        write!(out, ": {}", self.cause)
    }
}
