//! The types that only the daemon's options have.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::{OsStrExt, OsStringExt};

use crate::base::values::{Syntax, Value};

/// An amount of memory, if one is given.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Bytes(pub(super) Option<u64>);

impl Value for Bytes {
    fn syntax(&self) -> Syntax {
        Syntax::Quantity
    }

    /// Units are powers of 1024, as in systemd and Docker.
    fn set(&mut self, text: &OsStr) -> Result<(), String> {
        let text = text.to_string_lossy().to_ascii_lowercase();
        let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
        let is_unit = |letter: &str| {
            unit.strip_prefix(letter).is_some_and(|rest| ["", "b", "ib"].contains(&rest))
        };
        let power = ["", "k", "m", "g", "t"].into_iter().position(is_unit);
        let bytes = number.trim().parse::<f64>().ok().zip(power);
        let bytes = bytes.map(|(number, power)| (number * (1u64 << (10 * power)) as f64) as u64);
        self.0 =
            Some(bytes.filter(|bytes| *bytes > 0).ok_or("expected a size such as 512M or 4G")?);
        Ok(())
    }

    fn show(&self) -> String {
        format!("{:?}", self.0)
    }

    fn is_set(&self) -> bool {
        self.0.is_some()
    }
}

/// A program and its arguments, or nothing.
#[derive(Clone, Debug, Default)]
pub(super) struct CommandLine(pub(super) Vec<OsString>);

impl Value for CommandLine {
    fn syntax(&self) -> Syntax {
        Syntax::Text
    }

    /// Words are split and quoted as in a shell, and nothing is expanded.
    fn set(&mut self, text: &OsStr) -> Result<(), String> {
        let words = shlex::bytes::split(text.as_bytes()).ok_or("a quote is not closed")?;
        self.0 = words.into_iter().map(OsString::from_vec).collect();
        Ok(())
    }

    fn show(&self) -> String {
        format!("{:?}", self.0)
    }

    fn is_set(&self) -> bool {
        !self.0.is_empty()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_have_binary_units() {
        let read = |text: &str| {
            let mut size = Bytes::default();
            size.set(text.as_ref()).ok().and(size.0)
        };
        let sizes = ["4096", "2k", "512M", "1.5 GiB", "1TB"].map(read);
        assert_eq!(sizes, [4096, 2 << 10, 512 << 20, 3 << 29, 1 << 40].map(Some));
        assert_eq!(["", "0", "-1G", "G", "1X", "50%", "1e9", "inf"].map(read), [None; 8]);
    }
}
