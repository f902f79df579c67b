//! Joins the fragments of all patterns into one NFA.

use rustc_hash::FxHashMap;

use super::compile::{Entry, Fragment, Outcomes};
use crate::automata::{ByteSet, LabelId, Nfa, NfaBuilder, RuleId, StateId};
use crate::base::IndexSet;
use crate::base::limits::{Limit, LimitError};

const STATES: Limit = Limit { what: "states for a rule set", most: 3_000_000 };
const EDGES: Limit = Limit { what: "edges for a rule set", most: 10_000_000 };

#[derive(Default)]
pub(super) struct Union {
    nfa: NfaBuilder,
    labels: FxHashMap<ByteSet, LabelId>,
    rules: IndexSet<String>,
    /// One state for each kind of entry. That of [`Entry::EVERYWHERE`] is the leading loop.
    shared: FxHashMap<Entry, StateId>,
}

impl Union {
    pub(super) fn add(&mut self, fragment: &Fragment) -> Result<Outcomes, LimitError> {
        STATES.check(self.nfa.state_count + fragment.state_count)?;
        EDGES.check(self.nfa.edges.len() + fragment.edges.len())?;
        let mut entered = vec![false; fragment.state_count];
        fragment.edges.iter().for_each(|&(_, _, target)| entered[target.index()] = true);

        // A state that only its entry leads to is active whenever the shared one is.
        let mut shared = vec![None; fragment.state_count];
        for &(state, entry) in fragment.entries.iter().filter(|(state, _)| !entered[state.index()])
        {
            shared[state.index()] = Some(self.shared_state(entry)?);
        }
        let names = shared.into_iter().map(|name| name.map_or_else(|| self.nfa.add_state(), Ok));
        let names = names.collect::<Result<Vec<_>, _>>()?;
        for &(state, entry) in fragment.entries.iter().filter(|(state, _)| entered[state.index()]) {
            self.enter(names[state.index()], entry)?;
        }
        for &(source, label, target) in &fragment.edges {
            self.add_edge(names[source.index()], label, names[target.index()])?;
        }
        Ok(fragment.tags.iter().map(|&(state, tag)| (names[state.index()], tag)).collect())
    }

    /// Reports the rule `id` at these states.
    pub(super) fn report(&mut self, id: &str, outcomes: &Outcomes) -> Result<(), LimitError> {
        const TAGS: Limit = Limit { what: "matching states for a rule set", ..EDGES };
        TAGS.check(self.nfa.tags.len() + outcomes.len())?;
        let rule = RuleId::new(self.rules.insert_full(id.to_owned()).0);
        self.nfa.tags.extend(outcomes.iter().map(|&(state, tag)| (state, tag(rule))));
        Ok(())
    }

    pub(super) fn build(self) -> Nfa {
        NfaBuilder { rules: Vec::from_iter(self.rules), ..self.nfa }.build()
    }

    fn shared_state(&mut self, entry: Entry) -> Result<StateId, LimitError> {
        if let Some(&state) = self.shared.get(&entry) {
            return Ok(state);
        }
        let state = self.nfa.add_state()?;
        self.shared.insert(entry, state);
        self.enter(state, entry)?;
        Ok(state)
    }

    fn enter(&mut self, state: StateId, entry: Entry) -> Result<(), LimitError> {
        if entry.at_start {
            self.nfa.initial.push(state);
        }
        if entry.after == ByteSet::NONE {
            return Ok(());
        }
        let leading_loop = self.shared_state(Entry::EVERYWHERE)?;
        self.add_edge(leading_loop, entry.after, state)
    }

    fn add_edge(
        &mut self,
        source: StateId,
        set: ByteSet,
        target: StateId,
    ) -> Result<(), LimitError> {
        let label =
            self.labels.entry(set).or_insert_with(|| self.nfa.labels.intern(&set.symbols()));
        self.nfa.add_edge(source, *label, target)
    }
}
