//! Follows paths from one position at a time, by looking at the bytes. This is the cheaper way where
//! a node is live at few positions, or has very many paths.

use fearless_simd::dispatch;

use super::pass::Pass;
use super::stream::ones;
use crate::automata::StateId;
use crate::scan::layout::{GROUP, Graph, Path, Test};

/// A longer run is looked up in its class's stream.
const MAX_BYTEWISE_RUN: usize = 16;

impl Pass {
    /// Goes on from a state that is live at the start of the block, once [`Self::walk`] is called.
    #[inline]
    pub(super) fn resume(&mut self, graph: &Graph, state: StateId) {
        match graph.locate(state) {
            Some((path, steps)) => self.try_path(graph, path, -(steps as isize)),
            None => self.arrive(graph, state, 0),
        }
    }

    /// Follows the paths from each of `self.walks`, up to the nodes that wait.
    pub(super) fn walk(&mut self, graph: &Graph) {
        dispatch!(self.text.level, _ => {
            while let Some((state, position)) = self.walks.pop() {
                self.work += 40;
                let (node, byte) = (graph.node(state), self.text.bytes[position as usize]);
                for (group, paths) in graph.paths(node).chunks(GROUP).enumerate() {
                    for path in ones(node.branches.on(byte, group, &graph.branch_tables)) {
                        self.try_path(graph, &paths[path], position as isize);
                    }
                }
            }
        });
    }

    /// `start` is negative if the path was entered in an earlier block.
    #[inline(always)]
    fn try_path(&mut self, graph: &Graph, path: &Path, start: isize) {
        self.work += 20;
        if !self.passes(graph, graph.tests(path), start) || !self.needs.is_needed(path.target) {
            return;
        }
        let (len, end) = (self.text.len, (start + path.len as isize) as usize);
        if end >= len {
            return self.outcome.keep_on_path(graph, path, (len as isize - start) as usize, len);
        }
        if graph.node(path.target).reports {
            self.outcome.report(path.target, end);
        }
        self.arrive(graph, path.target, end);
    }

    #[inline(always)]
    fn arrive(&mut self, graph: &Graph, state: StateId, position: usize) {
        let node = graph.node(state);
        if node.waits {
            self.agenda.add(state, position);
        } else if !node.paths.is_empty() {
            self.walks.push((state, position as u32));
        }
    }

    /// Whether the tests hold, as far as they fall within the block.
    #[inline(always)]
    pub(super) fn passes(&mut self, graph: &Graph, tests: &[Test], start: isize) -> bool {
        for test in tests {
            let from = start + test.offset as isize;
            let holds = if test.len > 1 {
                self.passes_run(graph, test, from)
            } else {
                let byte = self.text.bytes[..self.text.len].get(from as usize);
                byte.is_none_or(|&byte| graph.class(test.class).contains(byte))
            };
            if !holds {
                return false;
            }
        }
        true
    }

    fn passes_run(&mut self, graph: &Graph, test: &Test, from: isize) -> bool {
        let within = |position: isize| position.clamp(0, self.text.len as isize) as usize;
        let run = within(from)..within(from + test.len as isize);
        if run.len() <= MAX_BYTEWISE_RUN {
            return self.text.bytes[run].iter().all(|&byte| graph.class(test.class).contains(byte));
        }
        self.text.stream(graph, test.class).next_hole(run.start) >= run.end
    }
}
