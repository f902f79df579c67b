//! Why a pattern is not compiled exactly.

use crate::base::LimitError;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(super) enum Fault {
    /// PCRE2 rejects it too.
    #[error("invalid pattern: {cause} at offset {offset}")]
    Invalid { cause: &'static str, offset: usize },
    #[error("cannot be exact: {0}")]
    Inexact(&'static str),
    #[error("too large: {0}")]
    TooLarge(#[from] LimitError),
}
