//! The work that a call may still do.

pub(crate) struct Budget<'a> {
    left: u64,
    cancelled: &'a (dyn Fn() -> bool + Sync),
}

impl<'a> Budget<'a> {
    pub(crate) fn new(units: u64, cancelled: &'a (dyn Fn() -> bool + Sync)) -> Self {
        Self { left: units, cancelled }
    }

    /// The units left, which are none once the call is cancelled.
    pub(crate) fn left(&self) -> u64 {
        if (self.cancelled)() { 0 } else { self.left }
    }

    pub(crate) fn is_spent(&self) -> bool {
        self.left() == 0
    }

    pub(crate) fn spend(&mut self, units: u64) {
        self.left = self.left.saturating_sub(units);
    }

    /// Runs `task` on at most `units` of this budget.
    pub(crate) fn lend<T>(&mut self, units: u64, task: impl FnOnce(&mut Self) -> T) -> T {
        let lent = units.min(self.left);
        let mut part = Self::new(lent, self.cancelled);
        let outcome = task(&mut part);
        self.spend(lent - part.left);
        outcome
    }
}
