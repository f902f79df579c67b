//! The positions of a block whose bytes are in one class, and the operations that apply them to a
//! [`BitStream`]. A position whose byte is not in the class is a mismatch.

use fearless_simd::prelude::*;
use fearless_simd::u64x4;

use super::bit_stream::{BitStream, WORDS};
use super::nibbles::Nibbles;
use crate::base::bits::low_bits;
use crate::scan::layout::ClassSummary;

/// Tests read past the end of the block, so the block is padded with ones. The padding fills this
/// many machine words, including the one in which the block ends.
const PADDING: usize = 8;
/// The offsets that [`intersect`] takes must be lower than this, to stay within the padding.
pub(super) const MAX_DENSE_OFFSET: usize = 64 * (PADDING - 2);

#[derive(Clone)]
#[repr(C, align(32))]
pub(super) struct ClassBits {
    /// A bit for each position. In the padding after the block all bits are set, so that a test
    /// passes there. The words after the padding are left over from earlier blocks.
    words: [u64; WORDS + PADDING],
    /// Bit `i` is set if `words[i]` has a mismatch.
    with_mismatch: u64,
    /// The length of the block.
    len: usize,
}

impl ClassBits {
    pub(super) const EMPTY: Self = Self { words: [0; WORDS + PADDING], with_mismatch: 0, len: 0 };

    /// Makes this the positions of `class` in the block of `len` bytes that has these nibbles.
    #[inline(always)]
    pub(super) fn compute<S: Simd>(
        &mut self,
        simd: S,
        nibbles: &Nibbles,
        class: &ClassSummary,
        len: usize,
    ) {
        let full_words = nibbles.find(simd, class, len, &mut self.words[..WORDS]);
        let last = len / 64;
        self.words[last] |= !low_bits(len % 64);
        self.words[last + 1..last + PADDING].fill(u64::MAX);
        let last_has_mismatch = u64::from(self.words[last] != u64::MAX);
        self.with_mismatch = !full_words & low_bits(last) | last_has_mismatch << (last % 64);
        self.len = len;
    }

    #[inline(always)]
    pub(super) fn has_mismatch(&self) -> bool {
        self.with_mismatch != 0
    }

    /// The first mismatch at `from` or later, or `usize::MAX` if there is none.
    #[inline(always)]
    pub(super) fn next_mismatch(&self, from: usize) -> usize {
        if from >= self.len {
            return usize::MAX;
        }
        let in_this_word = !self.words[from / 64] >> (from % 64);
        if in_this_word != 0 {
            return from + in_this_word.trailing_zeros() as usize;
        }
        match self.with_mismatch & !low_bits(from / 64 + 1) {
            0 => usize::MAX,
            later_words => {
                let index = later_words.trailing_zeros() as usize;
                64 * index + self.words[index].trailing_ones() as usize
            }
        }
    }

    /// The bits of the 64 positions from `from` on.
    #[inline(always)]
    pub(super) fn window(&self, from: usize) -> u64 {
        let from = from.min(self.len);
        let pair = u128::from(self.words[from / 64 + 1]) << 64 | u128::from(self.words[from / 64]);
        (pair >> (from % 64)) as u64
    }

    /// For each of the 64 positions from `from` on, whether `c{len}` matches there.
    #[inline(always)]
    pub(super) fn repeat_window(&self, from: usize, len: usize) -> u64 {
        let window = self.window(from);
        if len >= 64 {
            // A repeat this long reaches the end of the window. So it must start after the window's
            // last mismatch, and end before the first mismatch after the window.
            let after_last_mismatch = !low_bits(64 - window.leading_ones() as usize);
            let room = self.next_mismatch(from + 64) - from;
            return after_last_mismatch & low_bits(room.saturating_sub(len - 1));
        }
        let mut starts = u128::from(self.window(from + 64)) << 64 | u128::from(window);
        doubling_shifts(len - 1).for_each(|shift| starts &= starts >> shift);
        starts as u64
    }

