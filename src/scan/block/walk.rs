//! Follows paths from one position at a time, by looking at the bytes. This is the cheaper way where
//! a node is live at few positions, or has very many paths.

use fearless_simd::dispatch;

use super::pass::Pass;
use crate::automata::StateId;
use crate::scan::layout::{CompiledPath, Layout, Test};

/// A longer run is looked up in its class's stream.
const MAX_BYTEWISE_RUN: usize = 16;

impl Pass {
    /// Goes on from a state that is live at the start of the block, once [`Self::walk`] is called.
    #[inline]
    pub(super) fn resume(&mut self, layout: &Layout, state: StateId) {
        match layout.locate(state) {
            Some((path, steps)) => self.try_path(layout, path, -(steps as isize)),
            None => self.arrive(layout, state, 0),
        }
    }

    /// Follows the paths from each of `self.walks`, up to the nodes that wait.
    pub(super) fn walk(&mut self, layout: &Layout) {
        dispatch!(self.text.level, _ => {
            while let Some((state, position)) = self.walks.pop() {
                self.work += 40;
                let (node, byte) = (layout.endpoint(state), self.text.bytes[position as usize]);
                layout.for_each_path_on(node, byte, |path| self.try_path(layout, path, position as isize));
            }
        });
    }

    /// `start` is negative if the path was entered in an earlier block.
    #[inline(always)]
    fn try_path(&mut self, layout: &Layout, path: &CompiledPath, start: isize) {
        self.work += 20;
        if !self.passes(layout, layout.tests_of(path), start) || !self.needs.is_needed(path.target)
        {
            return;
        }
        let (len, end) = (self.text.len, (start + path.len as isize) as usize);
        if end >= len {
            return self.outcome.keep_on_path(layout, path, (len as isize - start) as usize, len);
        }
        if layout.endpoint(path.target).reports {
            self.outcome.report(path.target, end);
        }
        self.arrive(layout, path.target, end);
    }

    #[inline(always)]
    fn arrive(&mut self, layout: &Layout, state: StateId, position: usize) {
        let node = layout.endpoint(state);
        if node.is_queued {
            self.agenda.add(state, position);
        } else if !node.paths.is_empty() {
            self.walks.push((state, position as u32));
        }
    }

    /// Whether the tests hold, as far as they fall within the block.
    #[inline(always)]
    pub(super) fn passes(&mut self, layout: &Layout, tests: &[Test], start: isize) -> bool {
        for test in tests {
            let from = start + test.offset as isize;
            let holds = if test.len > 1 {
                self.passes_run(layout, test, from)
            } else {
                let byte = self.text.bytes[..self.text.len].get(from as usize);
                byte.is_none_or(|&byte| layout.class(test.class).contains(byte))
            };
            if !holds {
                return false;
            }
        }
        true
    }

    fn passes_run(&mut self, layout: &Layout, test: &Test, from: isize) -> bool {
        let within = |position: isize| position.clamp(0, self.text.len as isize) as usize;
        let run = within(from)..within(from + test.len as isize);
        if run.len() <= MAX_BYTEWISE_RUN {
            return self.text.bytes[run]
                .iter()
                .all(|&byte| layout.class(test.class).contains(byte));
        }
        self.text.stream(layout, test.class).next_hole(run.start) >= run.end
    }
}
