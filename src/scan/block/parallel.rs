//! Follows the paths of a state from all positions of a bit stream at once.
//!
//! The endpoints that come after the state and are not queued form a tree, which is searched depth
//! first. On the way down, the bit stream is never shifted. It keeps the positions at which the
//! search set out, and only loses those at which a test fails. For the paths `ab` and then `c`, it
//! holds the positions `p` with `a` at `p`, `b` at `p + 1` and `c` at `p + 2`. So a step that takes
//! any byte costs nothing, and there is only one shift, when a queued endpoint is reached.

use std::ops::Range;

use fearless_simd::dispatch;

use super::bit_stream::{BitStream, MAX_SPARSE_WORDS};
use super::filter::filter;
use super::worklist::Worklist;
use super::{Progress, walk};
use crate::automata::StateId;
use crate::scan::layout::Layout;
use crate::scan::work;

/// An endpoint this deep in the tree goes to the worklist as if it were queued.
const MAX_DEPTH: usize = 16;

/// An endpoint on the stack of the search.
#[derive(Clone)]
struct Frame {
    /// Its paths that are still to be followed.
    paths: Range<u32>,
    /// The number of steps from the root of the tree to the endpoint.
    shift: usize,
}

#[derive(Clone)]
pub(super) struct PathSearch {
    stack: Vec<Frame>,
    /// `passed[i]` has the positions that have passed the current paths of `stack[..=i]`.
    passed: Box<[BitStream; MAX_DEPTH]>,
}

impl PathSearch {
    pub(super) fn new() -> Self {
        let passed = Box::new([BitStream::EMPTY; MAX_DEPTH]);
        Self { stack: Vec::with_capacity(MAX_DEPTH), passed }
    }

    /// Follows the paths of `root` from `positions`, until they fail or reach a queued endpoint or
    /// the end of the block. With `skip_prefiltered`, the prefiltered paths may be left out.
    pub(super) fn follow(
        &mut self,
        layout: &Layout,
        progress: &mut Progress,
        root: StateId,
        positions: &BitStream,
        skip_prefiltered: bool,
    ) {
        if layout.endpoint(root).path_count(skip_prefiltered) == 0 {
            return;
        }
        dispatch!(progress.block.level, simd => {
            let Progress { block, worklist, outcome, useful } = progress;
            if let Some(frame) = enter(layout, worklist, root, positions, 0, skip_prefiltered) {
                self.stack.push(frame);
            }
            while let Some(frame) = self.stack.last_mut() {
                let Some(path) = frame.paths.next() else {
                    self.stack.pop();
                    continue;
                };
                let (path, shift) = (&layout.paths[path as usize], frame.shift);
                let (target, target_shift) = (path.target, shift + path.len as usize);
                if path.is_prefiltered && skip_prefiltered
                    || !useful.contains(target)
                    || block.ends_before(target_shift)
                {
                    continue;
                }
                let (above, below) = self.passed.split_at_mut(self.stack.len() - 1);
                let (from, passed) = (above.last().unwrap_or(positions), &mut below[0]);
                filter(simd, layout, block, layout.tests_of(path), shift, from, passed);

                // From these positions, the block ends inside the path or just at its target.
                passed.drain_from(block.len.saturating_sub(target_shift), |position| {
                    outcome.keep_on_path(layout, path, block.len - (position + shift), block.len);
                });
                let Some(first) = passed.first() else { continue };
                outcome.record_entry(layout, target, first + target_shift);
                if layout.endpoint(target).is_queued || self.stack.len() == MAX_DEPTH {
                    block.work += work::ENQUEUE;
                    worklist.add_shifted(simd, target, passed, target_shift);
                } else if let Some(frame) =
                    enter(layout, worklist, target, passed, target_shift, skip_prefiltered)
                {
                    self.stack.push(frame);
                }
            }
            walk::run(layout, progress);
        });
    }
}

/// The frame for an endpoint that is live `shift` bytes after each of `positions`. If walking from
/// each position is cheaper than filtering by each path, this adds those walks instead.
#[inline(always)]
fn enter(
    layout: &Layout,
    worklist: &mut Worklist,
    state: StateId,
    positions: &BitStream,
    shift: usize,
    skip_prefiltered: bool,
) -> Option<Frame> {
    let endpoint = layout.endpoint(state);
    let paths = endpoint.path_count(skip_prefiltered);
    if paths == 0 {
        return None;
    }
    let words = positions.words_in_use().min(MAX_SPARSE_WORDS);
    let filtering = paths.saturating_mul(work::TYPICAL_FILTERING.of(words) as u32);
    if positions.has_at_most(filtering / work::typical_walk(endpoint.first_class_sizes)) {
        positions.for_each(|position| worklist.walks.push((state, (position + shift) as u32)));
        return None;
    }
    Some(Frame { paths: endpoint.paths.clone(), shift })
}
