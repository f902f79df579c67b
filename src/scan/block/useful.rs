//! Tracks which endpoints can still lead to a new hit. A rule is reported only once, so a state
//! that leads only to rules that have matched can be ignored for the rest of the stream.

use crate::automata::StateId;
use crate::scan::layout::Layout;

/// This counts references. An endpoint has one for each of its tags whose rule has not matched, and
/// one for each of its paths to a useful endpoint. It is useful while it has any. The endpoints on
/// a cycle keep each other useful, which wastes time but loses no hit.
#[derive(Clone)]
pub(super) struct UsefulStates {
    references: Vec<u32>,
    /// The rules whose references have been removed, in the order in which they matched.
    matched: Vec<u32>,
    /// An endpoint for each reference that has been removed, so that all can be put back.
    removed: Vec<StateId>,
}

impl UsefulStates {
    pub(super) fn new(layout: &Layout) -> Self {
        let mut references: Vec<_> = layout.tags.iter().map(|tags| tags.len() as u32).collect();
        layout.predecessors.items().iter().for_each(|state| references[state.index()] += 1);
        Self { references, matched: Vec::new(), removed: Vec::new() }
    }

    #[inline]
    pub(super) fn contains(&self, endpoint: StateId) -> bool {
        self.references[endpoint.index()] != 0
    }

    /// Makes the counts those for a stream in which the rules in `matched` have matched. Usually
    /// that list extends the one of the last call. If it does not, the counts start afresh.
    pub(super) fn update(&mut self, layout: &Layout, matched: &[u32]) {
        if !matched.starts_with(&self.matched) {
            self.removed.drain(..).for_each(|state| self.references[state.index()] += 1);
            self.matched.clear();
        }
        let mut next = self.removed.len();
        for &rule in &matched[self.matched.len()..] {
            self.matched.push(rule);
            self.removed.extend(&layout.endpoints_of_rule[rule as usize]);
        }
        while let Some(&state) = self.removed.get(next) {
            self.references[state.index()] -= 1;
            if !self.contains(state) {
                self.removed.extend(&layout.predecessors[state.index()]);
            }
            next += 1;
        }
    }
}
