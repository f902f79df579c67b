//! The tables that find all literals of a rule set in one pass over a block.

use rustc_hash::FxHashMap;

use super::cover::cover;
use super::graph::Graph;
use super::literals::{self, Literal};
use crate::automata::Rows;

/// Bits of a Bloom filter for each entry, as long as it stays within a core's cache.
const BITS_PER_ENTRY: usize = 64;
const MAX_WORDS: usize = 1 << 16;

/// A Bloom filter with both bits of an entry in one word.
pub(in crate::scan) struct Bloom {
    /// As many as 16 bits can number, so that a look-up needs no check. Most stay untouched.
    pub(in crate::scan) words: Box<[u32; MAX_WORDS]>,
    /// One less than the words in use, which are a power of two.
    pub(in crate::scan) mask: u32,
}

impl Bloom {
    /// A hash's bits from here on choose the word.
    pub(in crate::scan) const WORD_SHIFT: u32 = 16;
    /// Five bits from each of these on choose the bits.
    pub(in crate::scan) const BIT_SHIFTS: [u32; 2] = [11, 6];

    fn new(hashes: impl ExactSizeIterator<Item = u32>) -> Self {
        let count = (hashes.len() * BITS_PER_ENTRY / 32).next_power_of_two().min(MAX_WORDS);
        let words = vec![0; MAX_WORDS].try_into().expect("the lengths are equal");
        let mut bloom = Self { words, mask: count as u32 - 1 };
        for hash in hashes {
            let (word, bits) = bloom.place(hash);
            bloom.words[word] |= bits;
        }
        bloom
    }

    #[inline]
    pub(in crate::scan) fn may_hold(&self, hash: u32) -> bool {
        let (word, bits) = self.place(hash);
        self.words[word] & bits == bits
    }

    #[inline]
    fn place(&self, hash: u32) -> (usize, u32) {
        let [first, second] = Self::BIT_SHIFTS.map(|shift| 1 << (hash >> shift & 31));
        ((hash >> Self::WORD_SHIFT & self.mask) as usize, first | second)
    }
}

/// A literal that occurs `offset` bytes after a position makes that a candidate for `source`.
#[derive(Clone, Copy)]
pub(in crate::scan) struct Trigger {
    pub(in crate::scan) source: u32,
    pub(in crate::scan) offset: u8,
}

#[derive(Clone, Copy, Default)]
pub(in crate::scan) struct Source {
    pub(in crate::scan) literals: u32,
    /// How many bytes after a position settle whether it is a candidate.
    pub(in crate::scan) reach: u32,
}

pub(in crate::scan) struct Prefilter {
    /// The first four keys of each literal, by [`Self::hash_head`].
    pub(in crate::scan) heads: Bloom,
    /// Each literal, by [`Self::hash_literal`].
    pub(in crate::scan) literals: Bloom,
    /// The row of `triggers` for each literal.
    pub(in crate::scan) numbers: FxHashMap<u64, u32>,
    pub(in crate::scan) triggers: Rows<Trigger>,
    pub(in crate::scan) sources: Vec<Source>,
}

impl Prefilter {
    pub(in crate::scan) const HEAD_FACTOR: u32 = 0x9e37_79b1;

    /// Covers what it can of `graph`. With fewer than `least` literals there is no prefilter.
    pub(super) fn new(graph: &mut Graph, least: usize) -> Option<Self> {
        let all = literals::choose(&cover(graph));
        if all.len() < least.max(1) {
            return None;
        }
        let groups: Vec<&[Literal]> = all.chunk_by(|a, b| a.keys == b.keys).collect();
        let keys = || groups.iter().map(|group| group[0].keys);
        let triggers = groups.iter().enumerate().flat_map(|(row, group)| {
            group
                .iter()
                .map(move |&Literal { source, offset, .. }| (row, Trigger { source, offset }))
        });
        let count = graph.nodes.iter().filter(|node| node.source.is_some()).count();
        let mut sources = vec![Source::default(); count];
        for literal in &all {
            let source = &mut sources[literal.source as usize];
            source.literals += 1;
            source.reach = source.reach.max(literal.reach() as u32);
        }
        Some(Self {
            heads: Bloom::new(keys().map(|keys| Self::hash_head(keys as u32))),
            literals: Bloom::new(keys().map(Self::hash_literal)),
            numbers: keys().zip(0..).collect(),
            triggers: Rows::new(groups.len(), triggers),
            sources,
        })
    }

    /// The shift lets the last keys reach the low bits of the product.
    fn hash_head(keys: u32) -> u32 {
        (keys ^ keys >> 15).wrapping_mul(Self::HEAD_FACTOR)
    }

    #[inline]
    pub(in crate::scan) fn hash_literal(keys: u64) -> u32 {
        ((keys ^ keys >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as u32
    }
}
