//! Just enough of a binary decision diagram to turn a formula into ranges of bit vectors.
//!
//! The highest bit is tested first, so a walk meets the vectors in ascending order. Recursion is
//! over the bits, of which there are at most 32.

use rustc_hash::FxHashMap;

use crate::base::LimitError;
use crate::formats::limits::FORMULA_STEPS;

/// A position in the diagram.
pub(super) type Node = u32;
pub(super) const FALSE: Node = 0;
pub(super) const TRUE: Node = 1;

/// Tests bit `level - 1`. The two constants have level 0.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Test {
    level: u32,
    branches: [Node; 2],
}

pub(super) struct Bdd {
    tests: Vec<Test>,
    nodes: FxHashMap<Test, Node>,
    choices: FxHashMap<[Node; 3], Node>,
}

impl Bdd {
    pub(super) fn new() -> Self {
        let tests = [FALSE, TRUE].map(|node| Test { level: 0, branches: [node; 2] }).to_vec();
        Self { tests, nodes: FxHashMap::default(), choices: FxHashMap::default() }
    }

    /// The work done so far.
    pub(super) fn steps(&self) -> usize {
        self.tests.len() + self.choices.len()
    }

    fn node(&mut self, level: u32, branches: [Node; 2]) -> Node {
        if branches[0] == branches[1] {
            return branches[0];
        }
        *self.nodes.entry(Test { level, branches }).or_insert_with_key(|&test| {
            self.tests.push(test);
            self.tests.len() as Node - 1
        })
    }

    /// The vectors that have all the bits of `ones` and none of `zeros`.
    pub(super) fn cube(&mut self, ones: u32, zeros: u32) -> Node {
        (0..u32::BITS).fold(TRUE, |below, bit| {
            let unless = |mask: u32| if mask >> bit & 1 == 1 { FALSE } else { below };
            self.node(bit + 1, [unless(ones), unless(zeros)])
        })
    }

    /// Where `node` leads when bit `level - 1` is `value`.
    fn branch(&self, node: Node, level: u32, value: usize) -> Node {
        let test = self.tests[node as usize];
        if test.level == level { test.branches[value] } else { node }
    }

    /// If the first then the second, or else the third.
    pub(super) fn choose(&mut self, parts: [Node; 3]) -> Result<Node, LimitError> {
        match parts {
            [TRUE, node, _] | [FALSE, _, node] | [node, TRUE, FALSE] => return Ok(node),
            [_, node, same] if node == same => return Ok(node),
            _ if let Some(&node) = self.choices.get(&parts) => return Ok(node),
            _ => FORMULA_STEPS.check(self.steps())?,
        }
        let level = parts.iter().fold(0, |level, &node| level.max(self.tests[node as usize].level));
        let low = self.choose(parts.map(|node| self.branch(node, level, 0)))?;
        let high = self.choose(parts.map(|node| self.branch(node, level, 1)))?;
        let node = self.node(level, [low, high]);
        self.choices.insert(parts, node);
        Ok(node)
    }

    /// How many ranges the `width`-bit vectors of `node` make, found without listing them.
    pub(super) fn range_count(&self, node: Node, width: u32) -> usize {
        let mut shapes = [false, true].map(Shape::constant).to_vec();
        let widened = |shapes: &[Shape], node: Node, width: u32| {
            let free_bits = self.tests[node as usize].level..width;
            free_bits.fold(shapes[node as usize], |shape, _| shape.then(shape))
        };
        // A node is made after its branches.
        for test in &self.tests[shapes.len()..] {
            let [low, high] = test.branches.map(|node| widened(&shapes, node, test.level - 1));
            shapes.push(low.then(high));
        }
        widened(&shapes, node, width).ranges
    }

    /// The `width`-bit vectors of `node`.
    pub(super) fn ranges(&self, node: Node, width: u32) -> Vec<(u32, u32)> {
        let mut ranges: Vec<(u32, u32)> = Vec::new();
        let mut pending = vec![(node, width, 0u32)];
        while let Some((node, level, low)) = pending.pop() {
            match node {
                FALSE => {}
                TRUE => {
                    let high = low | ((1u64 << level) - 1) as u32;
                    match ranges.last_mut() {
                        Some(last) if last.1 + 1 == low => last.1 = high,
                        _ => ranges.push((low, high)),
                    }
                }
                _ => pending.extend([1, 0].map(|value| {
                    (
                        self.branch(node, level, value),
                        level - 1,
                        low | (value as u32) << (level - 1),
                    )
                })),
            }
        }
        ranges
    }
}

/// A stretch of consecutive vectors, of which some are in a set.
#[derive(Clone, Copy)]
struct Shape {
    ranges: usize,
    has_first: bool,
    has_last: bool,
}

impl Shape {
    fn constant(truth: bool) -> Self {
        Self { ranges: truth.into(), has_first: truth, has_last: truth }
    }

    fn then(self, next: Self) -> Self {
        let ranges = self.ranges + next.ranges - usize::from(self.has_last && next.has_first);
        Self { ranges, has_first: self.has_first, has_last: next.has_last }
    }
}
