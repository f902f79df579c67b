//! Timing by delay lines, which unlike counters need no LUTs.

use crate::circuit::rtl::{Loaded, Module, Wires, concat};

/// One bit, as it is now and as it was on each of the last few clocks.
pub(super) struct DelayLine {
    input: Wires,
    stages: Wires,
    reset: Wires,
}

impl DelayLine {
    pub(super) fn new(
        module: &mut Module,
        name: &str,
        input: Wires,
        clocks: usize,
        reset: Wires,
    ) -> Self {
        let stages = module.declare(name, clocks);
        module.make_register(stages, concat([input, stages.part(0..clocks - 1)]).cleared_by(reset));
        Self { input, stages, reset }
    }

    pub(super) fn after(&self, clocks: usize) -> Wires {
        clocks.checked_sub(1).map_or(self.input, |stage| self.stages.bit(stage))
    }

    /// A register that is high from `first` to `last` clocks after each pulse of the input.
    pub(super) fn high_from(
        &self,
        module: &mut Module,
        name: &str,
        first: usize,
        last: usize,
    ) -> Wires {
        let is_high = module.declare(name, 1);
        let stays = is_high & !self.after(last);
        module.make_register(is_high, (self.after(first - 1) | stays).cleared_by(self.reset))
    }
}
