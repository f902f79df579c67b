//! The prefilter finds the literals of all rules in one pass over a block.
//!
//! A *dot-star state* loops on most bytes, like the state for `.*` or `[^\n]*`, or the start of an
//! unanchored pattern. Once it is live, it is live nearly everywhere, and trying all its paths at
//! all those positions would be slow. But most paths need a literal: `/\d\dadmin/` can only match
//! from two bytes before an `admin`. Such positions are the dot-star state's candidates.
//!
//! `literals` chooses the literals, this file builds the tables for them, and `search` uses those.
//! A false candidate only costs time, since the block engine still tests the path.

mod literals;
mod search;

use rustc_hash::FxHashMap;

pub(super) use literals::{CASE_BIT, MAX_REACH, MIN_LITERAL_LEN, Prefix};
pub(super) use search::Occurrences;

use crate::automata::Rows;
use literals::Literal;

pub(super) struct Prefilter {
    /// Holds the first four bytes of each literal, hashed by [`hash_first_four`].
    first_four: Bloom,
    /// Holds each whole literal, hashed by [`hash_literal`].
    whole: Bloom,
    /// The number of each literal, which is its row in `uses`.
    numbers: FxHashMap<u64, u32>,
    /// For each literal, pairs of a dot-star state and an offset. Where the literal occurs, the
    /// position that many bytes earlier is a candidate of that state.
    uses: Rows<(u32, u8)>,
    dot_stars: Vec<DotStar>,
}

#[derive(Clone, Copy, Default)]
struct DotStar {
    literal_count: u32,
    /// How many bytes from a position on decide whether it is a candidate.
    reach: u32,
}

impl Prefilter {
    /// Returns `None` if the prefixes yield fewer than `min_literals` literals.
    pub(super) fn new(prefixes: &[Prefix], min_literals: usize) -> Option<Self> {
        let all = literals::choose(prefixes);
        let last_dot_star = all.iter().map(|literal| literal.dot_star).max()?;
        if all.len() < min_literals {
            return None;
        }
        let mut dot_stars = vec![DotStar::default(); last_dot_star as usize + 1];
        for literal in &all {
            let dot_star = &mut dot_stars[literal.dot_star as usize];
            dot_star.literal_count += 1;
            dot_star.reach = dot_star.reach.max(literal.reach() as u32);
        }
        let rows: Vec<&[Literal]> = all.chunk_by(|a, b| a.bytes == b.bytes).collect();
        let distinct = || rows.iter().map(|row| row[0].bytes);
        let uses = rows
            .iter()
            .enumerate()
            .flat_map(|(number, row)| row.iter().map(move |it| (number, (it.dot_star, it.offset))));
        Some(Self {
            first_four: Bloom::new(distinct().map(|bytes| hash_first_four(bytes as u32))),
            whole: Bloom::new(distinct().map(hash_literal)),
            numbers: distinct().zip(0..).collect(),
            uses: Rows::new(rows.len(), uses),
            dot_stars,
        })
    }
}

const FIRST_FOUR_FACTOR: u32 = 0x9e37_79b1;

/// The shift lets the last two bytes affect the low bits of the product too. `search` computes the
/// same hash with vector instructions.
fn hash_first_four(bytes: u32) -> u32 {
    (bytes ^ bytes >> 15).wrapping_mul(FIRST_FOUR_FACTOR)
}

#[inline]
fn hash_literal(bytes: u64) -> u32 {
    ((bytes ^ bytes >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as u32
}

/// A Bloom filter in which an entry sets two bits of one machine word, so a look-up is one load.
struct Bloom {
    /// Any 16-bit index is valid, so a look-up needs no bounds check. Only `mask + 1` words are in
    /// use, and the memory of the others is never touched.
    words: Box<[u32; Self::MAX_WORDS]>,
    mask: u32,
}

impl Bloom {
    /// A larger filter would not stay in a core's cache.
    const MAX_WORDS: usize = 1 << 16;
    const BITS_PER_ENTRY: usize = 64;
    /// The bits of a hash from this one up choose the word.
    const WORD_SHIFT: u32 = 16;
    /// Five bits of a hash from each of these up choose a bit in that word.
    const BIT_SHIFTS: [u32; 2] = [11, 6];

    fn new(hashes: impl ExactSizeIterator<Item = u32>) -> Self {
        let count = (hashes.len() * Self::BITS_PER_ENTRY / 32).next_power_of_two();
        let words = vec![0; Self::MAX_WORDS].try_into().expect("the lengths are equal");
        let mut bloom = Self { words, mask: count.min(Self::MAX_WORDS) as u32 - 1 };
        for hash in hashes {
            let (word, bits) = bloom.locate(hash);
            bloom.words[word] |= bits;
        }
        bloom
    }

    #[inline]
    fn may_hold(&self, hash: u32) -> bool {
        let (word, bits) = self.locate(hash);
        self.words[word] & bits == bits
    }

    #[inline]
    fn locate(&self, hash: u32) -> (usize, u32) {
        let [first, second] = Self::BIT_SHIFTS.map(|shift| 1 << (hash >> shift & 31));
        ((hash >> Self::WORD_SHIFT & self.mask) as usize, first | second)
    }
}
