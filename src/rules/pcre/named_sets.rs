//! The sets behind `\d`, `[:alpha:]` and their like, which `(*UCP)` widens from ASCII to Unicode.

use super::Flags;
use super::properties::{horizontal_space, known, vertical_space};
use crate::automata::{ByteSet, SymbolSet};

/// The classes that `(?a)` keeps to ASCII in spite of `(*UCP)`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct AsciiOnly {
    digit: bool,
    space: bool,
    word: bool,
    posix: bool,
    posix_digit: bool,
}

impl AsciiOnly {
    /// Applies `(?aD)` or another such option, or with `None` a plain `(?a)`.
    pub(super) fn set(&mut self, kind: Option<&str>, on: bool) {
        let Self { digit, space, word, posix, posix_digit } = self;
        let switches = [(digit, "D"), (space, "S"), (word, "W"), (posix, "P"), (posix_digit, "PT")];
        for (switch, kinds) in switches {
            if kind.is_none_or(|kind| kinds.contains(kind)) {
                *switch = on;
            }
        }
    }
}

fn ascii(ends: &[u8]) -> SymbolSet {
    ByteSet::ranges(ends).symbols()
}

/// The characters of `\w`, between which and the others `\b` holds.
pub(super) fn word(flags: Flags) -> SymbolSet {
    if flags.ucp && !flags.ascii_only.word { known("xwd") } else { ascii(b"09AZ__az") }
}

/// The set of `\d`, `\D` and the other escapes of one letter.
pub(super) fn escape(letter: char, flags: Flags) -> Option<SymbolSet> {
    let set = match letter.to_ascii_lowercase() {
        'd' if flags.ucp && !flags.ascii_only.digit => known("nd"),
        'd' => ascii(b"09"),
        's' if flags.ucp && !flags.ascii_only.space => known("xsp"),
        's' => ascii(b"\t\r  "),
        'w' => word(flags),
        'h' => horizontal_space(),
        'v' => vertical_space(),
        _ => return None,
    };
    Some(flags.complement_if(letter.is_ascii_uppercase(), set))
}

pub(super) fn posix(name: &[u8], flags: Flags) -> Option<SymbolSet> {
    let is_ascii_only = flags.ascii_only.posix
        || flags.ascii_only.posix_digit && matches!(name, b"digit" | b"xdigit");
    if flags.ucp && !is_ascii_only {
        return unicode_posix(name);
    }
    Some(ascii(match name {
        b"alnum" => b"09AZaz",
        b"alpha" => b"AZaz",
        b"lower" | b"upper" if flags.caseless => b"AZaz",
        b"lower" => b"az",
        b"upper" => b"AZ",
        b"ascii" => b"\0\x7f",
        b"blank" => b"\t\t  ",
        b"cntrl" => b"\0\x1f\x7f\x7f",
        b"digit" => b"09",
        b"graph" => b"!~",
        b"print" => b" ~",
        b"punct" => b"!/:@[`{~",
        b"space" => b"\t\r  ",
        b"word" => b"09AZ__az",
        b"xdigit" => b"09AFaf",
        _ => return None,
    }))
}

/// Unlike `\p{Lu}` and the ASCII classes, these take no notice of the flag `i` in PCRE2.
fn unicode_posix(name: &[u8]) -> Option<SymbolSet> {
    const MONGOLIAN_VOWEL_SEPARATOR: u32 = 0x180e;
    let printable = || {
        // Of the format characters, the Arabic letter mark and the isolates are left out.
        let formats =
            known("cf").difference(&SymbolSet::from_ranges([(0x61c, 0x61c), (0x2066, 0x2069)]));
        SymbolSet::union_of(["l", "m", "n", "p", "s", "zs"].map(known).iter().chain([&formats]))
    };
    Some(match name {
        b"alnum" => known("xan"),
        b"alpha" => known("l"),
        b"lower" => known("ll"),
        b"upper" => known("lu"),
        b"ascii" => known("ascii"),
        b"blank" => horizontal_space(),
        b"cntrl" => known("cc"),
        b"digit" => known("nd"),
        b"graph" => printable()
            .difference(&known("zs").union(&SymbolSet::single(MONGOLIAN_VOWEL_SEPARATOR))),
        b"print" => printable(),
        b"punct" => known("p").union(&ascii(b"!/:@[`{~")),
        b"space" => known("xsp"),
        b"word" => known("xwd"),
        // The hex digits of ASCII and their full-width forms.
        b"xdigit" => known("hex"),
        _ => return None,
    })
}
