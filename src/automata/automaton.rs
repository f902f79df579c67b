//! The automaton as users of the library hold it.

use std::borrow::Cow;

use super::{Alphabet, Nfa, RulesReport, Size, Sra};
use crate::base::LimitError;

/// An NFA, a compiled rule set or a reduced automaton.
#[derive(Clone, Debug)]
pub struct Automaton {
    pub(crate) body: Body,
    pub(crate) rules: RulesReport,
}

#[derive(Clone, Debug)]
pub(crate) enum Body {
    Nfa(Nfa),
    Sra(Sra),
}

impl Automaton {
    /// Its states, transitions, edges and register symbols.
    pub fn size(&self) -> Size {
        match &self.body {
            Body::Nfa(nfa) => nfa.size(),
            Body::Sra(sra) => sra.size(),
        }
    }

    /// The ids of the rules that it reports. A plain automaton has none.
    pub fn rule_ids(&self) -> &[String] {
        match &self.body {
            Body::Nfa(nfa) => nfa.rules(),
            Body::Sra(sra) => &sra.rules,
        }
    }

    /// Which patterns were compiled, skipped or approximated when it was loaded from a rule set.
    /// A result keeps this through reduction, `.sra` and `.srab`.
    pub fn rules_report(&self) -> &RulesReport {
        &self.rules
    }

    /// Whether its symbols are Unicode characters, so that it reads UTF-8.
    pub(crate) fn is_over_characters(&self) -> bool {
        Alphabet::Unicode
            == *match &self.body {
                Body::Nfa(nfa) => nfa.alphabet(),
                Body::Sra(sra) => &sra.alphabet,
            }
    }

    pub(crate) fn new(body: Body) -> Self {
        let mut automaton = Self { body, rules: RulesReport::default() };
        automaton.rules = RulesReport::of_ids(automaton.rule_ids().len());
        automaton
    }

    /// The NFA itself, or the one that the SRA induces.
    pub(crate) fn nfa(&self) -> Result<Cow<'_, Nfa>, LimitError> {
        Ok(match &self.body {
            Body::Nfa(nfa) => Cow::Borrowed(nfa),
            Body::Sra(sra) => Cow::Owned(sra.expand()?.0),
        })
    }

    /// The SRA itself, or the NFA with an idle register.
    pub(crate) fn sra(&self) -> Cow<'_, Sra> {
        match &self.body {
            Body::Nfa(nfa) => Cow::Owned(Sra::unfolded(nfa)),
            Body::Sra(sra) => Cow::Borrowed(sra),
        }
    }
}
