//! Drives the output stream: a beat for each rule's number, and then one with their count.

use super::encoder::Number;
use super::shape::Shape;
use crate::circuit::rtl::{Expr, Loaded, Module, Wires, concat, mux, zero_unless};

/// The width of `m_axis_tdata`.
const DATA_BITS: usize = 32;

/// Assigns `takes`, which is high on the clocks on which it takes `number`.
pub(super) fn send(
    module: &mut Module,
    shape: &Shape,
    number: Number,
    takes: Wires,
    is_running: Wires,
    reset: Wires,
) {
    module.comment(
        "The number after the last rule ends an answer, and is replaced by the count of hits.",
    );
    let is_end = module.wire("is_end", number.value.equals(shape.rules()));
    let count = module.declare("count", number.value.width);
    let counted = zero_unless(!is_end, count.plus_one());
    module.make_register(count, counted.when(takes & number.is_valid).cleared_by(reset));
    let beat = concat([mux(is_end, count, number.value), is_end.into()]);
    let beat = module.register("answer", beat.when(takes));
    let has_beat =
        module.register("has_answer_beat", number.is_valid.when(takes).cleared_by(reset));

    module
        .comment("A skid buffer, so that `m_axis_tready` reaches no further than these registers.");
    let [has_spare, has_output] = ["has_spare", "has_output"].map(|name| module.declare(name, 1));
    module.assign(takes, !has_spare);
    let spare = module.register("spare", beat.when(takes));
    let is_free = module.declare("output_is_free", 1);
    let output = module.register("output_beat", mux(has_spare, spare, beat).when(is_free));
    module.make_register(has_output, (has_spare | has_beat).when(is_free).cleared_by(reset));
    module.make_register(has_spare, ((has_spare | has_beat) & !is_free).cleared_by(reset));

    module.output("m_axis_tdata", Expr::from(output.part(0..count.width)).widened(DATA_BITS));
    module.output("m_axis_tlast", output.top_bit());
    // AXI4-Stream wants this low throughout a reset, also before the reset's first clock.
    module.output("m_axis_tvalid", has_output & is_running);
    let ready = module.input("m_axis_tready", 1);
    module.assign(is_free, !has_output | ready);
}
