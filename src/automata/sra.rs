//! The single-register automaton: what a reduction produces.

use super::{Alphabet, LabelId, Labels, Nfa, Size, StateId, Tag};
use crate::base::sorted_set;

/// What the register holds. 0 is the paper's ⊥.
pub(crate) type Value = u16;

/// A state together with the register's value: one state of the induced NFA.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Config {
    pub(crate) state: StateId,
    pub(crate) value: Value,
}

/// What a transition does with the register.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Operation {
    /// `*/*`: taken with any value, which stays.
    Keep,
    /// `test/set`: taken only with the value `test`, which becomes `set`.
    Switch { test: Value, set: Value },
}

/// One row of the transition table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SraEdge {
    pub(crate) source: StateId,
    pub(crate) operation: Operation,
    pub(crate) target: StateId,
    pub(crate) label: LabelId,
}

/// An automaton with one register. Code that fills the fields must then call [`Sra::normalised`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Sra {
    pub(crate) alphabet: Alphabet,
    pub(crate) rules: Vec<String>,
    pub(crate) labels: Labels,
    pub(crate) state_count: usize,
    pub(crate) edges: Vec<SraEdge>,
    pub(crate) initial: Vec<Config>,
    pub(crate) tags: Vec<(Config, Tag)>,
}

impl Sra {
    /// The same automaton as `nfa`, with a register that stays 0.
    pub(crate) fn unfolded(nfa: &Nfa) -> Self {
        let config = |state| Config { state, value: 0 };
        let operation = Operation::Switch { test: 0, set: 0 };
        let edge = |(source, label, target)| SraEdge { source, operation, target, label };
        Self {
            edges: nfa.edges().map(edge).collect(),
            ..Self::without_edges(nfa, nfa.state_count(), config)
        }
    }

    /// All of `nfa` but its edges, with each state at the configuration that `config` gives.
    pub(crate) fn without_edges(
        nfa: &Nfa,
        state_count: usize,
        config: impl Fn(StateId) -> Config,
    ) -> Self {
        Self {
            alphabet: nfa.alphabet.clone(),
            rules: nfa.rules.clone(),
            labels: nfa.labels.clone(),
            state_count,
            edges: Vec::new(),
            initial: nfa.initial.iter().copied().map(&config).collect(),
            tags: nfa.tagged().map(|(state, tag)| (config(state), tag)).collect(),
        }
    }

    /// Sorts every list and leaves one row for each source, operation and target, in that order.
    pub(crate) fn normalised(mut self) -> Self {
        let row = |edge: &SraEdge| ((edge.source, edge.operation, edge.target), edge.label);
        let mut rows: Vec<_> = self.edges.iter().map(row).collect();
        rows.sort_unstable();
        self.labels = self.labels.join_rows(&mut rows);
        let edge =
            |((source, operation, target), label)| SraEdge { source, operation, target, label };
        let edges = rows.into_iter().map(edge).collect();
        Self { edges, initial: sorted_set(self.initial), tags: sorted_set(self.tags), ..self }
    }

    pub(crate) fn size(&self) -> Size {
        let mut values: Vec<Value> = self.initial.iter().map(|config| config.value).collect();
        for edge in &self.edges {
            if let Operation::Switch { test, set } = edge.operation {
                values.extend([test, set]);
            }
        }
        values.retain(|&value| value != 0);
        Size {
            states: self.state_count as u64,
            transitions: self.edges.iter().map(|edge| self.labels.weight(edge.label)).sum(),
            edges: self.edges.len() as u64,
            register_symbols: sorted_set(values).len() as u64,
        }
    }
}
