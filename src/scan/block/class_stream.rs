//! Where the bytes of a block are in one class, and what follows from that for a set of positions.

use fearless_simd::prelude::*;
use fearless_simd::u64x4;

use super::stream::{Stream, WORDS, low_bits};

/// The words of ones that follow the block.
pub(super) const PADDING: usize = 8;
/// [`intersect`] can look at most this far past a position.
pub(super) const MAX_DENSE_OFFSET: usize = 64 * (PADDING - 2);

/// A bit for each position. Past the end of the block all are set: whatever has not failed there
/// stays live for the next block.
#[derive(Clone)]
#[repr(C, align(32))]
pub(super) struct ClassStream {
    pub(super) words: [u64; WORDS + PADDING],
    /// A bit for each word that has a hole: a position whose byte is outside the class.
    pub(super) holed: u64,
    /// The length of the block.
    pub(super) len: usize,
}

impl ClassStream {
    pub(super) const EMPTY: Self = Self { words: [0; WORDS + PADDING], holed: 0, len: 0 };

    /// The first hole at `from` or later, or `usize::MAX`.
    #[inline(always)]
    pub(super) fn next_hole(&self, from: usize) -> usize {
        if from >= self.len {
            return usize::MAX;
        }
        match (!self.words[from / 64] >> (from % 64), self.holed & !low_bits(from / 64 + 1)) {
            (0, 0) => usize::MAX,
            (0, later) => {
                let index = later.trailing_zeros() as usize;
                64 * index + self.words[index].trailing_ones() as usize
            }
            (holes, _) => from + holes.trailing_zeros() as usize,
        }
    }

    /// The 64 bits from a position on.
    #[inline(always)]
    pub(super) fn window(&self, from: usize) -> u64 {
        let from = from.min(self.len);
        let pair = u128::from(self.words[from / 64 + 1]) << 64 | u128::from(self.words[from / 64]);
        (pair >> (from % 64)) as u64
    }

    /// For each of the 64 positions from `from` on, whether `len` bytes of the class start there.
    #[inline(always)]
    pub(super) fn runs(&self, from: usize, len: usize) -> u64 {
        let window = self.window(from);
        if len >= 64 {
            // Such a run passes the end of the window, and must end before the next hole.
            let room = self.next_hole(from + 64) - from;
            let starts = low_bits(room.saturating_sub(len - 1));
            return starts & !low_bits(64 - window.leading_ones() as usize);
        }
        let mut starts = u128::from(self.window(from + 64)) << 64 | u128::from(window);
        doublings(len - 1).for_each(|shift| starts &= starts >> shift);
        starts as u64
    }

    /// Adds to `live` each position that up to `most` bytes of the class lead to, or any number.
    /// Without a limit, it tells whether the end of the block is one of them.
    ///
    /// Adding a live bit to a stretch of ones carries it to the hole after them, and flips all on
    /// its way. With the first position leftmost:
    ///
    /// ```text
    /// class            0111100110
    /// live             0010000000
    /// sum              0100010110
    /// sum ^ class      0011110000
    /// ```
    #[inline(always)]
    pub(super) fn repeat(&self, live: &mut Stream, most: Option<usize>) -> bool {
        let (last, mut left, mut used) = ((self.len - 1) / 64 % WORDS, live.used, 0);
        while left != 0 {
            let (mut index, mut carry, mut near) = (left.trailing_zeros() as usize, false, 0);
            loop {
                let (starts, class) = (live.words[index], self.words[index]);
                let sum;
                (sum, carry) = (starts & class).carrying_add(class, carry);
                let mut reached = sum ^ class | starts;
                if let Some(most) = most {
                    // The latest start is the best for both conditions, so each can be met alone.
                    reached &= smeared(starts, most) | low_bits(near);
                    near = starts.checked_ilog2().map_or(near, |last| last as usize + most + 1);
                    near = near.saturating_sub(64);
                    carry &= near > 0;
                }
                if index >= last {
                    live.used = used;
                    live.insert_word(last, reached & low_bits(self.len - 64 * last));
                    return carry;
                }
                live.words[index] = reached;
                used |= u64::from(reached != 0) << index;
                index += 1;
                // Going on over a few idle words is cheaper than a mispredicted branch.
                if u64::from(carry) | left >> index & 0xf == 0 {
                    break;
                }
            }
            left &= !low_bits(index);
        }
        live.used = used;
        false
    }
}

/// Shifts that add up to `total`, each at most one more than those before it together.
#[inline(always)]
fn doublings(total: usize) -> impl Iterator<Item = usize> {
    let mut done = 0;
    std::iter::from_fn(move || {
        let shift = (done + 1).min(total - done);
        done += shift;
        (shift > 0).then_some(shift)
    })
}

/// Each bit with the `count` after it.
#[inline(always)]
fn smeared(bits: u64, count: usize) -> u64 {
    match count {
        63.. => bits | bits.wrapping_neg(),
        _ => doublings(count).fold(bits, |bits, shift| bits | bits << shift),
    }
}

/// Makes `to` the positions of `from`, or its own, at whose offsets all the classes hold.
#[inline(always)]
pub(super) fn intersect<S: Simd, const N: usize>(
    simd: S,
    from: Option<&Stream>,
    to: &mut Stream,
    classes: [(&ClassStream, usize); N],
) {
    let classes = classes.map(|(class, offset)| {
        let first = (offset / 64).min(PADDING - 1);
        (&class.words[first..=first + WORDS], (offset % 64) as u32)
    });
    let mut unused = 0;
    for at in (0..WORDS).step_by(4) {
        let mut words = u64x4::from_slice(simd, &from.unwrap_or(to).words[at..at + 4]);
        for (class, shift) in classes {
            let low = u64x4::from_slice(simd, &class[at..at + 4]);
            let high = u64x4::from_slice(simd, &class[at + 1..at + 5]);
            words &= low >> shift | (high + high) << (63 - shift);
        }
        words.store_slice(&mut to.words[at..at + 4]);
        unused |= words.simd_eq(0).to_bitmask() << at;
    }
    to.used = !unused;
}
