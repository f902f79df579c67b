//! What the parts of a circuit cost on each target, in LUTs.

use super::options::CircuitTarget;

#[derive(Clone, Copy, Debug)]
pub(super) struct Costs {
    pub(super) lut_inputs: usize,
    /// The price of a flip-flop.
    pub(super) flip_flop: f32,
    /// Whether a LUT can be a shift register. Where it cannot, the device is made of logic cells
    /// of one LUT and the flip-flop behind it, and using either of the two costs the whole cell.
    pub(super) has_shift_registers: bool,
}

/// Synthesis builds shorter delays from flip-flops.
const SHORTEST_SHIFT_REGISTER: u32 = 3;

impl Costs {
    pub(super) fn of(target: CircuitTarget) -> Self {
        match target {
            // A slice has two flip-flops for each LUT.
            CircuitTarget::Xilinx => {
                Self { lut_inputs: 6, flip_flop: 0.5, has_shift_registers: true }
            }
            CircuitTarget::Generic => {
                Self { lut_inputs: 4, flip_flop: 1.0, has_shift_registers: false }
            }
        }
    }

    /// How many low bits of a byte the decoder looks up together. A 6-input LUT takes five, so that
    /// it has an input left for the look-up on the high bits.
    pub(super) fn low_bits(self) -> u32 {
        self.lut_inputs.min(5) as u32
    }

    /// The price of one more input of a wide gate. One input of each LUT is needed to chain them.
    pub(super) fn input(self) -> f32 {
        1.0 / (self.lut_inputs - 1) as f32
    }

    /// The price of a gate with a flip-flop behind it.
    pub(super) fn registered_gate(self, inputs: usize) -> f32 {
        let luts = ((inputs - 1) as f32 * self.input()).max(1.0);
        if self.has_shift_registers { luts + self.flip_flop } else { luts }
    }

    /// The LUTs and flip-flops of a delay without taps.
    pub(super) fn delay_parts(self, beats: u32) -> (u32, u32) {
        match beats {
            _ if !self.has_shift_registers || beats < SHORTEST_SHIFT_REGISTER => (0, beats),
            // A LUT shifts 16 or 32 stages, and a single stage beyond that becomes a flip-flop.
            17 => (1, 1),
            _ if beats % 32 == 1 => (beats / 32, 1),
            _ => (beats.div_ceil(32), 0),
        }
    }

    pub(super) fn delay(self, beats: u32) -> f32 {
        let (luts, flip_flops) = self.delay_parts(beats);
        luts as f32 + flip_flops as f32 * self.flip_flop
    }

    /// The price of counting up to `beats`: a LUT each for the feedback and the reset, the counter's
    /// bits and their comparison, and the node that is live according to that comparison.
    pub(super) fn counter(self, beats: u32) -> f32 {
        let bits = (beats + 1).ilog2() + 1;
        2.0 + bits as f32 * (self.flip_flop + self.input()) + self.registered_gate(4)
    }
}
