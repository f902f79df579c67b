//! An NFA while it is being read.

use super::{Meaning, States, epsilon};
use crate::automata::{LabelId, Nfa, NfaBuilder, StateId, Tag};
use crate::base::limits::EDGES;
use crate::formats::limits::EDGE_RANGES;
use crate::formats::text::{Locate, Parsed};

/// States and labels have provisional ids until [`Draft::finish`].
pub(crate) struct Draft<'a> {
    pub(crate) states: States<'a>,
    pub(crate) initial: Vec<StateId>,
    pub(crate) accepting: Vec<StateId>,
    edges: Vec<(StateId, LabelId, StateId)>,
}

impl<'a> Draft<'a> {
    pub(crate) fn new(text: &str) -> Self {
        let states = States::new(text);
        Self { states, initial: Vec::new(), accepting: Vec::new(), edges: Vec::new() }
    }

    #[inline]
    pub(crate) fn add_edge(
        &mut self,
        source: &'a str,
        label: LabelId,
        target: &'a str,
    ) -> Parsed<()> {
        EDGES.check(self.edges.len() + 1).at(source)?;
        self.edges.push((self.states.id(source)?, label, self.states.id(target)?));
        Ok(())
    }

    pub(crate) fn finish(mut self, meaning: Meaning) -> Parsed<Nfa> {
        let ids = self.states.final_ids();
        let id = |state: &StateId| ids[state.index()];
        let mut nfa = NfaBuilder {
            alphabet: meaning.alphabet,
            state_count: ids.len(),
            initial: self.initial.iter().map(id).collect(),
            tags: self.accepting.iter().map(|state| (id(state), Tag::Final)).collect(),
            ..NfaBuilder::default()
        };
        let labels: Vec<_> = meaning.sets.into_iter().map(|set| nfa.labels.intern(&set)).collect();
        let mut silent = Vec::new();
        let mut ranges = 0;
        for (source, label, target) in &mut self.edges {
            (*source, *target) = (id(source), id(target));
            if meaning.is_epsilon[label.index()] {
                silent.push((*source, *target));
            }
            *label = labels[label.index()];
            ranges += nfa.labels[*label].ranges().len();
        }
        EDGE_RANGES.check(ranges)?;
        nfa.edges = self.edges;
        let nfa = nfa.build();
        Ok(if silent.is_empty() { nfa } else { epsilon::remove(&nfa, &silent)? })
    }
}
