//! Sets of bytes, held as 256 bits so that a set is a plain value that can be copied and hashed.

use std::ops::{BitAnd, BitOr, Not};

use smallvec::SmallVec;

use super::{Minterms, SymbolSet};
use crate::base::bits::{self, ones};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ByteSet([u64; 4]);

/// A set that can be tested by looking up the high and the low bits of a byte separately.
///
/// Picture the 256 bytes as a table, with a row for each value of the high bits and a column for
/// each value of the low bits. With four low bits, `[A-Ca-c]` is rows 4 and 6 by columns 1 to 3.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Rectangle {
    /// Bit `i` is set if row `i` is part of the rectangle.
    pub(crate) rows: u32,
    /// Bit `i` is set if column `i` is part of the rectangle.
    pub(crate) columns: u32,
}

impl ByteSet {
    pub(crate) const NONE: Self = Self([0; 4]);
    pub(crate) const ALL: Self = Self([u64::MAX; 4]);

    pub(crate) fn single(byte: u8) -> Self {
        Self::from_iter([byte])
    }

    /// Takes inclusive ranges, each given as two bytes: `b"azAZ"` is the letters.
    pub(crate) fn ranges(ends: &[u8]) -> Self {
        ends.chunks_exact(2).fold(Self::NONE, |all, range| all | Self::range(range[0], range[1]))
    }

    fn range(low: u8, high: u8) -> Self {
        let below = |end: usize| {
            Self([0, 64, 128, 192].map(|first| bits::low_bits(end.saturating_sub(first))))
        };
        below(usize::from(high) + 1) & !below(low.into())
    }

    /// The same set as bytes, or `None` if it has a symbol above 255.
    pub(crate) fn from_symbols(symbols: &SymbolSet) -> Option<Self> {
        symbols.ranges().iter().try_fold(Self::NONE, |all, &(low, high)| {
            Some(all | Self::range(low as u8, high.try_into().ok()?))
        })
    }

    pub(crate) fn matching(is_member: impl Fn(u8) -> bool) -> Self {
        (0..=u8::MAX).filter(|&byte| is_member(byte)).collect()
    }

    /// Splits all 256 bytes into the [`Minterms`] of `sets`, in the order of their lowest bytes.
    pub(crate) fn minterms(sets: impl IntoIterator<Item = Self>) -> Vec<Self> {
        let sets: Vec<_> = sets.into_iter().chain([Self::ALL]).map(Self::symbols).collect();
        // Most patterns have no look-around and so pass no sets, and a rule set has thousands of them.
        if sets.len() == 1 {
            return vec![Self::ALL];
        }
        match Minterms::new(&sets) {
            Some(minterms) => minterms.members.iter().filter_map(Self::from_symbols).collect(),
            // Single bytes are a finer split than needed, but no set cuts through one.
            None => (0..=u8::MAX).map(Self::single).collect(),
        }
    }

    #[inline]
    pub(crate) fn contains(&self, byte: u8) -> bool {
        self.0[usize::from(byte / 64)] >> (byte % 64) & 1 == 1
    }

    pub(crate) fn intersects(self, other: Self) -> bool {
        self.0.iter().zip(other.0).any(|(own, other)| own & other != 0)
    }

