//! Rows of a table whose labels are sets of symbols.

use super::model::{CostModel, Sharing};
use crate::automata::{Size, SymbolSet};

pub(super) struct Edges;

impl CostModel for Edges {
    fn total(&self, size: Size) -> u64 {
        size.edges
    }

    fn weight(&self, label: &SymbolSet) -> u64 {
        u64::from(!label.is_empty())
    }

    /// The `*/*` edge is one more row, and only the edges that it replaces whole lose their rows.
    fn saving(&self, sharing: Sharing) -> i64 {
        sharing.replaced - 1
    }

    fn splits_labels(&self) -> bool {
        false
    }
}
