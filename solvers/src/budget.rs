//! Counts work, so that where an algorithm stops does not depend on the machine.

use std::cell::Cell;

/// The work that a computation may still do, in whatever unit it counts.
pub struct Budget<'a> {
    spent: Cell<u64>,
    limit: Cell<u64>,
    cancelled: &'a (dyn Fn() -> bool + Sync),
}

impl<'a> Budget<'a> {
    /// A budget of `units`, which also counts as spent once `cancelled` says so.
    pub fn new(units: u64, cancelled: &'a (dyn Fn() -> bool + Sync)) -> Self {
        Self { spent: Cell::new(0), limit: Cell::new(units), cancelled }
    }

    /// A budget of `units` that nothing cancels.
    pub fn of(units: u64) -> Self {
        Self::new(units, &|| false)
    }

    /// Replaces whatever was left by `units`.
    pub fn allow(&self, units: u64) {
        self.limit.set(self.spent().saturating_add(units));
    }

    /// Counts `units` as done, also past the limit.
    #[inline]
    pub fn spend(&self, units: usize) {
        self.spent.set(self.spent() + units as u64);
    }

    /// Counts `units` as done, and tells whether any are left afterwards.
    #[inline]
    pub fn afford(&self, units: usize) -> bool {
        self.spend(units);
        !self.is_spent()
    }

    /// The units done so far.
    #[inline]
    pub fn spent(&self) -> u64 {
        self.spent.get()
    }

    /// The units left, which are none once the computation is cancelled.
    #[inline]
    pub fn left(&self) -> u64 {
        if (self.cancelled)() { 0 } else { self.limit.get().saturating_sub(self.spent()) }
    }

    /// Whether nothing is left.
    #[inline]
    pub fn is_spent(&self) -> bool {
        self.left() == 0
    }

    /// Runs `task` on at most `units` of this budget.
    pub fn lend<T>(&self, units: u64, task: impl FnOnce(&Self) -> T) -> T {
        let lent = units.min(self.left());
        let part = Self::new(lent, self.cancelled);
        let outcome = task(&part);
        self.spent.set(self.spent() + part.spent().min(lent));
        outcome
    }
}
