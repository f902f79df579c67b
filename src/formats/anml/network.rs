//! From state-transition elements to an NFA.
//!
//! An element is a state, and every edge into it carries its symbol set. Two more states lead to
//! the elements that start at the first byte and to those that start at every byte.

use super::symbols::any_byte;
use crate::automata::{LabelId, Nfa, NfaBuilder, RuleId, StateId, SymbolSet, Tag};
use crate::base::limits::EDGES;
use crate::formats::limits::RULES;
use crate::formats::parts::{Names, into_strings};
use crate::formats::text::{Fault, Locate, Parsed, excerpt};

/// When an element is enabled without being activated. Each includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Start {
    Never,
    FirstByte,
    EveryByte,
}

pub(super) struct Element {
    pub(super) id: String,
    pub(super) symbols: SymbolSet,
    pub(super) start: Start,
    pub(super) reports_only_at_end: bool,
}

/// Activations and reports belong to the element added last. Each `place` is the tag in the file.
#[derive(Default)]
pub(super) struct Network<'a> {
    nfa: NfaBuilder,
    ids: Names<'a>,
    entries: Vec<(LabelId, Start)>,
    activations: Vec<(StateId, String, &'a str)>,
    rules: Names<'a>,
    reports_only_at_end: bool,
}

impl<'a> Network<'a> {
    pub(super) fn add(&mut self, element: Element, place: &str) -> Parsed<()> {
        if self.ids.contains(&*element.id) {
            let cause = format!("expected a new id, found {} again", excerpt(&element.id));
            return Err(Fault::at(place, cause));
        }
        self.nfa.add_state().at(place)?;
        self.ids.insert(element.id.into());
        self.entries.push((self.nfa.labels.intern(&element.symbols), element.start));
        self.reports_only_at_end = element.reports_only_at_end;
        Ok(())
    }

    fn current(&self) -> StateId {
        StateId::new(self.entries.len() - 1)
    }

    pub(super) fn activate(&mut self, target: String, place: &'a str) -> Parsed<()> {
        self.activations.push((self.current(), target, place));
        EDGES.check(self.activations.len()).at(place)
    }

    /// Without a code, the element's id names the rule.
    pub(super) fn report(&mut self, code: Option<String>, place: &str) -> Parsed<()> {
        let state = self.current();
        let name = code.map_or_else(|| self.ids[state.index()].clone(), Into::into);
        let rule = RuleId::new(self.rules.insert_full(name).0);
        let tag = if self.reports_only_at_end { Tag::MatchAtEnd } else { Tag::Match };
        self.nfa.tags.push((state, tag(rule)));
        RULES.check(rule.index() + 1).at(place)
    }

    pub(super) fn finish(mut self) -> Parsed<Nfa> {
        for (source, id, place) in &self.activations {
            let unknown = || format!("expected the id of an element, found {}", excerpt(id));
            let target = self.ids.get_index_of(&**id).ok_or_else(|| Fault::at(place, unknown()))?;
            self.nfa.add_edge(*source, self.entries[target].0, StateId::new(target))?;
        }
        self.add_origin(Start::FirstByte)?;
        if let Some(origin) = self.add_origin(Start::EveryByte)? {
            let any = self.nfa.labels.intern(&any_byte());
            self.nfa.add_edge(origin, any, origin)?;
        }
        self.nfa.rules = into_strings(self.rules);
        Ok(self.nfa.build())
    }

    /// An initial state with an edge to each element that starts in this way, if there is one.
    fn add_origin(&mut self, start: Start) -> Parsed<Option<StateId>> {
        if self.entries.iter().all(|entry| entry.1 != start) {
            return Ok(None);
        }
        let origin = self.nfa.add_state()?;
        self.nfa.initial.push(origin);
        for (target, entry) in self.entries.iter().enumerate().filter(|(_, entry)| entry.1 == start)
        {
            self.nfa.add_edge(origin, entry.0, StateId::new(target))?;
        }
        Ok(Some(origin))
    }
}
