//! Follows paths from all positions of a stream at once.
//!
//! A stream keeps the positions at which it set out, however far it has come. So each test of a
//! path is an AND with a shifted class stream, in any order, and a step on any byte costs nothing.

use fearless_simd::{Simd, dispatch};

use super::class_stream::{MAX_DENSE_OFFSET, intersect};
use super::pass::{Frame, Pass};
use super::stream::{MAX_SPARSE_WORDS, Stream, ones};
use crate::automata::StateId;
use crate::scan::layout::{Layout, Test};

/// Up to this many positions are tested by their bytes.
const MAX_BYTEWISE: u32 = 4;

/// Which paths to follow.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Follow {
    All,
    /// The prefilter has seen to the others.
    Uncovered,
}

impl Pass {
    /// Follows the paths of a node from the positions in `live`, up to the nodes that wait. `levels`
    /// holds a stream for each level of the tree on the way; a deeper node waits too.
    pub(super) fn spread(
        &mut self,
        layout: &Layout,
        state: StateId,
        live: &Stream,
        follow: Follow,
        levels: &mut [Stream],
    ) {
        if follow == Follow::All || layout.endpoint(state).unfiltered_paths > 0 {
            dispatch!(self.text.level, simd => {
                self.enter(layout, state, live, 0, follow);
                self.finish_frames(simd, layout, live, follow, levels);
            });
        }
    }

    #[inline(always)]
    fn finish_frames<S: Simd>(
        &mut self,
        simd: S,
        layout: &Layout,
        live: &Stream,
        follow: Follow,
        levels: &mut [Stream],
    ) {
        while let Some(frame) = self.frames.last_mut() {
            let Some(path) = frame.paths.next() else {
                self.frames.pop();
                continue;
            };
            let (path, lag) = (&layout.paths[path as usize], frame.lag);
            if path.is_prefiltered && follow == Follow::Uncovered
                || !self.needs.is_needed(path.target)
            {
                continue;
            }
            let (len, end) = (self.text.len, lag + path.len as usize);
            if self.text.is_complete && end > self.text.known {
                continue;
            }
            let (above, below) = levels.split_at_mut(self.frames.len() - 1);
            let (is_deepest, starts) = (below.len() == 1, &mut below[0]);
            self.narrow(
                simd,
                layout,
                layout.tests_of(path),
                lag,
                above.last().unwrap_or(live),
                starts,
            );

            starts.drain_from(len.saturating_sub(end), |start| {
                self.outcome.keep_on_path(layout, path, len - start - lag, len);
            });
            let Some(first) = starts.first() else { continue };
            let target = layout.endpoint(path.target);
            if target.reports {
                self.outcome.report(path.target, first + end);
            }
            if target.is_queued || is_deepest {
                self.work += 60;
                self.agenda.add_shifted(simd, path.target, starts, end);
            } else {
                self.enter(layout, path.target, starts, end, follow);
            }
        }
    }

    /// Walks from each position, or leaves a frame for the node's paths, whichever is cheaper.
    #[inline(always)]
    fn enter(
        &mut self,
        layout: &Layout,
        state: StateId,
        live: &Stream,
        lag: usize,
        follow: Follow,
    ) {
        let node = layout.endpoint(state);
        let paths =
            if follow == Follow::All { node.paths.len() as u32 } else { node.unfiltered_paths };
        if paths == 0 {
            return;
        }
        // In estimated cycles, for one path and for one position.
        let pass = 40 + 12 * live.used.count_ones().min(MAX_SPARSE_WORDS);
        let walk = 40 + node.first_bytes / 4;
        if live.has_at_most(paths.saturating_mul(pass) / walk) {
            live.for_each(|start| self.walks.push((state, (start + lag) as u32)));
            self.walk(layout);
        } else {
            self.frames.push(Frame { paths: node.paths.clone(), lag });
        }
    }

    /// Makes `to` those positions of `from` that pass the tests `lag` bytes later.
    #[inline(always)]
    fn narrow<S: Simd>(
        &mut self,
        simd: S,
        layout: &Layout,
        tests: &[Test],
        lag: usize,
        from: &Stream,
        to: &mut Stream,
    ) {
        let (mut tests, mut from) = (tests, Some(from));
        let offset = |test: &Test| lag + test.offset as usize;
        let is_simple = |test: &Test| test.len == 1 && offset(test) < MAX_DENSE_OFFSET;
        while from.unwrap_or(to).is_dense() {
            match tests {
                [a, b, rest @ ..] if is_simple(a) && is_simple(b) => {
                    let [first, second] = self.text.streams(layout, [a.class, b.class]);
                    let classes = [(first, offset(a)), (second, offset(b))];
                    intersect(simd, from, to, classes);
                    tests = rest;
                }
                [a, rest @ ..] if is_simple(a) => {
                    let classes = [(self.text.stream(layout, a.class), offset(a))];
                    intersect(simd, from, to, classes);
                    tests = rest;
                }
                _ => break,
            }
            from = None;
            self.work += 100;
        }
        if let Some(from) = from {
            to.copy_from(from);
        }
        self.work += 30;
        for (done, test) in tests.iter().enumerate() {
            if to.has_at_most(MAX_BYTEWISE) {
                return self.narrow_bytewise(layout, &tests[done..], lag, to);
            }
            self.work += 15 + 4 * to.used.count_ones() as usize;
            let class = self.text.stream(layout, test.class);
            if class.holed == 0 {
                continue;
            }
            for index in ones(to.used) {
                let passed = match (64 * index + offset(test), test.len) {
                    (from, 1) => class.window(from),
                    (from, len) => class.runs(from, len.into()),
                };
                to.set_word(index, to.words[index] & passed);
            }
        }
    }

    /// The same for a few positions, which are not worth making class streams for.
    #[inline(always)]
    fn narrow_bytewise(
        &mut self,
        layout: &Layout,
        tests: &[Test],
        lag: usize,
        starts: &mut Stream,
    ) {
        for index in ones(starts.used) {
            let mut word = starts.words[index];
            for bit in ones(word) {
                self.work += 30;
                let passes = self.passes(layout, tests, (64 * index + bit + lag) as isize);
                word ^= u64::from(!passes) << bit;
            }
            starts.set_word(index, word);
        }
    }
}
