//! The ways in which a command ends without success, and the exit status of each.

use std::fmt::Display;
use std::io;
use std::process::ExitCode;

use super::console;

pub(super) type Outcome<T = ()> = Result<T, Failure>;

#[derive(Debug)]
pub(super) enum Failure {
    /// The command was called wrongly. Status 2.
    Usage(String),
    /// The work failed. Status 1.
    Error(String),
    /// An input failed or the answer is no, and the user has been told. Status 1.
    Reported,
    /// The reader of standard output has seen enough. Status 0.
    ClosedPipe,
}

impl Failure {
    pub(super) fn usage(message: impl Display) -> Self {
        Self::Usage(message.to_string())
    }

    pub(super) fn error(message: impl Display) -> Self {
        Self::Error(message.to_string())
    }

    /// A failure to write to standard output.
    pub(super) fn stdout(cause: io::Error) -> Self {
        match cause.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::error(format_args!("standard output: {cause}")),
        }
    }

    /// Tells the user, and gives the exit status.
    pub(super) fn report(self) -> ExitCode {
        if let Self::Usage(message) | Self::Error(message) = &self {
            console::error(message);
        }
        ExitCode::from(match self {
            Self::ClosedPipe => 0,
            Self::Error(_) | Self::Reported => 1,
            Self::Usage(_) => 2,
        })
    }
}

impl From<crate::base::Error> for Failure {
    fn from(error: crate::base::Error) -> Self {
        Self::error(error)
    }
}
