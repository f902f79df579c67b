//! The bytes of the block, and the stream of each class that has been asked for.
//!
//! The block is transposed once, into a stream for each value of the high and of the low nibble.
//! A class is then a few ORs and ANDs of these: `[Aa]` is (high 4 or high 6) and low 1.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, u8x64, u64x4};

use super::class_stream::{ClassStream, PADDING};
use super::stream::{WORDS, low_bits, ones};
use crate::automata::Rectangle;
use crate::scan::layout::{ClassId, ClassSummary, Layout};
use crate::scan::params::BUFFER_BYTES;
use crate::scan::prefilter::MAX_REACH;

/// The most class streams that are kept, 2.4 MB.
const MAX_STREAMS: usize = 4096;

#[derive(Clone, Copy)]
#[repr(align(32))]
struct Plane([u64; WORDS]);

#[derive(Clone)]
pub(super) struct Text {
    /// Stale after `known`.
    pub(super) bytes: Box<[u8; BUFFER_BYTES]>,
    pub(super) len: usize,
    /// The block and what is known of the bytes after it.
    pub(super) known: usize,
    /// The input ends at `known`, so nothing matters that would need more.
    pub(super) is_complete: bool,
    pub(super) level: Level,
    /// The low nibbles, then the high ones. Stale while `made` is empty.
    nibbles: Box<[Plane; 32]>,
    streams: Vec<ClassStream>,
    /// The class of each stream in use.
    made: Vec<ClassId>,
    /// The reverse, where `made` agrees.
    places: Vec<u16>,
}

impl Text {
    pub(super) fn new(layout: &Layout, level: Level) -> Self {
        Self {
            bytes: Box::new([0; BUFFER_BYTES]),
            len: 0,
            known: 0,
            is_complete: false,
            level,
            nibbles: Box::new([Plane([0; WORDS]); 32]),
            streams: Vec::new(),
            made: Vec::new(),
            places: vec![0; layout.classes.len()],
        }
    }

    /// Takes the first `len` bytes of `input` as the block.
    pub(super) fn load(&mut self, input: &[u8], len: usize, is_last: bool) {
        (self.len, self.known) = (len, input.len().min(len + MAX_REACH));
        self.bytes[..self.known].copy_from_slice(&input[..self.known]);
        self.is_complete = is_last && self.known == input.len();
        self.made.clear();
    }

    pub(super) fn streams_made(&self) -> usize {
        self.made.len()
    }

    #[inline(always)]
    pub(super) fn stream(&mut self, layout: &Layout, class: ClassId) -> &ClassStream {
        self.streams(layout, [class])[0]
    }

    #[inline(always)]
    pub(super) fn streams<const N: usize>(
        &mut self,
        layout: &Layout,
        classes: [ClassId; N],
    ) -> [&ClassStream; N] {
        if self.made.len() + N > MAX_STREAMS {
            self.made.clear();
        }
        let mut places = [0; N];
        for (place, class) in places.iter_mut().zip(classes) {
            *place = usize::from(self.places[usize::from(class)]);
            if self.made.get(*place) != Some(&class) {
                *place = self.make(layout, class);
            }
        }
        places.map(|place| &self.streams[place])
    }

    #[inline(never)]
    fn make(&mut self, layout: &Layout, class: ClassId) -> usize {
        let (place, len) = (self.made.len(), self.len);
        if place == 0 {
            dispatch!(self.level, simd => transpose(simd, &self.bytes, len, &mut self.nibbles));
        }
        if place == self.streams.len() {
            self.streams.push(ClassStream::EMPTY);
        }
        let (stream, bytes) = (&mut self.streams[place], layout.summary(class));
        dispatch!(self.level, simd => combine(simd, &self.nibbles, bytes, len, stream));
        self.made.push(class);
        self.places[usize::from(class)] = place as u16;
        place
    }
}

