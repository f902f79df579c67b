//! The data that every stage shares: NFAs, single-register automata and their labels.

mod alphabet;
mod builder;
mod classes;
mod expand;
mod ids;
mod labels;
mod nfa;
#[cfg(test)]
pub(crate) mod random;
mod rows;
mod sra;
mod symbol_set;

pub(crate) use alphabet::Alphabet;
pub(crate) use builder::NfaBuilder;
pub(crate) use classes::Classes;
pub(crate) use ids::{LabelId, RuleId, StateId};
pub(crate) use labels::Labels;
pub(crate) use nfa::{Edge, Nfa, Tag};
pub(crate) use rows::Rows;
pub(crate) use sra::{Config, Operation, Sra, SraEdge, Value};
pub(crate) use symbol_set::SymbolSet;

/// How large an automaton is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Size {
    /// The number of states.
    pub states: u64,
    /// Transitions counted symbol by symbol, as the paper does.
    pub transitions: u64,
    /// Labelled rows: what a table with character classes stores.
    pub edges: u64,
    /// Register values in use other than 0. An NFA has none.
    pub register_symbols: u64,
}
