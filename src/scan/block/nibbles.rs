//! A block transposed into 32 bit streams: one for each value of the low nibble of its bytes, and
//! one for each value of the high nibble.
//!
//! Any class is then found with a few ORs and ANDs. `[Aa]` is the bytes 0x41 and 0x61, so its
//! positions are those of (high nibble 4 OR high nibble 6) AND low nibble 1.

use fearless_simd::prelude::*;
use fearless_simd::{u8x64, u64x4};

use super::bit_stream::WORDS;
use crate::automata::Rectangle;
use crate::base::bits::ones;
use crate::scan::layout::ClassSummary;
use crate::scan::params::BUFFER_BYTES;

/// The number of machine words that are worked on together, which is as many as fit in registers.
const STRIDE: usize = 16;

/// For each value of a nibble, the positions that have it.
type ByValue = [[u64; WORDS]; 16];

#[derive(Clone)]
#[repr(C, align(32))]
pub(super) struct Nibbles {
    low: ByValue,
    high: ByValue,
}

impl Nibbles {
    pub(super) const EMPTY: Self = Self { low: [[0; WORDS]; 16], high: [[0; WORDS]; 16] };

    /// Transposes the first `len` bytes. The bits of later positions mean nothing.
    #[inline(always)]
    pub(super) fn transpose<S: Simd>(&mut self, simd: S, bytes: &[u8; BUFFER_BYTES], len: usize) {
        let count = len.div_ceil(64).min(WORDS);
        // First, each of the eight bits of a byte gets a bit stream. For now, those are stored in
        // `low[..4]` and `high[..4]`.
        for index in 0..count {
            let mut vector = u8x64::from_slice(simd, &bytes[64 * index..64 * index + 64]);
            for bit in (0..8).rev() {
                let nibble = if bit < 4 { &mut self.low } else { &mut self.high };
                nibble[bit % 4][index] = vector.cast_signed().simd_lt(0).to_bitmask();
                vector += vector;
            }
        }
        // Then the four bits of each nibble are decoded into its sixteen values.
        for nibble in [&mut self.low, &mut self.high] {
            for at in (0..count).step_by(4).map(|at| at.min(WORDS - 4)) {
                let a = u64x4::from_slice(simd, &nibble[0][at..at + 4]);
                let b = u64x4::from_slice(simd, &nibble[1][at..at + 4]);
                let c = u64x4::from_slice(simd, &nibble[2][at..at + 4]);
                let d = u64x4::from_slice(simd, &nibble[3][at..at + 4]);
                let lower = [!a & !b, a & !b, !a & b, a & b];
                let upper = [!c & !d, c & !d, !c & d, c & d];
                for (value, words) in nibble.iter_mut().enumerate() {
                    (lower[value % 4] & upper[value / 4]).store_slice(&mut words[at..at + 4]);
                }
            }
        }
    }

    /// Writes a bit for each of the first `len` positions to `out`, which is set if the byte there
    /// is in `class`. In the result, bit `i` is set if all bits of `out[i]` are.
    #[inline(always)]
    pub(super) fn find<S: Simd>(
        &self,
        simd: S,
        class: &ClassSummary,
        len: usize,
        out: &mut [u64],
    ) -> u64 {
        let flip = u64x4::splat(simd, if class.is_negated { u64::MAX } else { 0 });
        let mut full_words = 0;
        let mut store = |at: usize, words: u64x4<S>| {
            (words ^ flip).store_slice(&mut out[at..at + 4]);
            full_words |= words.simd_eq(!flip).to_bitmask() << at;
        };
        match class.rectangles[..] {
            // Most classes are one byte, or one letter in either case. These need no inner loops.
            [Rectangle { rows, columns }]
                if columns.count_ones() == 1 && rows.count_ones() <= 2 =>
            {
                let low = &self.low[columns.ilog2() as usize % 16];
                let highs = [rows.ilog2(), rows.trailing_zeros()];
                let [high, other_high] = highs.map(|row| &self.high[row as usize % 16]);
                for at in (0..WORDS).step_by(4).take_while(|at| 64 * at < len) {
                    let high = u64x4::from_slice(simd, &high[at..at + 4]);
                    let other_high = u64x4::from_slice(simd, &other_high[at..at + 4]);
                    store(at, u64x4::from_slice(simd, &low[at..at + 4]) & (high | other_high));
                }
            }
            _ => {
                for first in (0..WORDS).step_by(STRIDE).take_while(|first| 64 * first < len) {
                    let mut union = [u64x4::splat(simd, 0); STRIDE / 4];
                    for rectangle in &class.rectangles {
                        let low = any_of(simd, &self.low, rectangle.columns, first);
                        let high = any_of(simd, &self.high, rectangle.rows, first);
                        for part in 0..STRIDE / 4 {
                            union[part] |= low[part] & high[part];
                        }
                    }
                    for (part, words) in union.into_iter().enumerate() {
                        store(first + 4 * part, words);
                    }
                }
            }
        }
        full_words
    }
}

/// The positions at which a nibble has one of `values`, for [`STRIDE`] words from `first` on.
#[inline(always)]
fn any_of<S: Simd>(simd: S, nibble: &ByValue, values: u32, first: usize) -> [u64x4<S>; STRIDE / 4] {
    let mut union = [u64x4::splat(simd, 0); STRIDE / 4];
    for value in ones(values.into()) {
        let words = nibble[value % 16][first..first + STRIDE].as_chunks::<4>().0;
        for (union, words) in union.iter_mut().zip(words) {
            *union |= u64x4::from_slice(simd, words);
        }
    }
    union
}
