//! Finds the prefilter's literals in a block.
//!
//! Each position goes through three stages, and few get past the first. The first Bloom filter
//! tests four bytes, for many positions at once. The second tests the bytes for each length of
//! literal. The hash table then tells which literal is there, if any.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, u8x16, u8x32, u32x8};

use super::literals::{CASE_BIT, LITERAL_LENS};
use super::{Bloom, DotStar, FIRST_FOUR_FACTOR, Prefilter, hash_literal};
use crate::base::bits::{low_bits, ones};
use crate::scan::params::BUFFER_BYTES;
use crate::scan::work;

/// If a dot-star state has more candidates than this for each of its literals, it is faster to try
/// its paths everywhere.
const MAX_CANDIDATES_PER_LITERAL: usize = 64;

type Buffer = [u8; BUFFER_BYTES];

/// Where the literals occur in one block.
///
/// Positions are listed by literal, and literals by dot-star state. So a literal that occurs at `m`
/// positions and is used by `n` states takes `m + n` entries, and not `m * n`.
#[derive(Clone, Default)]
pub(crate) struct Occurrences {
    /// The positions that have passed both Bloom filters, each with a bit for every length of
    /// literal that may start there.
    passed: Vec<(u16, u8)>,
    /// For each literal, the positions at which it occurs.
    positions: Lists<u32>,
    /// For each dot-star state, those of its literals that occur, each with its offset.
    literals: Lists<(u32, u32)>,
}

impl Occurrences {
    pub(crate) fn new(prefilter: &Prefilter) -> Self {
        Self {
            passed: vec![(0, 0); BUFFER_BYTES],
            positions: Lists::new(prefilter.uses.len()),
            literals: Lists::new(prefilter.dot_stars.len()),
        }
    }

    /// Forgets the last block, and searches the first `len` bytes. Returns the estimated cycles.
    pub(crate) fn search(
        &mut self,
        prefilter: &Prefilter,
        level: Level,
        bytes: &Buffer,
        len: usize,
    ) -> usize {
        self.positions.clear();
        self.literals.clear();
        let passed = &mut self.passed[..];
        let (tested, count) =
            dispatch!(level, simd => apply_bloom_filters(simd, prefilter, bytes, len, passed));
        for &(position, lens) in &self.passed[..count] {
            let eight = caseless_bytes_at(bytes, position.into());
            for len in ones(lens.into()).map(|bit| LITERAL_LENS[bit]) {
                if let Some(&literal) = prefilter.numbers.get(&(eight & low_bits(8 * len))) {
                    self.positions.push(literal, position.into());
                }
            }
        }
        for &literal in &self.positions.non_empty {
            for &(dot_star, offset) in &prefilter.uses[literal as usize] {
                self.literals.push(dot_star, (literal, offset.into()));
            }
        }
        work::FIRST_BLOOM_FILTER * len
            + work::SECOND_BLOOM_FILTER * tested
            + work::LOOK_UP_LITERAL * count
            + work::LIST_LITERAL_USE * self.literals.items.len()
    }

    /// Calls `visit` for the candidates of a dot-star state, in any order and perhaps repeatedly.
    /// Returns how many bytes from a position on decide whether it is one. If there are too many
    /// candidates for the prefilter to be of use, it visits none and returns `None`.
    #[inline]
    pub(crate) fn for_each_candidate(
        &self,
        prefilter: &Prefilter,
        dot_star: u32,
        work: &mut usize,
        mut visit: impl FnMut(usize),
    ) -> Option<usize> {
        let literals = || self.literals.iter(dot_star);
        let count: usize = literals().map(|(literal, _)| self.positions.len(literal)).sum();
        let DotStar { literal_count, reach } = prefilter.dot_stars[dot_star as usize];
        if count / MAX_CANDIDATES_PER_LITERAL > literal_count as usize {
            return None;
        }
        *work += work::LIST_CANDIDATE * count;
        for (literal, offset) in literals() {
            for position in self.positions.iter(literal).filter(|&position| position >= offset) {
                visit((position - offset) as usize);
            }
        }
        Some(reach as usize)
    }
}