    /// Applies `c*` to `positions`, or `c{0,n}` if `limit` is `Some(n)`: it adds every position
    /// that such bytes lead to. For `c*`, it returns whether they also lead to the end of the
    /// block.
    ///
    /// This takes one addition. Adding a bit to a stretch of ones sends a carry to the first zero
    /// after them, and flips every bit on the way. With the lowest bit on the left:
    ///
    /// ```text
    /// class                          0111100110
    /// positions                      0010000000
    /// (positions & class) + class    0100010110
    /// that sum ^ class               0011110000
    /// ```
    #[inline(always)]
    pub(super) fn apply_repeat(&self, positions: &mut BitStream, limit: Option<usize>) -> bool {
        let last = (self.len - 1) / 64 % WORDS;
        let (mut unvisited, mut used) = (positions.used, 0);
        while unvisited != 0 {
            let (mut index, mut carry) = (unvisited.trailing_zeros() as usize, false);
            // How many of the first positions of this word are within the limit of a start in an
            // earlier word.
            let mut within_limit = 0;
            loop {
                let (starts, class) = (positions.words[index], self.words[index]);
                let sum;
                (sum, carry) = (starts & class).carrying_add(class, carry);
                let mut reached = sum ^ class | starts;
                if let Some(limit) = limit {
                    // `reached` has the positions with no mismatch since the nearest start before
                    // them. Of these, only those within the limit of that start remain.
                    reached &= smear(starts, limit) | low_bits(within_limit);
                    if let Some(last_start) = starts.checked_ilog2() {
                        within_limit = last_start as usize + limit + 1;
                    }
                    within_limit = within_limit.saturating_sub(64);
                    carry &= within_limit > 0;
                }
                if index >= last {
                    positions.used = used;
                    positions.insert_word(last, reached & low_bits(self.len - 64 * last));
                    return carry;
                }
                positions.words[index] = reached;
                used |= u64::from(reached != 0) << index;
                index += 1;
                // Going on through up to three empty words is cheaper than a mispredicted branch.
                if u64::from(carry) | unvisited >> index & 0xf == 0 {
                    break;
                }
            }
            unvisited &= !low_bits(index);
        }
        positions.used = used;
        false
    }
}

/// The shifts 1, 2, 4 and so on, with the last cut short so that they add up to `total`. Combining
/// a word with itself shifted by each in turn combines it with all of its shifts up to `total`.
#[inline(always)]
fn doubling_shifts(total: usize) -> impl Iterator<Item = usize> {
    let mut done = 0;
    std::iter::from_fn(move || {
        let shift = (done + 1).min(total - done);
        done += shift;
        (shift > 0).then_some(shift)
    })
}

/// Sets the `count` bits above each bit that is set.
#[inline(always)]
fn smear(bits: u64, count: usize) -> u64 {
    match count {
        63.. => bits | bits.wrapping_neg(),
        _ => doubling_shifts(count).fold(bits, |bits, shift| bits | bits << shift),
    }
}

/// Makes `to` those positions `p` of `from` for which each of the classes holds at `p` plus its
/// offset. If `from` is `None`, the positions are taken from `to` itself.
#[inline(always)]
pub(super) fn intersect<S: Simd, const N: usize>(
    simd: S,
    from: Option<&BitStream>,
    to: &mut BitStream,
    classes: [(&ClassBits, usize); N],
) {
    let classes = classes.map(|(class, offset)| {
        // The minimum changes nothing, but lets the compiler drop the bounds checks.
        let first = (offset / 64).min(PADDING - 1);
        (&class.words[first..=first + WORDS], (offset % 64) as u32)
    });
    let mut unused = 0;
    for at in (0..WORDS).step_by(4) {
        let mut words = u64x4::from_slice(simd, &from.unwrap_or(to).words[at..at + 4]);
        for (class, shift) in classes {
            let low = u64x4::from_slice(simd, &class[at..at + 4]);
            let high = u64x4::from_slice(simd, &class[at + 1..at + 5]);
            // The second term is `high << (64 - shift)`, in two steps because `shift` may be 0.
            words &= low >> shift | (high + high) << (63 - shift);
        }
        words.store_slice(&mut to.words[at..at + 4]);
        unused |= words.simd_eq(0).to_bitmask() << at;
    }
    to.used = !unused;
}