    pub(crate) fn len(self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    pub(crate) fn bytes(self) -> impl Iterator<Item = u8> {
        (0..4).flat_map(move |word| ones(self.0[word]).map(move |bit| (64 * word + bit) as u8))
    }

    pub(crate) fn first(self) -> Option<u8> {
        let word = self.0.iter().position(|&word| word != 0)?;
        Some(word as u8 * 64 + self.0[word].trailing_zeros() as u8)
    }

    /// This set with both cases of each ASCII letter that is in it.
    pub(crate) fn caseless(mut self) -> Self {
        // The second word holds A to Z in bits 1 to 26, and a to z 32 bits higher.
        let letters = (self.0[1] | self.0[1] >> 32) & 0x07ff_fffe;
        self.0[1] |= letters | letters << 32;
        self
    }

    pub(crate) fn symbols(self) -> SymbolSet {
        // A range starts at a member that follows a non-member, and stops where the reverse is so.
        let carry = |word: usize| word.checked_sub(1).map_or(0, |below| self.0[below] >> 63);
        let follows_member = Self(std::array::from_fn(|word| self.0[word] << 1 | carry(word)));
        let stops = (follows_member & !self).bytes().map(u32::from).chain([256]);
        let ranges =
            (self & !follows_member).bytes().zip(stops).map(|(low, stop)| (low.into(), stop - 1));
        SymbolSet::from_ranges(ranges)
    }

    /// Rectangles whose union is this set: one for each group of rows with the same members.
    /// `low_bits` is the number of bits that choose the column, from 3 to 5.
    pub(crate) fn rectangles(self, low_bits: u32) -> SmallVec<[Rectangle; 4]> {
        let mut rectangles = SmallVec::<[Rectangle; 4]>::new();
        for (row, first) in (0..256).step_by(1 << low_bits).enumerate() {
            let all_columns = u32::MAX >> (32 - (1 << low_bits));
            let columns = (self.0[first / 64] >> (first % 64)) as u32 & all_columns;
            match rectangles.iter_mut().find(|rectangle| rectangle.columns == columns) {
                Some(rectangle) => rectangle.rows |= 1 << row,
                None if columns != 0 => rectangles.push(Rectangle { rows: 1 << row, columns }),
                None => {}
            }
        }
        rectangles
    }
}

impl FromIterator<u8> for ByteSet {
    fn from_iter<I: IntoIterator<Item = u8>>(bytes: I) -> Self {
        let mut words = [0; 4];
        bytes.into_iter().for_each(|byte| words[usize::from(byte / 64)] |= 1 << (byte % 64));
        Self(words)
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

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;

    fn any_set(rng: &mut Rng) -> ByteSet {
        let ends: Vec<u8> = (0..2 * rng.usize(..6)).map(|_| rng.u8(..)).collect();
        ByteSet::ranges(&ends)
    }

    #[test]
    fn ranges_and_symbols_have_the_same_members() {
        let mut rng = Rng::with_seed(2);
        for _ in 0..1000 {
            let end = |_| if rng.bool() { rng.u8(..) } else { [0, 63, 64, 255][rng.usize(..4)] };
            let ends: Vec<u8> = (0..6).map(end).collect();
            let holds = |byte| ends.chunks(2).any(|range| (range[0]..=range[1]).contains(&byte));
            let (set, members) = (ByteSet::ranges(&ends), (0..=u8::MAX).filter(|&it| holds(it)));
            assert!(set.bytes().eq(members.clone()));
            assert_eq!(set.symbols(), members.map(u32::from).collect());
            assert_eq!(ByteSet::from_symbols(&set.symbols()), Some(set));
        }
        assert_eq!(ByteSet::from_symbols(&SymbolSet::from_ranges([(7, 256)])), None);
    }

    #[test]
    fn each_member_is_in_one_rectangle() {
        let mut rng = Rng::with_seed(1);
        for _ in 0..300 {
            let (set, low_bits) = (any_set(&mut rng), rng.u32(3..=5));
            let rectangles = set.rectangles(low_bits);
            for byte in 0..=u8::MAX {
                let (row, column) = (byte >> low_bits, byte % (1 << low_bits));
                let holding =
                    rectangles.iter().filter(|it| it.rows >> row & it.columns >> column & 1 == 1);
                assert_eq!(holding.count(), usize::from(set.contains(byte)));
            }
        }
    }

    #[test]
    fn minterms_cover_the_bytes_that_are_in_no_set_too() {
        let [lower, hex] = [&b"az"[..], b"09af"].map(ByteSet::ranges);
        let expected = [!(lower | hex), hex & !lower, hex & lower, lower & !hex];
        assert_eq!(ByteSet::minterms([lower, hex]), expected);
    }
}
