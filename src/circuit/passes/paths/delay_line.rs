//! The delay line of one signal: where it is tapped, and what one more user of a tap should pay.

use smallvec::SmallVec;

use crate::circuit::costs::Costs;
use crate::circuit::tuning::paths::{LEAST_TAP_PRICE, SHARING_TAPS};

/// The delays at which the line is tapped, ascending, each with its number of users.
#[derive(Clone, Default)]
pub(super) struct DelayLine(SmallVec<[(u32, u32); 2]>);

impl DelayLine {
    pub(super) fn acquire(&mut self, delay: u32) {
        match self.0.binary_search_by_key(&delay, |&(tapped, _)| tapped) {
            Ok(at) => self.0[at].1 += 1,
            Err(at) => self.0.insert(at, (delay, 1)),
        }
    }

    pub(super) fn release(&mut self, delay: u32) {
        let at = self.0.partition_point(|&(tapped, _)| tapped < delay);
        self.0[at].1 -= 1;
        if self.0[at].1 == 0 {
            self.0.remove(at);
        }
    }

    /// The price of the stages between the tap before `delay` and a tap at `delay`, and how many
    /// users already pay for those stages.
    pub(super) fn price(&self, delay: u32, costs: Costs) -> (f32, u32) {
        let (earlier, later) =
            self.0.split_at(self.0.partition_point(|&(tapped, _)| tapped < delay));
        let before = earlier.last().map_or(0, |&(tapped, _)| tapped);
        if !costs.has_shift_registers {
            // The first stage of a line is free: it shares a logic cell with the gate that feeds it.
            let stages = delay.saturating_sub(before.max(1));
            let users = later.iter().take(SHARING_TAPS).map(|&(_, users)| users);
            return (costs.delay(stages), users.sum());
        }
        let own = costs.delay(delay - before);
        match later.first() {
            Some(&(next, users)) if next == delay => (own, users),
            Some(&(next, _)) => {
                // A shift register has one output, so a new tap cuts it in two.
                let added = own + costs.delay(next - delay) - costs.delay(next - before);
                (added.max(LEAST_TAP_PRICE), 0)
            }
            None => (own, 0),
        }
    }
}
