//! What a character is, and which characters are cases of one letter.
//!
//! A set of characters is a [`SymbolSet`] of code points. In byte mode, a byte is the character
//! with its value.

use std::sync::LazyLock;

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

use super::properties;
use crate::automata::{ByteSet, SymbolSet};

/// What an escape that means the same inside a class and outside stands for.
pub(super) enum Characters {
    One(char),
    Set(SymbolSet),
}

/// How characters are written, in a pattern and in a payload alike.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(in crate::rules) enum Encoding {
    #[default]
    Bytes,
    Utf8,
}

impl Encoding {
    /// Every character. Surrogates are none, since UTF-8 cannot hold them.
    pub(in crate::rules) fn all(self) -> SymbolSet {
        match self {
            Self::Bytes => SymbolSet::from_ranges([(0, 0xff)]),
            Self::Utf8 => SymbolSet::from_ranges([(0, 0xd7ff), (0xe000, char::MAX.into())]),
        }
    }

    /// The characters of `set` as bytes, unless one of them takes several. Members that are no
    /// characters in this encoding are left out.
    pub(in crate::rules) fn single_bytes(self, set: &SymbolSet) -> Option<ByteSet> {
        let characters = set.intersection(&self.all());
        let is_ascii = characters.ranges().last().is_none_or(|&(_, last)| last < 0x80);
        ByteSet::from_symbols(&characters).filter(|_| is_ascii || self == Self::Bytes)
    }
}

/// Which characters match each other. Each kind joins all that the kinds before it join.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::rules) enum Case {
    Sensitive,
    Ascii,
    /// `(?r)`: as in Unicode, but no ASCII letter matches a character outside ASCII.
    Restricted,
    /// Unicode's simple case folding, by which `k`, `K` and the Kelvin sign are one letter.
    Unicode,
}

impl Case {
    /// `set` with the other cases of its members.
    pub(in crate::rules) fn close(self, set: &SymbolSet) -> SymbolSet {
        let pairs = match self {
            Self::Sensitive => return set.clone(),
            Self::Ascii => &*ASCII_PAIRS,
            Self::Restricted | Self::Unicode => &*UNICODE_PAIRS,
        };
        let others = set.ranges().iter().flat_map(|&(low, high)| {
            let first = pairs.partition_point(|&(letter, _)| letter < low);
            pairs[first..].iter().take_while(move |&&(letter, _)| letter <= high)
        });
        let others = others
            .filter(|&&(letter, other)| {
                self != Self::Restricted || (letter < 0x80) == (other < 0x80)
            })
            .map(|&(_, other)| (other, other));
        SymbolSet::from_ranges(set.ranges().iter().copied().chain(others))
    }
}

/// Each letter with each of its other cases, in ascending order.
type CasePairs = LazyLock<Vec<(u32, u32)>>;

static ASCII_PAIRS: CasePairs = LazyLock::new(|| {
    let letters = (0..0x80).filter(u8::is_ascii_alphabetic);
    letters.map(|letter| (letter.into(), (letter ^ 0x20).into())).collect()
});

/// regex-syntax folds a range by visiting each of its code points, which takes milliseconds for a
/// wide one. So it is asked once, and only about the few thousand characters that have a case.
static UNICODE_PAIRS: CasePairs = LazyLock::new(|| {
    let mut pairs = Vec::new();
    for letter in properties::known("changeswhencasemapped").symbols().filter_map(char::from_u32) {
        let mut cases = ClassUnicode::new([ClassUnicodeRange::new(letter, letter)]);
        cases.case_fold_simple();
        let others = cases.iter().flat_map(|range| range.start()..=range.end());
        pairs.extend(others.filter(|&it| it != letter).map(|it| (letter.into(), u32::from(it))));
    }
    pairs
});

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_character_outside_the_pairs_has_another_case() {
        let letters: SymbolSet = UNICODE_PAIRS.iter().map(|&(letter, _)| letter).collect();
        for character in Encoding::Utf8.all().difference(&letters).symbols() {
            let character = char::from_u32(character).unwrap();
            let mut cases = ClassUnicode::new([ClassUnicodeRange::new(character, character)]);
            cases.case_fold_simple();
            assert!(cases.literal().is_some(), "{character:?} has the cases {cases:?}");
        }
    }
}
