//! The part of a scanner that never changes, and that all threads and streams share.

use std::borrow::Cow;
use std::sync::Arc;

use super::dfa::DfaTables;
use super::layout::Layout;
use super::params::Params;
use super::symbols::Symbols;
use crate::automata::{Automaton, Body, Sra};

pub(super) struct Tables {
    pub(super) rules: Vec<String>,
    pub(super) symbols: Symbols,
    pub(super) dfa: Arc<DfaTables>,
    /// The block engine's tables. If there are any, `dfa` is made from the same NFA with the same
    /// numbers for its states, so either engine can go on from the live states of the other.
    pub(super) layout: Option<Arc<Layout>>,
}

impl Tables {
    /// Tables for both engines, or for the lazy DFA alone if the automaton is too large to lay out.
    pub(super) fn new(automaton: &Automaton, params: &Params) -> Self {
        let (alphabet, nfa) = match &automaton.body {
            Body::Nfa(nfa) => (nfa.alphabet(), Some(Cow::Borrowed(nfa))),
            Body::Sra(sra) => {
                let grown = sra.state_count.saturating_mul(params.max_growth);
                let expanded = sra.expand_within(params.max_expanded.max(grown));
                (&sra.alphabet, expanded.ok().map(|(nfa, _)| Cow::Owned(nfa)))
            }
        };
        let symbols = Symbols::new(alphabet);
        match nfa.and_then(|nfa| Layout::new(nfa, &symbols, params.min_literals)) {
            Some((layout, renumbered)) => Self::assemble(&renumbered, symbols, Some(layout)),
            None => Self::assemble(&automaton.sra(), symbols, None),
        }
    }

    pub(super) fn dfa_only(sra: &Sra) -> Self {
        Self::assemble(sra, Symbols::new(&sra.alphabet), None)
    }

    fn assemble(sra: &Sra, symbols: Symbols, layout: Option<Layout>) -> Self {
        let dfa = Arc::new(DfaTables::new(sra, &symbols));
        Self { rules: sra.rules.clone(), symbols, dfa, layout: layout.map(Arc::new) }
    }
}
