//! The text that a writer builds, never larger than can be read back.

use std::fmt::{self, Write};

use crate::base::LimitError;
use crate::formats::limits::FILE_BYTES;

/// The target of `write!` and `writeln!`, which fail only at the limit on file size.
#[derive(Default)]
pub(crate) struct Output(String);

impl Output {
    pub(crate) fn write_fmt(&mut self, text: fmt::Arguments<'_>) -> Result<(), LimitError> {
        self.0.write_fmt(text).expect("writing to a string cannot fail");
        FILE_BYTES.check(self.0.len())
    }

    /// A line of `key` and then each of `items` after a space.
    pub(crate) fn list(
        &mut self,
        key: impl fmt::Display,
        items: impl IntoIterator<Item: fmt::Display>,
    ) -> Result<(), LimitError> {
        write!(self, "{key}")?;
        items.into_iter().try_for_each(|item| write!(self, " {item}"))?;
        writeln!(self)
    }

    pub(crate) fn into_bytes(self) -> Vec<u8> {
        self.0.into_bytes()
    }
}
