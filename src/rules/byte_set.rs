//! Sets of bytes as 256 bits. Every step and edge of a pattern holds one, so it is a plain value that
//! is copied and hashed, where a `FixedBitSet` would allocate.

use std::ops::{BitAnd, BitOr, Not};

use crate::automata::SymbolSet;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct ByteSet([u64; 4]);

impl ByteSet {
    pub(super) const NONE: Self = Self([0; 4]);
    pub(super) const ALL: Self = Self([u64::MAX; 4]);

    pub(super) fn single(byte: u8) -> Self {
        let mut words = [0; 4];
        words[usize::from(byte / 64)] = 1 << (byte % 64);
        Self(words)
    }

    /// From inclusive ranges, each given as two bytes: `b"azAZ"` is the letters.
    pub(super) fn ranges(ends: &[u8]) -> Self {
        let bytes = ends.chunks_exact(2).flat_map(|range| range[0]..=range[1]);
        bytes.fold(Self::NONE, |set, byte| set | Self::single(byte))
    }

    pub(super) fn contains(self, byte: u8) -> bool {
        self.0[usize::from(byte / 64)] >> (byte % 64) & 1 == 1
    }

    pub(super) fn bytes(self) -> impl Iterator<Item = u8> {
        (0..=u8::MAX).filter(move |&byte| self.contains(byte))
    }

    pub(super) fn first(self) -> Option<u8> {
        let word = self.0.iter().position(|&word| word != 0)?;
        Some(word as u8 * 64 + self.0[word].trailing_zeros() as u8)
    }

    /// With both cases of each ASCII letter in it.
    pub(super) fn caseless(mut self) -> Self {
        // The second word holds A to Z in bits 1 to 26, and a to z 32 bits higher.
        let letters = (self.0[1] | self.0[1] >> 32) & 0x07ff_fffe;
        self.0[1] |= letters | letters << 32;
        self
    }

    pub(super) fn symbols(self) -> SymbolSet {
        self.bytes().map(u32::from).collect()
    }
}

impl BitOr for ByteSet {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }
}

impl BitAnd for ByteSet {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }
}

impl Not for ByteSet {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0.map(|word| !word))
    }
}
