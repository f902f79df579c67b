//! How an input is read.

use super::Format;
use crate::base::options::Hashed::Always;
use crate::base::options::{Key, options};
use crate::base::values::{Choice, Keyword};

options! {
    /// How an input is read.
    #[derive(Clone, Debug, PartialEq, Eq)]
    #[non_exhaustive]
    pub struct LoadOptions {
        /// The format, or `None` to tell it from the content and then the name.
        pub format: Option<Format> = None =>
            Key::new("format", "The input's format, where its content and name do not tell")
                .placeholder("FORMAT")
                .hashed(Always),

        /// Fail on a pattern that cannot be compiled exactly, instead of skipping it.
        pub strict: bool = false =>
            Key::new("strict", "Fail on a pattern that cannot be compiled exactly, instead of skipping it")
                .hashed(Always),

        /// Keep a superset of a pattern that cannot be compiled exactly.
        pub approximate: bool = false =>
            Key::new("approximate", "Keep a superset of such a pattern, which misses no match")
                .hashed(Always),

        /// Also compile the `content` literals of Snort and Suricata rules.
        pub contents: bool = false =>
            Key::new("contents", "Also compile the content literals of Snort and Suricata rules")
                .hashed(Always),

        /// Compile every pattern of a list in UTF-8 mode, as if it started with `(*UTF)`.
        pub utf8: bool = false =>
            Key::new("utf8", "Compile every pattern of a list in UTF-8 mode, as if it started with (*UTF)"),
    }
}

/// The formats that can be read.
impl Choice for Format {
    fn choices() -> Vec<(Self, Keyword)> {
        let keyword =
            |format: Self| Keyword { name: format.name(), aliases: &format.names()[1..], help: "" };
        let readable = Self::ALL.iter().filter(|format| format.is_readable());
        readable.map(|&format| (format, keyword(format))).collect()
    }
}
