//! A set of positions in a block, as one bit for each.

use fearless_simd::prelude::*;
use fearless_simd::u64x4;

pub(super) use crate::scan::bits::{low_bits, ones};
use crate::scan::params::BLOCK_BYTES;

pub(super) const WORDS: usize = BLOCK_BYTES / 64;
/// With more words in use, a pass over all with vector instructions beats visiting each.
pub(super) const MAX_SPARSE_WORDS: u32 = 8;

#[derive(Clone)]
#[repr(C, align(32))]
pub(super) struct Stream {
    pub(super) words: [u64; WORDS],
    /// A bit for each word in use. It may be 0; all others are.
    pub(super) used: u64,
}

impl Stream {
    pub(super) const EMPTY: Self = Self { words: [0; WORDS], used: 0 };

    #[inline(always)]
    pub(super) fn is_dense(&self) -> bool {
        self.used.count_ones() > MAX_SPARSE_WORDS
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
        let index = ones(self.used.reverse_bits()).find(|&back| self.words[63 - back] != 0)?;
        Some(64 * (63 - index) + self.words[63 - index].ilog2() as usize)
    }

    #[inline(always)]
    pub(super) fn for_each(&self, mut visit: impl FnMut(usize)) {
        for index in ones(self.used) {
            ones(self.words[index]).for_each(|bit| visit(64 * index + bit));
        }
    }

    #[inline(always)]
    pub(super) fn has_at_most(&self, count: u32) -> bool {
        let take = |left: u32, index: usize| left.checked_sub(self.words[index].count_ones());
        self.used.count_ones() <= count && ones(self.used).try_fold(count, take).is_some()
    }

    #[inline(always)]
    pub(super) fn insert(&mut self, position: usize) {
        self.insert_word(position / 64, 1 << (position % 64));
    }

    /// Adds `bits` to a word. Past the last word they must be 0.
    #[inline(always)]
    pub(super) fn insert_word(&mut self, index: usize, bits: u64) {
        self.words[index % WORDS] |= bits;
        self.used |= u64::from(bits != 0) << (index % WORDS);
    }

    /// Replaces a word in use.
    #[inline(always)]
    pub(super) fn set_word(&mut self, index: usize, bits: u64) {
        self.words[index] = bits;
        self.used &= !(u64::from(bits == 0) << index);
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

    /// Becomes the positions `0..len`.
    pub(super) fn fill(&mut self, len: usize) {
        self.clear();
        self.words[..len / 64].fill(u64::MAX);
        self.used = low_bits(len / 64);
        self.insert_word(len / 64, low_bits(len % 64));
    }

    /// Removes the positions from `first` on, and hands each to `take`.
    #[inline(always)]
    pub(super) fn drain_from(&mut self, first: usize, mut take: impl FnMut(usize)) {
        for index in ones(self.used & !low_bits(first / 64)) {
            let kept = self.words[index] & low_bits(first.saturating_sub(64 * index));
            ones(self.words[index] ^ kept).for_each(|bit| take(64 * index + bit));
            self.set_word(index, kept);
        }
    }

    /// Removes the positions that `other` has.
    pub(super) fn subtract(&mut self, other: &Self) {
        ones(self.used).for_each(|at| self.set_word(at, self.words[at] & !other.words[at]));
    }

    pub(super) fn unite(&mut self, other: &Self) {
        ones(other.used).for_each(|index| self.words[index] |= other.words[index]);
        self.used |= other.used;
    }

    /// Adds the positions of `other`, each `shift` later. All of these must lie in the block.
    #[inline(always)]
    pub(super) fn insert_shifted<S: Simd>(&mut self, simd: S, other: &Self, shift: usize) {
        let (words, bits) = (shift / 64, (shift % 64) as u32);
        if words == 0 && bits != 0 && other.is_dense() {
            return self.insert_shifted_dense(simd, other, bits);
        }
        for index in ones(other.used) {
            let word = other.words[index];
            self.insert_word(index + words, word << bits);
            self.insert_word(index + words + 1, word >> 1 >> (63 - bits));
        }
    }

    #[inline(always)]
    fn insert_shifted_dense<S: Simd>(&mut self, simd: S, other: &Self, bits: u32) {
        let (mut before, mut unused) = (u64x4::splat(simd, 0), 0);
        for at in (0..WORDS).step_by(4) {
            let words = u64x4::from_slice(simd, &other.words[at..at + 4]);
            let shifted = words << bits | before.slide::<3>(words) >> (64 - bits);
            let united = u64x4::from_slice(simd, &self.words[at..at + 4]) | shifted;
            united.store_slice(&mut self.words[at..at + 4]);
            unused |= united.simd_eq(0).to_bitmask() << at;
            before = words;
        }
        self.used = !unused;
    }
}
