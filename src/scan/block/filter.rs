//! Applies the tests of one path to all positions of a bit stream.
//!
//! The tests can be applied in any order, and each leaves fewer positions. So the method changes on
//! the way: vector instructions while the bit stream is dense, then one machine word at a time, and
//! for the last few positions a look at the bytes, which needs no bit stream of the class.

use fearless_simd::Simd;

use super::bit_stream::BitStream;
use super::class_bits::{MAX_DENSE_OFFSET, intersect};
use super::input::Block;
use crate::base::bits::ones;
use crate::scan::layout::{Layout, Test};
use crate::scan::work;

/// Up to this many positions are tested by looking at the bytes.
const MAX_BYTEWISE_POSITIONS: u32 = 4;

/// Makes `to` those positions `p` of `from` for which a path that starts at `p + shift` passes.
#[inline(always)]
pub(super) fn filter<S: Simd>(
    simd: S,
    layout: &Layout,
    block: &mut Block,
    mut tests: &[Test],
    shift: usize,
    from: &BitStream,
    to: &mut BitStream,
) {
    block.work += work::FILTER_BY_PATH;
    let offset = |test: &Test| shift + test.offset as usize;
    let suits_vectors = |test: &Test| test.len == 1 && offset(test) < MAX_DENSE_OFFSET;
    // The first test copies the positions as it goes. After that, `from` is `None`.
    let mut from = Some(from);
    while from.unwrap_or(to).is_dense() {
        match tests {
            [a, b, rest @ ..] if suits_vectors(a) && suits_vectors(b) => {
                let [first, second] = block.bits_of_classes(layout, [a.class, b.class]);
                intersect(simd, from, to, [(first, offset(a)), (second, offset(b))]);
                tests = rest;
            }
            [a, rest @ ..] if suits_vectors(a) => {
                intersect(simd, from, to, [(block.class_bits(layout, a.class), offset(a))]);
                tests = rest;
            }
            _ => break,
        }
        from = None;
        block.work += work::DENSE_TEST;
    }
    if let Some(from) = from {
        to.copy_from(from);
    }

    for (done, test) in tests.iter().enumerate() {
        if to.has_at_most(MAX_BYTEWISE_POSITIONS) {
            return filter_bytewise(layout, block, &tests[done..], shift, to);
        }
        block.work += work::SPARSE_TEST.of(to.words_in_use());
        let class = block.class_bits(layout, test.class);
        if !class.has_mismatch() {
            continue;
        }
        for index in ones(to.used) {
            let passed = match (64 * index + offset(test), test.len) {
                (first, 1) => class.window(first),
                (first, len) => class.repeat_window(first, len.into()),
            };
            to.intersect_word(index, passed);
        }
    }
}

#[inline(always)]
fn filter_bytewise(
    layout: &Layout,
    block: &mut Block,
    tests: &[Test],
    shift: usize,
    positions: &mut BitStream,
) {
    for index in ones(positions.used) {
        let mut passed = 0;
        for bit in ones(positions.words[index]) {
            block.work += work::TEST_ONE_POSITION;
            let start = (64 * index + bit + shift) as isize;
            passed |= u64::from(block.passes(layout, tests, start)) << bit;
        }
        positions.intersect_word(index, passed);
    }
}
