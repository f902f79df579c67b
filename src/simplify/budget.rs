//! Counts work, so that where a pass stops does not depend on the machine.

use std::cell::Cell;

use crate::base::Cancel;

/// A meter that all passes share. One unit is about one look at an edge.
pub(super) struct Budget {
    spent: Cell<u64>,
    limit: Cell<u64>,
    cancel: Cancel,
}

impl Budget {
    pub(super) fn new(cancel: &Cancel) -> Self {
        Self { spent: Cell::new(0), limit: Cell::new(0), cancel: cancel.clone() }
    }

    /// Replaces whatever was left by `work`.
    pub(super) fn allow(&self, work: u64) {
        self.limit.set(self.spent() + work);
    }

    #[inline]
    pub(super) fn spend(&self, work: usize) {
        self.spent.set(self.spent() + work as u64);
    }

    #[inline]
    pub(super) fn spent(&self) -> u64 {
        self.spent.get()
    }

    #[inline]
    pub(super) fn is_spent(&self) -> bool {
        self.spent() > self.limit.get() || self.cancel.is_cancelled()
    }
}
