//! Compiles pattern lists and Snort or Suricata rule files into one NFA.

use crate::automata::Nfa;
use crate::{InputError, RulesReport};

/// The two kinds of rule file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dialect {
    Patterns,
    Snort,
}

/// What to compile, and what to do with a pattern that cannot be exact.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Settings {
    pub(crate) strict: bool,
    pub(crate) approximate: bool,
    pub(crate) contents: bool,
}

/// The dialect that the content clearly is in, if any.
pub(crate) fn sniff(_text: &[u8]) -> Option<Dialect> {
    None
}

/// `text` is decompressed and has no byte-order mark, but need not be UTF-8: patterns are bytes.
pub(crate) fn compile(
    _text: &[u8],
    _file: &str,
    _dialect: Dialect,
    _settings: Settings,
) -> Result<(Nfa, RulesReport), InputError> {
    todo!()
}
