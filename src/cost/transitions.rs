//! Transitions, counted symbol by symbol as the paper does.

use super::model::{CostModel, Sharing};
use crate::automata::{Size, SymbolSet};

pub(super) struct Transitions;

impl CostModel for Transitions {
    fn total(&self, size: Size) -> u64 {
        size.transitions
    }

    fn weight(&self, label: &SymbolSet) -> u64 {
        label.len()
    }

    fn saving(&self, sharing: Sharing) -> i64 {
        sharing.weight * (sharing.members - 1)
    }

    fn splits_labels(&self) -> bool {
        true
    }
}
