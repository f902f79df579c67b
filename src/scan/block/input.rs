//! The block that is being scanned: its bytes, and the bit stream of each class that has been
//! asked for. A class that no live state tests is never looked for.

use fearless_simd::{Level, dispatch};

use super::class_bits::ClassBits;
use super::nibbles::Nibbles;
use crate::scan::layout::{ClassId, Layout, Test};
use crate::scan::meter::{Meter, Work};
use crate::scan::params::{BLOCK_BYTES, BUFFER_BYTES};
use crate::scan::prefilter::{MAX_REACH, Occurrences, Prefilter};

/// The most classes whose bit streams are kept at a time. They fill 2.4 MB.
const MAX_KEPT_CLASSES: usize = 4096;
/// A repeat of up to this many bytes is tested byte by byte, and a longer one in a bit stream.
const MAX_BYTEWISE_REPEAT: usize = 16;

#[derive(Clone)]
pub(super) struct Block {
    /// The work that has been spent on this block.
    pub(super) meter: Meter,
    level: Level,
    /// The first `len` bytes are the block. Those up to `known` come after it in the input, and let
    /// the prefilter see literals that cross the end of the block. The rest mean nothing.
    bytes: Box<[u8; BUFFER_BYTES]>,
    len: usize,
    known: usize,
    /// Whether the stream is known to end after `known` bytes.
    ends_stream: bool,
    /// This is computed with the first class, so it means nothing while `kept` is empty.
    nibbles: Box<Nibbles>,
    /// `class_bits[i]` is the bit stream of the class `kept[i]`.
    class_bits: Vec<ClassBits>,
    kept: Vec<ClassId>,
    /// For each class, the index that it last had in `kept`. It is out of date unless `kept`
    /// agrees.
    index_of: Vec<u16>,
}

impl Block {
    pub(super) fn new(layout: &Layout, level: Level) -> Self {
        Self {
            meter: Meter::default(),
            level,
            bytes: Box::new([0; BUFFER_BYTES]),
            len: 0,
            known: 0,
            ends_stream: false,
            nibbles: Box::new(Nibbles::EMPTY),
            class_bits: Vec::new(),
            kept: Vec::new(),
            index_of: vec![0; layout.classes.len()],
        }
    }

    /// Takes the next block from the start of `input`. `is_last` says that nothing follows `input`.
    pub(super) fn load(&mut self, input: &[u8], is_last: bool) {
        self.len = input.len().min(BLOCK_BYTES);
        self.known = input.len().min(BLOCK_BYTES + MAX_REACH);
        self.bytes[..self.known].copy_from_slice(&input[..self.known]);
        self.ends_stream = is_last && self.known == input.len();
        self.kept.clear();
        self.meter = Meter::default();
        self.meter.add(Work::StartBlock);
    }

    pub(super) fn level(&self) -> Level {
        self.level
    }

    pub(super) fn len(&self) -> usize {
        self.len
    }

    pub(super) fn byte(&self, position: usize) -> u8 {
        self.bytes[position]
    }

    /// Whether the stream is known to end before `position`.
    pub(super) fn is_out_of_reach(&self, position: usize) -> bool {
        self.ends_stream && position > self.known
    }

    /// The first position that is followed by fewer than `reach` known bytes, counting its own.
    /// Returns `None` if the stream ends here, since no further bytes can then complete a literal.
    pub(super) fn first_undecided(&self, reach: usize) -> Option<usize> {
        (!self.ends_stream).then(|| (self.known + 1).saturating_sub(reach))
    }

    pub(super) fn search(&mut self, prefilter: &Prefilter, occurrences: &mut Occurrences) {
        occurrences.search(prefilter, self.level, &self.bytes, self.known, &mut self.meter);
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
        if self.kept.len() + N > MAX_KEPT_CLASSES {
            self.kept.clear();
        }
        let mut indices = [0; N];
        for (index, class) in indices.iter_mut().zip(classes) {
            *index = usize::from(self.index_of[usize::from(class)]);
            if self.kept.get(*index) != Some(&class) {
                *index = self.compute(layout, class);
            }
        }
        indices.map(|index| &self.class_bits[index])
    }

    /// Computes and keeps the bit stream of a class, and returns its index.
    #[inline(never)]
    fn compute(&mut self, layout: &Layout, class: ClassId) -> usize {
        let (index, len) = (self.kept.len(), self.len);
        if index == 0 {
            dispatch!(self.level, simd => self.nibbles.transpose(simd, &self.bytes, len));
            self.meter.add(Work::Transpose { words: len / 64 });
        }
        if index == self.class_bits.len() {
            self.class_bits.push(ClassBits::EMPTY);
        }
        let (bits, summary) = (&mut self.class_bits[index], layout.summary(class));
        dispatch!(self.level, simd => bits.compute(simd, &self.nibbles, summary, len));
        self.meter.add(Work::MakeClassBits { words: len / 64 });
        self.kept.push(class);
        self.index_of[usize::from(class)] = index as u16;
        index
    }
}
