//! Noticing that a set has lost many of its rules, as it has after a download that was cut short.

use std::fmt;

/// No set can lose more, so as a limit this holds nothing back.
pub(super) const ALL_PERCENT: usize = 100;

/// How many rules were compiled for the published result, and how many are now.
#[derive(Clone, Copy)]
pub(super) struct Loss {
    pub(super) before: u64,
    pub(super) now: u64,
}

impl Loss {
    /// Whether more than half of the rules are gone.
    pub(super) fn is_most(self) -> bool {
        self.exceeds(50)
    }

    /// Whether more than `percent` of the rules are gone.
    pub(super) fn exceeds(self, percent: usize) -> bool {
        self.percent() > percent as u64
    }

    /// Why the input is held back under `limit`, and how to let it through.
    pub(super) fn refusal(self, limit: usize) -> String {
        format!(
            "held back, since {self}, and --max-loss is {limit}; if that is meant, raise \
             --max-loss to {} or leave it out",
            self.percent()
        )
    }

    /// It is rounded up, which makes it the lowest limit that lets the loss through.
    fn percent(self) -> u64 {
        self.before.saturating_sub(self.now).saturating_mul(100).div_ceil(self.before.max(1))
    }
}

impl fmt::Display for Loss {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { before, now } = self;
        write!(out, "it has lost {}% of its rules ({before} before, {now} now)", self.percent())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_loss_of_just_the_limit_passes_and_one_more_rule_does_not() {
        let exceeds = |before, now, limit| Loss { before, now }.exceeds(limit);
        assert!(!exceeds(1000, 500, 50) && exceeds(1000, 499, 50));
        assert!(!exceeds(1000, 1000, 0) && exceeds(1000, 999, 0));
        assert!(!exceeds(1000, 0, ALL_PERCENT) && exceeds(1000, 0, 99));
        assert!(!exceeds(0, 0, 0) && !exceeds(0, 5, 0) && !exceeds(5, 9, 0));
    }
}
