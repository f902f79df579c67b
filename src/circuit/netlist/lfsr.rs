//! Counters are linear-feedback shift registers (LFSRs). An LFSR takes one LUT however wide it is,
//! where a binary counter takes one for each bit. Its values come in no useful order, but they are
//! only ever compared with constants.

/// It starts at 0, and each step shifts in the XNOR of its top bit and the bit at `tap`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Lfsr {
    pub(crate) bits: u32,
    pub(crate) tap: u32,
}

impl Lfsr {
    /// The narrowest LFSR that repeats no value within `steps` steps.
    pub(crate) fn up_to(steps: u32) -> Self {
        let narrowest = ((steps + 1).ilog2() + 1).max(2);
        let mut all =
            (narrowest..).flat_map(|bits| (0..bits - 1).map(move |tap| Self { bits, tap }));
        // Every value has only one predecessor, so the first value to come again is the first, 0.
        let is_long =
            |counter: &Self| counter.values().skip(1).take(steps as usize).all(|value| value != 0);
        all.find(is_long).expect("wide enough counters have long enough periods")
    }

    pub(crate) fn value_after(self, steps: u32) -> u32 {
        self.values().nth(steps as usize).expect("the values never end")
    }

    fn values(self) -> impl Iterator<Item = u32> {
        std::iter::successors(Some(0), move |&value: &u32| {
            let feedback = !(value >> (self.bits - 1) ^ value >> self.tap) & 1;
            Some((value << 1 | feedback) & ((1 << self.bits) - 1))
        })
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn a_counter_repeats_no_value_within_its_steps() {
        for steps in (0..300).chain([511, 1023, 4000, 65_535]) {
            let counter = Lfsr::up_to(steps);
            let values: BTreeSet<u32> = counter.values().take(steps as usize + 1).collect();
            assert_eq!(values.len() as u32, steps + 1);
            assert!(counter.bits <= (steps + 1).ilog2() + 3, "{steps}: {counter:?}");
        }
    }
}
