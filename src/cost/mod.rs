//! What a reduction makes small.

use serde::{Deserialize, Serialize};

use crate::automata::{Size, SymbolSet};

/// What a reduction makes small.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Cost {
    /// Transitions, counted symbol by symbol.
    #[default]
    Transitions,
    /// Rows of a table whose labels are sets of symbols.
    Edges,
}

impl Cost {
    pub(crate) fn of_edge(self, label: &SymbolSet) -> u64 {
        match self {
            Self::Transitions => label.len(),
            Self::Edges => u64::from(!label.is_empty()),
        }
    }

    pub(crate) fn of(self, size: Size) -> u64 {
        match self {
            Self::Transitions => size.transitions,
            Self::Edges => size.edges,
        }
    }
}
