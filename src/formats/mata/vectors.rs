//! Sets of bit vectors as decision diagrams, and the ranges of numbers that they make.

use std::cmp::Reverse;

use crate::automata::{Bdd, BddNode};
use crate::base::LimitError;
use crate::formats::limits::{FORMULA_STEPS, VARIABLES};

/// The highest bit is tested first, so a walk meets the vectors in ascending order.
pub(super) type Diagram = Bdd<Reverse<u32>>;

pub(super) fn diagram() -> Diagram {
    Bdd::new(VARIABLES, FORMULA_STEPS)
}

/// The vectors that have all the bits of `ones` and none of `zeros`.
pub(super) fn cube(bdd: &mut Diagram, ones: u32, zeros: u32) -> Result<BddNode, LimitError> {
    (0..u32::BITS).try_fold(BddNode::TRUE, |below, bit| {
        let unless = |mask: u32| if mask >> bit & 1 == 1 { BddNode::FALSE } else { below };
        bdd.node((Reverse(bit), unless(zeros), unless(ones)))
    })
}

/// How many ranges the `width`-bit vectors of `node` make, found without listing them.
pub(super) fn range_count(bdd: &Diagram, node: BddNode, width: u32) -> usize {
    let mut stretches = [false, true].map(Stretch::constant).to_vec();
    let widened = |stretches: &[Stretch], node: BddNode, width: u32| {
        let tested_bits = bdd.decision(node).map_or(0, |(Reverse(bit), ..)| bit + 1);
        (tested_bits..width).fold(stretches[node.index()], |half, _| half.then(half))
    };
    for (Reverse(bit), set, clear) in bdd.decisions() {
        stretches.push(widened(&stretches, clear, bit).then(widened(&stretches, set, bit)));
    }
    widened(&stretches, node, width).ranges
}

/// The `width`-bit vectors of `node`.
pub(super) fn ranges(bdd: &Diagram, node: BddNode, width: u32) -> Vec<(u32, u32)> {
    let mut ranges: Vec<(u32, u32)> = Vec::new();
    let mut pending = vec![(node, width, 0u32)];
    while let Some((node, free_bits, low)) = pending.pop() {
        match node {
            BddNode::FALSE => {}
            BddNode::TRUE => {
                let high = low | ((1u64 << free_bits) - 1) as u32;
                match ranges.last_mut() {
                    Some(last) if last.1 + 1 == low => last.1 = high,
                    _ => ranges.push((low, high)),
                }
            }
            _ => pending.extend([true, false].map(|value| {
                let bit = free_bits - 1;
                (bdd.given(node, Reverse(bit), value), bit, low | u32::from(value) << bit)
            })),
        }
    }
    ranges
}

/// A stretch of consecutive vectors, of which some are in a set.
#[derive(Clone, Copy)]
struct Stretch {
    ranges: usize,
    has_first: bool,
    has_last: bool,
}

impl Stretch {
    fn constant(truth: bool) -> Self {
        Self { ranges: truth.into(), has_first: truth, has_last: truth }
    }

    fn then(self, next: Self) -> Self {
        let ranges = self.ranges + next.ranges - usize::from(self.has_last && next.has_first);
        Self { ranges, has_first: self.has_first, has_last: next.has_last }
    }
}
