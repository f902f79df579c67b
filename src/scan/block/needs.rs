//! Which nodes can still lead to a hit. A rule is reported once, so what only leads to rules that
//! have matched need not be run for the rest of the input.

use crate::automata::StateId;
use crate::scan::layout::Layout;

/// Counts references: a node is needed for each of its tags and for each path to a needed node.
/// Nodes on a cycle keep each other needed, which costs only time.
#[derive(Clone)]
pub(super) struct Needs {
    counts: Vec<u32>,
    /// Each node whose count was lowered, once for each time.
    lowered: Vec<StateId>,
    dropped_rules: Vec<u32>,
}

impl Needs {
    pub(super) fn new(layout: &Layout) -> Self {
        let mut counts: Vec<_> = layout.tags.iter().map(|tags| tags.len() as u32).collect();
        layout.predecessors.items().iter().for_each(|node| counts[node.index()] += 1);
        Self { counts, lowered: Vec::new(), dropped_rules: Vec::new() }
    }

    #[inline]
    pub(super) fn is_needed(&self, node: StateId) -> bool {
        self.counts[node.index()] != 0
    }

    /// Drops the rules that have joined `matched` since the last call.
    pub(super) fn drop_rules(&mut self, layout: &Layout, matched: &[u32]) {
        if !matched.starts_with(&self.dropped_rules) {
            self.reset();
        }
        let mut next = self.lowered.len();
        for &rule in &matched[self.dropped_rules.len()..] {
            self.dropped_rules.push(rule);
            self.lowered.extend(&layout.endpoints_of_rule[rule as usize]);
        }
        while let Some(&node) = self.lowered.get(next) {
            self.counts[node.index()] -= 1;
            if !self.is_needed(node) {
                self.lowered.extend(&layout.predecessors[node.index()]);
            }
            next += 1;
        }
    }

    fn reset(&mut self) {
        self.lowered.drain(..).for_each(|node| self.counts[node.index()] += 1);
        self.dropped_rules.clear();
    }
}
