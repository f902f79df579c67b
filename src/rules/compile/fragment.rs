//! The NFA of one pattern, without the leading loop that all patterns share.

use crate::automata::{ByteSet, Rows, RuleId, StateId, Tag};
use crate::base::reachable;

/// The positions of the input at which a state is entered afresh.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::rules) struct Entry {
    pub(in crate::rules) at_start: bool,
    pub(in crate::rules) after: ByteSet,
}

impl Entry {
    pub(super) const START: Self = Self { at_start: true, after: ByteSet::NONE };
    pub(in crate::rules) const EVERYWHERE: Self = Self { at_start: true, after: ByteSet::ALL };
}

/// The states at which a pattern matches. Each tag waits for the rule that it is to name.
pub(in crate::rules) type Outcomes = Vec<(StateId, fn(RuleId) -> Tag)>;

#[derive(Default)]
pub(in crate::rules) struct Fragment {
    pub(in crate::rules) state_count: usize,
    /// One at most for each state.
    pub(in crate::rules) entries: Vec<(StateId, Entry)>,
    pub(in crate::rules) edges: Vec<(StateId, ByteSet, StateId)>,
    pub(in crate::rules) tags: Outcomes,
}

impl Fragment {
    pub(super) fn add_entry(&mut self, entry: Entry, state: Option<StateId>) {
        match self.entries.iter_mut().find(|known| Some(known.0) == state) {
            Some((_, known)) => {
                known.at_start |= entry.at_start;
                known.after = known.after | entry.after;
            }
            None => self.entries.extend(state.map(|state| (state, entry))),
        }
    }

    /// Without the states that lead to no match.
    pub(super) fn trimmed(self) -> Self {
        let backward =
            self.edges.iter().map(|&(source, _, target)| (target.index(), source.index()));
        let sources = Rows::new(self.state_count, backward);
        let matching = self.tags.iter().map(|(state, _)| state.index());
        let useful = reachable(self.state_count, matching, |state| sources[state].iter().copied());
        let mut fresh = (0..).map(StateId);
        let names: Vec<_> = useful.iter().map(|&kept| kept.then(|| fresh.next())?).collect();
        let name = |state: StateId| names[state.index()];
        let edge = |(source, label, target)| Some((name(source)?, label, name(target)?));
        let entry = |(state, entry)| Some((name(state)?, entry));
        Self {
            state_count: names.iter().flatten().count(),
            entries: self.entries.into_iter().filter_map(entry).collect(),
            edges: self.edges.into_iter().filter_map(edge).collect(),
            tags: self.tags.iter().filter_map(|&(at, tag)| Some((name(at)?, tag))).collect(),
        }
    }
}
