//! What a circuit reads in one step, and sets of that.

use std::ops::{BitAnd, BitOr, Not};

use crate::automata::SymbolSet;

/// One step of a circuit's input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Beat {
    Byte(u8),
    /// The payload ends.
    End,
    /// A reset, or the pause after an end beat. Like an end it starts a payload, but reports nothing.
    Gap,
}

/// A set of beats: a bit for each byte, then one for [`Beat::End`] and one for [`Beat::Gap`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Class([u64; 5]);

impl Class {
    pub(crate) const NONE: Self = Self([0; 5]);
    pub(crate) const BYTES: Self = Self([!0, !0, !0, !0, 0]);
    pub(crate) const END: Self = Self([0, 0, 0, 0, 1]);
    /// The beats after which a payload starts.
    pub(crate) const BOUNDARY: Self = Self([0, 0, 0, 0, 3]);
    pub(crate) const ALL: Self = Self([!0, !0, !0, !0, 3]);

    /// The class of these symbols, if all are bytes.
    pub(crate) fn of_bytes(symbols: &SymbolSet) -> Option<Self> {
        symbols.symbols().map(|symbol| u8::try_from(symbol).ok()).collect()
    }

    pub(crate) fn contains(self, beat: Beat) -> bool {
        let bit = match beat {
            Beat::Byte(byte) => usize::from(byte),
            Beat::End => 256,
            Beat::Gap => 257,
        };
        self.0[bit / 64] >> (bit % 64) & 1 == 1
    }

    pub(crate) fn bytes(self) -> impl Iterator<Item = u8> {
        (0..=u8::MAX).filter(move |&byte| self.contains(Beat::Byte(byte)))
    }

    pub(crate) fn meets(self, other: Self) -> bool {
        self.0.iter().zip(other.0).any(|(own, other)| own & other != 0)
    }

    pub(crate) fn is_within(self, other: Self) -> bool {
        !self.meets(!other)
    }
}

impl FromIterator<u8> for Class {
    fn from_iter<I: IntoIterator<Item = u8>>(bytes: I) -> Self {
        let mut class = Self::NONE;
        bytes.into_iter().for_each(|byte| class.0[usize::from(byte / 64)] |= 1 << (byte % 64));
        class
    }
}

impl BitAnd for Class {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }
}

impl BitOr for Class {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }
}

impl Not for Class {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0.map(|word| !word)) & Self::ALL
    }
}
