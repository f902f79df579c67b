//! Finds gaps: the chains of states that a bounded repeat such as `.{0,3}` is compiled to.
//!
//! ```text
//!     any     any     any
//!  0 ────> 1 ────> 2 ────> 3
//!  │b      │b      │b      │b
//!  └───────┴───────┴───────┴───> 4
//! ```
//!
//! All states of a gap have the same exits and tags. So the scanner can work out at once where any
//! of them is live, and take the exits once. Here 3 is the gap's *end*, and 0 has a gap of 3 steps.

use std::borrow::Cow;

use crate::automata::{Edge, Nfa, NfaBuilder, StateId};

/// Comparing the exits of states with more would take too long on a dense automaton.
const MAX_EXITS: usize = 64;

/// The rest of a gap, seen from one of its states.
#[derive(Clone, Copy)]
pub(super) struct Gap {
    pub(super) next: StateId,
    pub(super) end: StateId,
    pub(super) len: u32,
}

pub(super) struct Gaps {
    rest: Vec<Option<Gap>>,
    is_end: Vec<bool>,
}

impl Gaps {
    pub(super) fn new(nfa: &Nfa) -> Self {
        let count = nfa.state_count();
        let mut gaps = Self { rest: vec![None; count], is_end: vec![false; count] };
        let mut pending = Vec::new();
        for end in nfa.states() {
            let exits = nfa.successors(end);
            if gaps.rest(end).is_some() || exits.len() > MAX_EXITS {
                continue;
            }
            let leads_on = |state: StateId, next: StateId| {
                let edges = nfa.successors(state);
                edges.len() == exits.len() + 1
                    && edges.iter().filter(|edge| edge.state != next).eq(exits)
                    && nfa.tags(state) == nfa.tags(end)
                    && nfa.label_between(state, state).is_none()
            };
            pending.extend(nfa.predecessors(end).iter().map(|&edge| (edge, end, 1)));
            while let Some((Edge { state, label }, next, len)) = pending.pop() {
                if leads_on(state, next) && !gaps.holds(state) {
                    gaps.rest[state.index()] = Some(Gap { next, end, len });
                    gaps.is_end[end.index()] = true;
                    let before = nfa.predecessors(state).iter().filter(|edge| edge.label == label);
                    pending.extend(before.map(|&edge| (edge, state, len + 1)));
                }
            }
        }
        gaps
    }

    pub(super) fn rest(&self, state: StateId) -> Option<Gap> {
        self.rest[state.index()]
    }

    pub(super) fn holds(&self, state: StateId) -> bool {
        self.rest(state).is_some() || self.is_end[state.index()]
    }

    /// `nfa` with the exits of each gap at its end alone.
    pub(super) fn with_exits_once<'a>(&self, nfa: &'a Nfa) -> Cow<'a, Nfa> {
        if !self.is_end.contains(&true) {
            return Cow::Borrowed(nfa);
        }
        let mut builder = NfaBuilder::like(nfa, nfa.state_count());
        let is_kept = |source, target| self.rest(source).is_none_or(|gap| gap.next == target);
        builder.edges = nfa.edges().filter(|&(source, _, to)| is_kept(source, to)).collect();
        builder.initial = nfa.initial().to_vec();
        for state in nfa.states() {
            builder.tags.extend(nfa.tags(state).iter().map(|&tag| (state, tag)));
        }
        Cow::Owned(builder.build())
    }
}
