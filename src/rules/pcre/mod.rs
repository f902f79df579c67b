//! Parses PCRE2 patterns as PCRE2 10.46 does, with LF as the newline.

mod characters;
mod class;
mod cursor;
mod escape;
mod expr;
mod group;
mod groups;
mod named_sets;
mod parser;
mod properties;
mod references;
mod slip;

pub(super) use characters::{Case, Encoding};
pub(super) use expr::{Condition, Expr, GroupId, Repeat};
pub(super) use parser::{EXACT_LENGTH, PARSED_LENGTH, Parsed, parse};
pub(super) use slip::Slip;

use crate::automata::SymbolSet;
use named_sets::AsciiOnly;

/// The options that change what a pattern matches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Flags {
    pub(super) caseless: bool,
    pub(super) dot_all: bool,
    pub(super) multiline: bool,
    pub(super) extended: bool,
    pub(super) anchored: bool,
    pub(super) dollar_end_only: bool,
    pub(super) ungreedy: bool,
    pub(super) encoding: Encoding,
    /// `(*UCP)`: `\w`, `\d`, `\s`, `\b`, the POSIX classes and case follow Unicode's properties.
    pub(super) ucp: bool,
    /// `(?a)`
    ascii_only: AsciiOnly,
    /// `(?r)`
    caseless_restrict: bool,
    /// `(?xx)`: blanks in classes are ignored too.
    extended_more: bool,
    /// `(?n)`: only named groups capture.
    no_auto_capture: bool,
    /// `(?J)`
    duplicate_names: bool,
}

impl Flags {
    /// No flag but `s`.
    pub(super) fn dot_all() -> Self {
        Self { dot_all: true, ..Self::default() }
    }

    fn case(self) -> Case {
        match (self.caseless, self.ucp || self.encoding == Encoding::Utf8) {
            (false, _) => Case::Sensitive,
            (true, false) => Case::Ascii,
            (true, true) if self.caseless_restrict => Case::Restricted,
            (true, true) => Case::Unicode,
        }
    }

    fn complement_if(self, negated: bool, set: SymbolSet) -> SymbolSet {
        if negated { self.encoding.all().difference(&set) } else { set }
    }
}
