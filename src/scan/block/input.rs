//! The block that is being scanned: its bytes, the bit streams of its classes, and the places of
//! the prefilter's literals. Each of these is only computed once a live state asks for it.

use fearless_simd::{Level, dispatch};

use super::bit_stream::BitStream;
use super::class_bits::ClassBits;
use super::nibbles::Nibbles;
use crate::scan::layout::{ClassId, Layout, Test};
use crate::scan::params::{BLOCK_BYTES, BUFFER_BYTES};
use crate::scan::prefilter::{MAX_REACH, Occurrences, Prefilter};
use crate::scan::work;

/// The most classes whose bit streams are kept at a time. They fill 2.4 MB.
const MAX_CACHED_CLASSES: usize = 4096;
/// A repeat of up to this many bytes is tested byte by byte, and a longer one in a bit stream.
const MAX_BYTEWISE_REPEAT: usize = 16;

#[derive(Clone)]
pub(super) struct Block {
    /// The estimated cycles that have been spent on this block.
    pub(super) work: usize,
    pub(super) level: Level,
    /// The first `len` bytes are the block. Those up to `known` come after it in the input, and let
    /// the prefilter see literals that cross the end of the block. The rest mean nothing.
    pub(super) bytes: Box<[u8; BUFFER_BYTES]>,
    pub(super) len: usize,
    known: usize,
    /// Whether the stream is known to end after `known` bytes.
    ends_stream: bool,
    /// This is computed with the first class, so it means nothing while `cached` is empty.
    nibbles: Box<Nibbles>,
    /// `class_bits[i]` is the bit stream of the class `cached[i]`.
    class_bits: Vec<ClassBits>,
    cached: Vec<ClassId>,
    /// For each class, its index in `cached`. This is not cleared between blocks, so an index only
    /// counts if `cached` has that class there.
    index_of: Vec<u16>,
    /// These are left over from an earlier block unless `is_searched`.
    occurrences: Occurrences,
    is_searched: bool,
}

impl Block {
    pub(super) fn new(layout: &Layout, level: Level) -> Self {
        Self {
            work: 0,
            level,
            bytes: Box::new([0; BUFFER_BYTES]),
            len: 0,
            known: 0,
            ends_stream: false,
            nibbles: Box::new(Nibbles::EMPTY),
            class_bits: Vec::new(),
            cached: Vec::new(),
            index_of: vec![0; layout.classes.len()],
            occurrences: layout.prefilter.as_ref().map(Occurrences::new).unwrap_or_default(),
            is_searched: false,
        }
    }

    /// Takes the next block from the start of `input`. `is_last` says that nothing follows `input`.
    pub(super) fn load(&mut self, input: &[u8], is_last: bool) {
        self.len = input.len().min(BLOCK_BYTES);
        self.known = input.len().min(BLOCK_BYTES + MAX_REACH);
        self.bytes[..self.known].copy_from_slice(&input[..self.known]);
        self.ends_stream = is_last && self.known == input.len();
        self.cached.clear();
        self.is_searched = false;
        self.work = work::START_BLOCK;
    }

    /// Whether the stream is known to end before `position`.
    pub(super) fn ends_before(&self, position: usize) -> bool {
        self.ends_stream && position > self.known
    }

    /// Adds to `candidates` those `positions` of a dot-star state from which a prefiltered path may
    /// lead somewhere. Returns false if the prefilter is of no use for this state and block.
    #[inline(always)]
    pub(super) fn select_candidates(
        &mut self,
        prefilter: &Prefilter,
        dot_star: u32,
        positions: &BitStream,
        candidates: &mut BitStream,
    ) -> bool {
        if !std::mem::replace(&mut self.is_searched, true) {
            self.work += self.occurrences.search(prefilter, self.level, &self.bytes, self.known);
        }
        let select = |position| {
            if positions.contains(position) {
                candidates.insert(position);
            }
        };
        let reach =
            self.occurrences.for_each_candidate(prefilter, dot_star, &mut self.work, select);
        // Near the end, a literal may lie partly in bytes that have not arrived yet.
        if let Some(reach) = reach.filter(|_| !self.ends_stream) {
            candidates.unite_from((self.known + 1).saturating_sub(reach), positions);
        }
        reach.is_some()
    }

    /// Whether every byte of the block is in the class.
    pub(super) fn is_all_in(&mut self, layout: &Layout, class: ClassId) -> bool {
        layout.summary(class).has_all_bytes() || !self.class_bits(layout, class).has_mismatch()
    }

    /// Whether a path that starts at `start` passes the tests, as far as their bytes lie in the
    /// block. `start` is negative if the path was entered in an earlier block.
    #[inline(always)]
    pub(super) fn passes(&mut self, layout: &Layout, tests: &[Test], start: isize) -> bool {
        for test in tests {
            let from = start + test.offset as isize;
            let passes = if test.len > 1 {
                self.passes_repeat(layout, test, from)
            } else {
                // The cast turns a negative position into one far past the block.
                let byte = self.bytes[..self.len].get(from as usize);
                byte.is_none_or(|&byte| layout.class(test.class).contains(byte))
            };
            if !passes {
                return false;
            }
        }
        true
    }

    fn passes_repeat(&mut self, layout: &Layout, test: &Test, from: isize) -> bool {
        let clamp = |position: isize| position.clamp(0, self.len as isize) as usize;
        let range = clamp(from)..clamp(from + test.len as isize);
        if range.len() <= MAX_BYTEWISE_REPEAT {
            return self.bytes[range].iter().all(|&byte| layout.class(test.class).contains(byte));
        }
        self.class_bits(layout, test.class).next_mismatch(range.start) >= range.end
    }

    #[inline(always)]
    pub(super) fn class_bits(&mut self, layout: &Layout, class: ClassId) -> &ClassBits {
        self.bits_of_classes(layout, [class])[0]
    }

    #[inline(always)]
    pub(super) fn bits_of_classes<const N: usize>(
        &mut self,
        layout: &Layout,
        classes: [ClassId; N],
    ) -> [&ClassBits; N] {
        if self.cached.len() + N > MAX_CACHED_CLASSES {
            self.cached.clear();
        }
        let mut indices = [0; N];
        for (index, class) in indices.iter_mut().zip(classes) {
            *index = usize::from(self.index_of[usize::from(class)]);
            if self.cached.get(*index) != Some(&class) {
                *index = self.compute(layout, class);
            }
        }
        indices.map(|index| &self.class_bits[index])
    }

    /// Computes and keeps the bit stream of a class, and returns its index.
    #[inline(never)]
    fn compute(&mut self, layout: &Layout, class: ClassId) -> usize {
        let (index, len) = (self.cached.len(), self.len);
        if index == 0 {
            dispatch!(self.level, simd => self.nibbles.transpose(simd, &self.bytes, len));
            self.work += work::TRANSPOSE.of(len / 64);
        }
        if index == self.class_bits.len() {
            self.class_bits.push(ClassBits::EMPTY);
        }
        let (bits, summary) = (&mut self.class_bits[index], layout.summary(class));
        dispatch!(self.level, simd => bits.compute(simd, &self.nibbles, summary, len));
        self.work += work::MAKE_CLASS_BITS.of(len / 64);
        self.cached.push(class);
        self.index_of[usize::from(class)] = index as u16;
        index
    }
}
