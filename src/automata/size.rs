//! The size of an automaton, in every unit.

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
