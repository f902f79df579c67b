//! Follows the paths of a state from all positions of a bit stream at once.
//!
//! The endpoints that come after the state and are not queued form a tree, which is searched depth
//! first. On the way down, the bit stream is never shifted. It keeps the positions at which the
//! search set out, and only loses those at which a test fails. For the paths `ab` and then `c`, it
//! holds the positions `p` with `a` at `p`, `b` at `p + 1` and `c` at `p + 2`. So a step that takes
//! any byte costs nothing, and there is only one shift, when a queued endpoint is reached.

use std::ops::Range;

use fearless_simd::{Simd, dispatch};

use super::bit_stream::{BitStream, MAX_SPARSE_WORDS};
use super::filter::filter;
use super::input::Block;
use super::outcome::Outcome;
use super::walk;
use super::worklist::Worklist;
use crate::automata::StateId;
use crate::scan::layout::Layout;
use crate::scan::meter::Work;

/// An endpoint this deep in the tree goes to the worklist as if it were queued.
const MAX_DEPTH: usize = 16;

/// Which paths to follow.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Which {
    All,
    /// The prefiltered paths may be left out, since they have been followed from their candidates.
    Unfiltered,
}

/// A state whose paths are to be followed from some positions.
#[derive(Clone, Copy)]
pub(super) struct Origin<'a> {
    pub(super) state: StateId,
    pub(super) positions: &'a BitStream,
    pub(super) which: Which,
}

/// An endpoint on the stack of the search.
#[derive(Clone)]
struct Frame {
    /// Its paths that are still to be followed.
    paths: Range<u32>,
    /// The number of steps from the root of the tree to the endpoint.
    shift: usize,
}

#[derive(Clone)]
pub(super) struct Follower {
    stack: Vec<Frame>,
    /// `passed[i]` has the positions that have passed the current paths of `stack[..=i]`.
    passed: Box<[BitStream; MAX_DEPTH]>,
}

impl Follower {
    pub(super) fn new() -> Self {
        let passed = Box::new([BitStream::EMPTY; MAX_DEPTH]);
        Self { stack: Vec::with_capacity(MAX_DEPTH), passed }
    }

    /// Follows the paths from `root` until they fail, or reach a queued endpoint or the block's
    /// end.
    pub(super) fn follow(
        &mut self,
        layout: &Layout,
        block: &mut Block,
        worklist: &mut Worklist,
        outcome: &mut Outcome,
        root: Origin<'_>,
    ) {
        if root.which == Which::All || layout.endpoint(root.state).unfiltered_paths > 0 {
            dispatch!(block.level(), simd => {
                self.search(simd, layout, block, worklist, outcome, root);
                walk::run(layout, block, worklist, outcome);
            });
        }
    }

    #[inline(always)]
    fn search<S: Simd>(
        &mut self,
        simd: S,
        layout: &Layout,
        block: &mut Block,
        worklist: &mut Worklist,
        outcome: &mut Outcome,
        root: Origin<'_>,
    ) {
        enter(layout, worklist, &mut self.stack, root, 0);
        while let Some(frame) = self.stack.last_mut() {
            let Some(path) = frame.paths.next() else {
                self.stack.pop();
                continue;
            };
            let (path, shift) = (&layout.paths[path as usize], frame.shift);
            let (len, target_shift) = (block.len(), shift + path.len as usize);
            if path.is_prefiltered && root.which == Which::Unfiltered
                || !outcome.is_useful(path.target)
                || block.is_out_of_reach(target_shift)
            {
                continue;
            }
            let (above, below) = self.passed.split_at_mut(self.stack.len() - 1);
            let (from, passed) = (above.last().unwrap_or(root.positions), &mut below[0]);
            filter(simd, layout, block, layout.tests_of(path), shift, from, passed);

            // From these positions, the block ends inside the path or just at its target.
            passed.drain_from(len.saturating_sub(target_shift), |position| {
                outcome.keep_on_path(layout, path, len - (position + shift), len);
            });
            let Some(first) = passed.first() else { continue };
            outcome.record_entry(layout, path.target, first + target_shift);
            if layout.endpoint(path.target).is_queued || self.stack.len() == MAX_DEPTH {
                block.meter.add(Work::Enqueue);
                worklist.add_shifted(simd, path.target, passed, target_shift);
            } else {
                let next = Origin { state: path.target, positions: passed, which: root.which };
                enter(layout, worklist, &mut self.stack, next, target_shift);
            }
        }
    }
}

/// Pushes a frame for an endpoint that is live `shift` bytes after each of the origin's positions.
/// If walking from each position is cheaper than filtering by each path, it adds those walks
/// instead.
#[inline(always)]
fn enter(
    layout: &Layout,
    worklist: &mut Worklist,
    stack: &mut Vec<Frame>,
    Origin { state, positions, which }: Origin<'_>,
    shift: usize,
) {
    let endpoint = layout.endpoint(state);
    let paths = match which {
        Which::All => endpoint.paths.len(),
        Which::Unfiltered => endpoint.unfiltered_paths as usize,
    };
    if paths == 0 {
        return;
    }
    let words = positions.words_in_use().min(MAX_SPARSE_WORDS);
    let filtering = Work::ExpectedFiltering { paths, words }.cycles();
    let one_walk = Work::ExpectedWalk { first_bytes: endpoint.first_bytes as usize }.cycles();
    if positions.has_at_most(filtering.min(u32::MAX as usize) as u32 / one_walk as u32) {
        positions.for_each(|position| worklist.add_walk(state, position + shift));
    } else {
        stack.push(Frame { paths: endpoint.paths.clone(), shift });
    }
}