#[inline(always)]
fn transpose<S: Simd>(simd: S, bytes: &[u8; BUFFER_BYTES], len: usize, nibbles: &mut [Plane; 32]) {
    let count = len.div_ceil(64).min(WORDS);
    // The streams of the eight bits wait in the places of the first nibbles.
    for index in 0..count {
        let mut vector = u8x64::from_slice(simd, &bytes[64 * index..64 * index + 64]);
        for bit in (0..8).rev() {
            nibbles[bit / 4 * 16 + bit % 4].0[index] = vector.cast_signed().simd_lt(0).to_bitmask();
            vector += vector;
        }
    }
    for half in nibbles.as_chunks_mut::<16>().0 {
        for at in (0..count).step_by(4).map(|at| at.min(WORDS - 4)) {
            let a = u64x4::from_slice(simd, &half[0].0[at..at + 4]);
            let b = u64x4::from_slice(simd, &half[1].0[at..at + 4]);
            let c = u64x4::from_slice(simd, &half[2].0[at..at + 4]);
            let d = u64x4::from_slice(simd, &half[3].0[at..at + 4]);
            let (low, high) = ([!a & !b, a & !b, !a & b, a & b], [!c & !d, c & !d, !c & d, c & d]);
            for (value, plane) in half.iter_mut().enumerate() {
                (low[value % 4] & high[value / 4]).store_slice(&mut plane.0[at..at + 4]);
            }
        }
    }
}

/// The words that are combined at a time: as many as fit the registers.
const STRIDE: usize = 16;

#[inline(always)]
fn combine<S: Simd>(
    simd: S,
    nibbles: &[Plane; 32],
    class: &ClassSummary,
    len: usize,
    stream: &mut ClassStream,
) {
    let flip = u64x4::splat(simd, if class.is_negated { u64::MAX } else { 0 });
    let mut full = 0;
    let mut store = |at: usize, words: u64x4<S>| {
        (words ^ flip).store_slice(&mut stream.words[at..at + 4]);
        full |= words.simd_eq(!flip).to_bitmask() << at;
    };
    match class.rectangles[..] {
        // A byte, or a letter in either case, needs no inner loops.
        [Rectangle { rows: high, columns: low }]
            if low.count_ones() == 1 && high.count_ones() <= 2 =>
        {
            let planes = [low.ilog2(), 16 + high.ilog2(), 16 + high.trailing_zeros()];
            let [low, high, other] = planes.map(|plane| &nibbles[plane as usize % 32].0);
            for at in (0..WORDS).step_by(4).take_while(|at| 64 * at < len) {
                let high = u64x4::from_slice(simd, &high[at..at + 4]);
                let other = u64x4::from_slice(simd, &other[at..at + 4]);
                store(at, u64x4::from_slice(simd, &low[at..at + 4]) & (high | other));
            }
        }
        _ => {
            for first in (0..WORDS).step_by(STRIDE).take_while(|first| 64 * first < len) {
                let mut sum = [u64x4::splat(simd, 0); STRIDE / 4];
                for term in &class.rectangles {
                    let low = unite(simd, &nibbles[..16], term.columns, first);
                    let high = unite(simd, &nibbles[16..], term.rows, first);
                    for part in 0..STRIDE / 4 {
                        sum[part] |= low[part] & high[part];
                    }
                }
                for (part, words) in sum.into_iter().enumerate() {
                    store(first + 4 * part, words);
                }
            }
        }
    }
    let last = len / 64;
    stream.words[last] |= !low_bits(len % 64);
    stream.words[last + 1..last + PADDING].fill(u64::MAX);
    stream.holed =
        !full & low_bits(last) | u64::from(stream.words[last] != u64::MAX) << (last % 64);
    stream.len = len;
}

#[inline(always)]
fn unite<S: Simd>(simd: S, planes: &[Plane], which: u32, first: usize) -> [u64x4<S>; STRIDE / 4] {
    let mut sum = [u64x4::splat(simd, 0); STRIDE / 4];
    for plane in ones(which.into()) {
        let words = planes[plane].0[first..first + STRIDE].as_chunks::<4>().0;
        for (sum, words) in sum.iter_mut().zip(words) {
            *sum |= u64x4::from_slice(simd, words);
        }
    }
    sum
}
