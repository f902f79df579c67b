//! A set of positions in a block, with one bit for each.

use fearless_simd::prelude::*;
use fearless_simd::u64x4;

use crate::base::bits::{low_bits, ones};
use crate::scan::params::BLOCK_BYTES;

/// The number of machine words in a bit stream.
pub(super) const WORDS: usize = BLOCK_BYTES / 64;
/// If more words than this are in use, the bit stream is *dense*: going over all words with vector
/// instructions is then faster than visiting those in use one by one.
pub(super) const MAX_SPARSE_WORDS: usize = 8;

#[derive(Clone)]
#[repr(C, align(32))]
pub(super) struct BitStream {
    /// Position `p` is bit `p % 64` of word `p / 64`.
    pub(super) words: [u64; WORDS],
    /// Bit `i` is set if `words[i]` is in use, which means that it may be non-zero. Words whose bit
    /// is clear are zero.
    pub(super) used: u64,
}

impl BitStream {
    pub(super) const EMPTY: Self = Self { words: [0; WORDS], used: 0 };

    /// Whether no word is in use.
    #[inline(always)]
    pub(super) fn is_empty(&self) -> bool {
        self.used == 0
    }

    #[inline(always)]
    pub(super) fn words_in_use(&self) -> usize {
        self.used.count_ones() as usize
    }

    #[inline(always)]
    pub(super) fn is_dense(&self) -> bool {
        self.words_in_use() > MAX_SPARSE_WORDS
    }

    #[inline(always)]
    pub(super) fn contains(&self, position: usize) -> bool {
        self.words.get(position / 64).is_some_and(|word| word >> (position % 64) & 1 != 0)
    }

    #[inline(always)]
    pub(super) fn first(&self) -> Option<usize> {
        let index = ones(self.used).find(|&index| self.words[index] != 0)?;
        Some(64 * index + self.words[index].trailing_zeros() as usize)
    }

    pub(super) fn last(&self) -> Option<usize> {
        let mut descending = ones(self.used.reverse_bits()).map(|from_top| 63 - from_top);
        let index = descending.find(|&index| self.words[index] != 0)?;
        Some(64 * index + self.words[index].ilog2() as usize)
    }

    #[inline(always)]
    pub(super) fn for_each(&self, mut visit: impl FnMut(usize)) {
        for index in ones(self.used) {
            ones(self.words[index]).for_each(|bit| visit(64 * index + bit));
        }
    }

    /// Whether there are at most `count` positions, and at most `count` words in use.
    #[inline(always)]
    pub(super) fn has_at_most(&self, count: u32) -> bool {
        let take = |left: u32, index: usize| left.checked_sub(self.words[index].count_ones());
        self.used.count_ones() <= count && ones(self.used).try_fold(count, take).is_some()
    }

    #[inline(always)]
    pub(super) fn insert(&mut self, position: usize) {
        self.insert_word(position / 64, 1 << (position % 64));
    }

    /// Adds `bits` to a word. `index` may lie past the last word if `bits` is 0.
    #[inline(always)]
    pub(super) fn insert_word(&mut self, index: usize, bits: u64) {
        self.words[index % WORDS] |= bits;
        self.used |= u64::from(bits != 0) << (index % WORDS);
    }

    /// Removes the positions of a word that are not in `bits`.
    #[inline(always)]
    pub(super) fn intersect_word(&mut self, index: usize, bits: u64) {
        self.words[index] &= bits;
        self.used &= !(u64::from(self.words[index] == 0) << index);
    }

    #[inline(always)]
    pub(super) fn clear(&mut self) {
        if self.is_dense() {
            self.words = [0; WORDS];
        } else {
            ones(self.used).for_each(|index| self.words[index] = 0);
        }
        self.used = 0;
    }

    #[inline(always)]
    pub(super) fn copy_from(&mut self, other: &Self) {
        if other.is_dense() {
            self.words = other.words;
        } else {
            self.clear();
            ones(other.used).for_each(|index| self.words[index] = other.words[index]);
        }
        self.used = other.used;
    }

    /// Makes this the positions `0..len`.
    pub(super) fn fill(&mut self, len: usize) {
        self.clear();
        self.words[..len / 64].fill(u64::MAX);
        self.used = low_bits(len / 64);
        self.insert_word(len / 64, low_bits(len % 64));
    }

    /// Removes the positions from `first` on, and calls `take` for each of them.
    #[inline(always)]
    pub(super) fn drain_from(&mut self, first: usize, mut take: impl FnMut(usize)) {
        for index in ones(self.used & !low_bits(first / 64)) {
            let earlier = low_bits(first.saturating_sub(64 * index));
            ones(self.words[index] & !earlier).for_each(|bit| take(64 * index + bit));
            self.intersect_word(index, earlier);
        }
    }

    /// Removes the positions of `other`.
    pub(super) fn subtract(&mut self, other: &Self) {
        ones(self.used).for_each(|index| self.intersect_word(index, !other.words[index]));
    }

    /// Adds the positions of `other`.
    pub(super) fn unite(&mut self, other: &Self) {
        ones(other.used).for_each(|index| self.words[index] |= other.words[index]);
        self.used |= other.used;
    }

    /// Adds the positions of `other` from `first` on.
    pub(super) fn unite_from(&mut self, first: usize, other: &Self) {
        for index in ones(other.used & !low_bits(first / 64)) {
            let earlier = low_bits(first.saturating_sub(64 * index));
            self.insert_word(index, other.words[index] & !earlier);
        }
    }

    /// Adds `p + shift` for each position `p` of `other`. All of these must lie in the block.
    #[inline(always)]
    pub(super) fn unite_shifted<S: Simd>(&mut self, simd: S, other: &Self, shift: usize) {
        let (words, bits) = (shift / 64, (shift % 64) as u32);
        if words == 0 && bits != 0 && other.is_dense() {
            return self.unite_shifted_dense(simd, other, bits);
        }
        for index in ones(other.used) {
            let word = other.words[index];
            self.insert_word(index + words, word << bits);
            // This is `word >> (64 - bits)`, in two steps because `bits` may be 0.
            self.insert_word(index + words + 1, word >> 1 >> (63 - bits));
        }
    }

    #[inline(always)]
    fn unite_shifted_dense<S: Simd>(&mut self, simd: S, other: &Self, bits: u32) {
        let (mut before, mut unused) = (u64x4::splat(simd, 0), 0);
        for at in (0..WORDS).step_by(4) {
            let words = u64x4::from_slice(simd, &other.words[at..at + 4]);
            // The slide gives each word's predecessor, whose top bits move into that word.
            let shifted = words << bits | before.slide::<3>(words) >> (64 - bits);
            let united = u64x4::from_slice(simd, &self.words[at..at + 4]) | shifted;
            united.store_slice(&mut self.words[at..at + 4]);
            unused |= united.simd_eq(0).to_bitmask() << at;
            before = words;
        }
        self.used = !unused;
    }
}
