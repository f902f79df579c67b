//! Reading and writing automata.

use std::path::Path;

use crate::{Automaton, Error};

/// A file format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Format {
    Mata,
    Vtf,
    Timbuk,
    Ba,
    Anml,
    Sra,
    Srab,
    Dot,
    Patterns,
    Snort,
}

impl Format {
    /// Every format.
    pub const ALL: &[Self] = &[];
    /// The name that `--format` takes.
    pub fn name(self) -> &'static str {
        todo!()
    }
    /// The format with this name.
    pub fn from_name(_name: &str) -> Option<Self> {
        todo!()
    }
    /// The format that a file's extension stands for.
    pub fn from_path(_path: &Path) -> Option<Self> {
        todo!()
    }
    /// Whether procfold writes it.
    pub(crate) fn is_writable(self) -> bool {
        todo!()
    }
    /// Whether a file written in it still tells which rule matched.
    pub(crate) fn keeps_rule_ids(self) -> bool {
        todo!()
    }
}

/// How an input is read.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct LoadOptions {
    /// The format, or `None` to tell it from the content and then the name.
    pub format: Option<Format>,
    /// Fail on a pattern that cannot be compiled exactly, instead of skipping it.
    pub strict: bool,
    /// Keep a superset of a pattern that cannot be compiled exactly.
    pub approximate: bool,
    /// Also compile the `content` literals of Snort and Suricata rules.
    pub contents: bool,
}

impl Automaton {
    /// Reads a file.
    pub fn load(_path: impl AsRef<Path>, _options: &LoadOptions) -> Result<Self, Error> {
        todo!()
    }
    /// Reads the content of a file. `name` appears in errors, and its extension hints at the format.
    pub fn from_bytes(_bytes: &[u8], _name: &str, _options: &LoadOptions) -> Result<Self, Error> {
        todo!()
    }
    /// The content of a file in `format`.
    pub fn to_bytes(&self, _format: Format) -> Result<Vec<u8>, Error> {
        todo!()
    }
    /// Writes a file, whole or not at all, in the format that its extension names.
    pub fn save(&self, _path: impl AsRef<Path>) -> Result<(), Error> {
        todo!()
    }
}
