//! Runs the prefilter over a block, and lists for each source where its literals occur.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, u8x16, u8x32, u32x8};

use super::stream::{Stream, low_bits, ones};
use super::text::Text;
use crate::scan::layout::{Bloom, CASE_BIT, LENGTHS, Prefilter};
use crate::scan::params::BUFFER_BYTES;

/// A source with more occurrences for each of its literals is faster without the prefilter.
const MAX_OCCURRENCES_PER_LITERAL: u32 = 64;

/// A linked list. `last` is one more than the place of its last item, and 0 ends it.
#[derive(Clone, Copy, Default)]
struct List {
    last: u32,
    occurrences: u32,
}

#[derive(Clone, Copy)]
struct Occurrence {
    position: u32,
    earlier: u32,
}

#[derive(Clone, Copy)]
struct Link {
    literal: u32,
    offset: u32,
    source: u32,
    earlier: u32,
}

/// Occurrences are listed by literal and literals by source, so that a frequent literal that many
/// sources share costs the sum of the two numbers and not their product.
#[derive(Clone, Default)]
pub(super) struct Candidates {
    is_current: bool,
    /// Positions that have passed both Bloom filters, with a bit for each length that has.
    suspects: Vec<(u16, u8)>,
    occurrences: Vec<Occurrence>,
    by_literal: Vec<List>,
    found: Vec<u32>,
    links: Vec<Link>,
    by_source: Vec<List>,
    /// Estimated cycles.
    pub(super) work: usize,
}

impl Candidates {
    pub(super) fn new(prefilter: &Prefilter) -> Self {
        Self {
            suspects: vec![(0, 0); BUFFER_BYTES],
            by_literal: vec![List::default(); prefilter.triggers.len()],
            by_source: vec![List::default(); prefilter.sources.len()],
            ..Self::default()
        }
    }

    /// Forgets the last block.
    pub(super) fn clear(&mut self) {
        self.found.drain(..).for_each(|at| self.by_literal[at as usize] = List::default());
        self.links
            .drain(..)
            .for_each(|link| self.by_source[link.source as usize] = List::default());
        self.occurrences.clear();
        (self.is_current, self.work) = (false, 0);
    }

    /// Adds to `starts` the positions of `live` from which a covered path of `source` may lead
    /// anywhere. Gives false instead if they are too many to be worth listing.
    pub(super) fn select(
        &mut self,
        prefilter: &Prefilter,
        text: &Text,
        source: u32,
        live: &Stream,
        starts: &mut Stream,
    ) -> bool {
        if !std::mem::replace(&mut self.is_current, true) {
            self.search(prefilter, text);
        }
        let (list, source) = (self.by_source[source as usize], prefilter.sources[source as usize]);
        if list.occurrences / MAX_OCCURRENCES_PER_LITERAL > source.literals {
            return false;
        }
        self.work += 5 * list.occurrences as usize;
        let mut next_link = list.last as usize;
        while let Some(link) = self.links.get(next_link.wrapping_sub(1)) {
            let mut next = self.by_literal[link.literal as usize].last as usize;
            while let Some(occurrence) = self.occurrences.get(next.wrapping_sub(1)) {
                let start = occurrence.position.wrapping_sub(link.offset) as usize;
                if live.contains(start) {
                    starts.insert(start);
                }
                next = occurrence.earlier as usize;
            }
            next_link = link.earlier as usize;
        }
        if text.is_complete {
            return true;
        }
        // From here on a literal may end in bytes that have not arrived.
        let unsettled = (text.known + 1).saturating_sub(source.reach as usize);
        for index in ones(live.used & !low_bits(unsettled / 64)) {
            let settled = low_bits(unsettled.saturating_sub(64 * index));
            starts.insert_word(index, live.words[index] & !settled);
        }
        true
    }