/// Writes the positions that pass both Bloom filters to `passed`. Returns how many have passed the
/// first, and how many both.
#[inline(always)]
fn apply_bloom_filters<S: Simd>(
    simd: S,
    prefilter: &Prefilter,
    bytes: &Buffer,
    len: usize,
    passed: &mut [(u16, u8)],
) -> (usize, usize) {
    let mut passed_first = [0; BUFFER_BYTES / 64];
    for (first, bits) in (0..len).step_by(64).zip(&mut passed_first) {
        let Some(chunk) = bytes[first..].first_chunk() else { break };
        *bits = test_first_four(simd, &prefilter.first_four, chunk) & low_bits(len - first);
    }
    let (mut tested, mut count) = (0, 0);
    for (first, bits) in (0..len).step_by(64).zip(passed_first) {
        for position in ones(bits).map(|bit| first + bit) {
            let (eight, mut lens) = (caseless_bytes_at(bytes, position), 0);
            for (bit, len) in LITERAL_LENS.into_iter().enumerate() {
                let hash = hash_literal(eight & low_bits(8 * len));
                lens |= u8::from(prefilter.whole.may_hold(hash)) << bit;
            }
            // A position that fails is written too, and overwritten by the next. A branch here
            // would often be mispredicted.
            passed[count] = (position as u16, lens);
            count += usize::from(lens != 0);
            tested += 1;
        }
    }
    (tested, count)
}

/// Sets bit `i`, for `i` below 64, if a literal may start with the four bytes from `bytes[i]` on.
/// This is `bloom.may_hold(hash_first_four(..))` for eight positions at a time.
#[inline(always)]
fn test_first_four<S: Simd>(simd: S, bloom: &Bloom, bytes: &[u8; 80]) -> u64 {
    // This shuffle picks the bytes 0 to 3, then 1 to 4, and so on.
    let overlapping = u8x32::from_fn(simd, |at| (at / 4 + at % 4) as u8);
    let (mut hashes, mut words) = ([0; 64], [0; 64]);
    for at in (0..64).step_by(8) {
        let loaded = u8x32::block_splat(u8x16::from_slice(simd, &bytes[at..at + 16]));
        let fours: u32x8<S> = (loaded.swizzle_dyn_within_blocks(overlapping) | CASE_BIT).bitcast();
        let hash = (fours ^ fours >> 15) * FIRST_FOUR_FACTOR;
        hash.store_slice(&mut hashes[at..at + 8]);
        (hash >> Bloom::WORD_SHIFT & bloom.mask).store_slice(&mut words[at..at + 8]);
    }
    // Each index is replaced by the filter's machine word at that index.
    for word in &mut words {
        *word = bloom.words[usize::from(*word as u16)];
    }
    let mut passed = 0;
    for at in (0..64).step_by(8) {
        let hashes = u32x8::from_slice(simd, &hashes[at..at + 8]);
        let words = u32x8::from_slice(simd, &words[at..at + 8]);
        let [first, second] = Bloom::BIT_SHIFTS;
        let both = words >> (hashes >> first & 31) & words >> (hashes >> second & 31);
        passed |= (both << 31).cast_signed().simd_lt(0).to_bitmask() << at;
    }
    passed
}

/// The eight caseless bytes from a position on, in little-endian order.
#[inline(always)]
fn caseless_bytes_at(bytes: &Buffer, position: usize) -> u64 {
    let eight = bytes[position..].first_chunk().copied().unwrap_or_default();
    u64::from_le_bytes(eight) | u64::from_le_bytes([CASE_BIT; 8])
}

/// Many linked lists in one vector. Emptying them takes time only for those that have items.
#[derive(Clone, Default)]
struct Lists<T> {
    /// For each list, its length and the index of its newest item.
    heads: Vec<(u32, u32)>,
    /// Each item, with the index of the one that was pushed to its list before it.
    items: Vec<(T, u32)>,
    non_empty: Vec<u32>,
}

impl<T: Copy> Lists<T> {
    fn new(count: usize) -> Self {
        Self { heads: vec![(0, 0); count], items: Vec::new(), non_empty: Vec::new() }
    }

    #[inline]
    fn push(&mut self, list: u32, item: T) {
        let (len, newest) = self.heads[list as usize];
        if len == 0 {
            self.non_empty.push(list);
        }
        self.heads[list as usize] = (len + 1, self.items.len() as u32);
        self.items.push((item, newest));
    }

    fn len(&self, list: u32) -> usize {
        self.heads[list as usize].0 as usize
    }

    fn iter(&self, list: u32) -> impl Iterator<Item = T> {
        let (len, mut next) = self.heads[list as usize];
        (0..len).map(move |_| {
            let (item, older) = self.items[next as usize];
            next = older;
            item
        })
    }

    fn clear(&mut self) {
        self.non_empty.drain(..).for_each(|list| self.heads[list as usize] = (0, 0));
        self.items.clear();
    }
}
