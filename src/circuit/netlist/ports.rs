//! The registers behind the input ports, which turn clocks into beats.
//!
//! A clock with `valid` is a byte or an end. Each clock of a reset is an idle beat, and so is the
//! clock after an end if it brings no beat; that clears `hit` while the input pauses. On any other
//! clock, `step` is low and the circuit stands still.

use super::builder::Builder;
use super::{Bit, Cell, InputPort, Role};

/// The clocks from an end beat to `done`: one for these registers and one for the decoder's.
pub(crate) const LATENCY: u32 = 2;

/// The registers that hold the arriving beat. An idle beat is neither a byte nor an end.
pub(super) struct Ports {
    pub(super) data: Vec<Bit>,
    pub(super) is_byte: Bit,
    pub(super) is_end: Bit,
    pub(super) step: Bit,
    pub(super) done: Bit,
}

impl Ports {
    pub(super) fn new(builder: &mut Builder) -> Self {
        let [reset, valid, last] = [InputPort::Reset, InputPort::Valid, InputPort::Last]
            .map(|port| builder.add(Cell::Input(port)));
        let mut register = |input: Cell, role| {
            let input = builder.add(input);
            let output = builder.add(Cell::FlipFlop(input));
            builder.name(output, role)
        };
        let data = (0..8)
            .map(|at| register(Cell::Input(InputPort::Data(at)), Role::DataBit(at)))
            .collect();
        let is_byte = register(Cell::And(vec![!reset, valid, !last]), Role::Named("is_byte"));
        let is_end = register(Cell::And(vec![!reset, valid, last]), Role::Named("is_end"));
        let step = register(Cell::Or(vec![reset, valid, is_end]), Role::Named("step"));
        let done = register(Cell::And(vec![is_end]), Role::Named("done"));
        Self { data, is_byte, is_end, step, done }
    }
}