    fn search(&mut self, prefilter: &Prefilter, text: &Text) {
        let suspects = &mut self.suspects;
        let (heads, count) = dispatch!(text.level, simd => sift(simd, prefilter, text, suspects));
        for &(position, lengths) in &self.suspects[..count] {
            let keys = keys_at(text, position.into());
            for length in ones(lengths.into()) {
                let Some(&literal) = prefilter.numbers.get(&cut(keys, LENGTHS[length])) else {
                    continue;
                };
                let list = &mut self.by_literal[literal as usize];
                self.found.extend((list.last == 0).then_some(literal));
                self.occurrences.push(Occurrence { position: position.into(), earlier: list.last });
                *list =
                    List { last: self.occurrences.len() as u32, occurrences: list.occurrences + 1 };
            }
        }
        for &literal in &self.found {
            for trigger in &prefilter.triggers[literal as usize] {
                let (source, offset) = (trigger.source, trigger.offset.into());
                let list = &mut self.by_source[source as usize];
                self.links.push(Link { literal, offset, source, earlier: list.last });
                let more = self.by_literal[literal as usize].occurrences;
                *list =
                    List { last: self.links.len() as u32, occurrences: list.occurrences + more };
            }
        }
        self.work += 2 * text.known + 12 * heads + 40 * count + 15 * self.links.len();
    }
}

/// Lists the positions that pass both Bloom filters. Gives how many passed the first, and both.
#[inline(always)]
fn sift<S: Simd>(
    simd: S,
    prefilter: &Prefilter,
    text: &Text,
    suspects: &mut [(u16, u8)],
) -> (usize, usize) {
    let mut passed = [0; BUFFER_BYTES / 64];
    for (first, bits) in (0..text.known).step_by(64).zip(&mut passed) {
        let Some(bytes) = text.bytes[first..].first_chunk() else { break };
        *bits = sift_heads(simd, &prefilter.heads, bytes) & low_bits(text.known - first);
    }
    let (mut heads, mut count) = (0, 0);
    for (first, bits) in (0..text.known).step_by(64).zip(passed) {
        for position in ones(bits).map(|bit| first + bit) {
            let (keys, mut lengths) = (keys_at(text, position), 0);
            for (bit, len) in LENGTHS.into_iter().enumerate() {
                let hash = Prefilter::hash_literal(cut(keys, len));
                lengths |= u8::from(prefilter.literals.may_hold(hash)) << bit;
            }
            // Written in any case, since a branch here would be mispredicted often.
            suspects[count] = (position as u16, lengths);
            count += usize::from(lengths != 0);
            heads += 1;
        }
    }
    (heads, count)
}

/// For each of 64 positions, whether the four bytes from there may start a literal.
#[inline(always)]
fn sift_heads<S: Simd>(simd: S, heads: &Bloom, bytes: &[u8; 80]) -> u64 {
    let overlapping = u8x32::from_fn(simd, |at| (at / 4 + at % 4) as u8);
    let (mut hashes, mut words) = ([0; 64], [0; 64]);
    for at in (0..64).step_by(8) {
        let source = u8x32::block_splat(u8x16::from_slice(simd, &bytes[at..at + 16]));
        let keys: u32x8<S> = (source.swizzle_dyn_within_blocks(overlapping) | CASE_BIT).bitcast();
        let hash = (keys ^ keys >> 15) * Prefilter::HEAD_FACTOR;
        hash.store_slice(&mut hashes[at..at + 8]);
        (hash >> Bloom::WORD_SHIFT & heads.mask).store_slice(&mut words[at..at + 8]);
    }
    for word in &mut words {
        *word = heads.words[usize::from(*word as u16)];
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

#[inline(always)]
fn keys_at(text: &Text, position: usize) -> u64 {
    let bytes = text.bytes[position..].first_chunk().copied().unwrap_or_default();
    u64::from_le_bytes(bytes) | u64::from_le_bytes([CASE_BIT; 8])
}

#[inline(always)]
fn cut(keys: u64, len: usize) -> u64 {
    keys & low_bits(8 * len)
}
