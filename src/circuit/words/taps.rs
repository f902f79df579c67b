//! The delay line of one signal: where it is tapped, and what one more user of a tap should pay.

use smallvec::SmallVec;

use crate::circuit::costs::Costs;

/// The delays in use, ascending, each with its number of users.
#[derive(Clone, Default)]
pub(super) struct Line(SmallVec<[(u32, u32); 2]>);

impl Line {
    pub(super) fn acquire(&mut self, delay: u32) {
        match self.0.binary_search_by_key(&delay, |tap| tap.0) {
            Ok(at) => self.0[at].1 += 1,
            Err(at) => self.0.insert(at, (delay, 1)),
        }
    }

    pub(super) fn release(&mut self, delay: u32) {
        let at = self.0.partition_point(|tap| tap.0 < delay);
        self.0[at].1 -= 1;
        if self.0[at].1 == 0 {
            self.0.remove(at);
        }
    }

    /// The cost of the stages that a tap at `delay` keeps in being, and how many users already pay
    /// for them.
    pub(super) fn stages(&self, delay: u32, costs: Costs) -> (f32, u32) {
        let at = self.0.partition_point(|tap| tap.0 < delay);
        let before = at.checked_sub(1).map_or(0, |before| self.0[before].0);
        let deeper = &self.0[at..];
        if !costs.has_shift_registers {
            // The first stage shares the cell of the gate before it.
            let stages = delay.saturating_sub(before.max(1));
            return (costs.delay(stages), deeper.iter().take(4).map(|tap| tap.1).sum());
        }
        let own = costs.delay(delay - before);
        match deeper.first() {
            Some(&(next, users)) if next == delay => (own, users),
            Some(&(next, _)) => {
                let added = own + costs.delay(next - delay) - costs.delay(next - before);
                // A tap between two flip-flops is free, but stops them becoming a shift register.
                (added.max(0.05), 0)
            }
            None => (own, 0),
        }
    }
}
