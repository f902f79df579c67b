//! Takes the input stream, and sends each packet to one lane.
//!
//! Comparing all lanes to find the emptiest would be large and slow. Instead a token goes round the
//! lanes, one on each clock, and rests at a lane whose buffer is nearly empty. The next packet goes
//! to wherever the token is.

use super::lane::StoredBeat;
use super::queue::Queue;
use super::shape::Shape;
use crate::circuit::rtl::{Expr, Loaded, Module, Wires, concat, zero_unless};
use crate::circuit::tuning::lanes::{ADDRESS_BITS, LANES_PER_SHORT_ORDER, LONG_ORDER_ADDRESS_BITS};

/// How full the buffers are, with a bit for each lane.
pub(super) struct LaneLevels {
    pub(super) is_nearly_empty: Wires,
    pub(super) is_nearly_full: Wires,
}

pub(super) struct Dispatched {
    pub(super) beat: Wires,
    /// A bit for each lane, which is high if the beat is for that lane.
    pub(super) write: Wires,
    /// The lane of each packet in the order of arrival, again as a bit for each lane.
    pub(super) order: Queue,
}

pub(super) fn dispatch(
    module: &mut Module,
    shape: &Shape,
    levels: LaneLevels,
    is_running: Wires,
    reset: Wires,
) -> Dispatched {
    let data = module.input("s_axis_tdata", 8 * shape.bus_bytes);
    let keep = module.input("s_axis_tkeep", shape.bus_bytes);
    let [last, valid] = ["s_axis_tlast", "s_axis_tvalid"].map(|name| module.input(name, 1));

    module.comment("The input. It stops while any queue is nearly full.");
    let has_room = module.declare("has_room", 1);
    let ready = module.output("s_axis_tready", has_room & is_running);
    let is_taken = module.register("is_taken", valid & ready);
    let is_last = module.register("is_last", valid & ready & last);
    let (data, keep) = (module.register("data", data), module.register("keep", keep));
    let beat = StoredBeat {
        data: data.into(),
        final_byte: highest_one(keep, shape.position_bits()),
        has_bytes: keep.bit(0) | !is_last,
        is_last: is_last.into(),
    };
    let beat = module.register("beat", beat.packed());

    module.comment("The token rests at a nearly empty lane, which then gets the next packet.");
    let [token, current] = ["token", "current_lane"].map(|name| module.declare(name, shape.lanes));
    let rests = module.wire("rests", levels.is_nearly_empty & !current);
    let moving = module.wire("moving", token & !rests);
    let moved = concat([moving.top_bit(), moving.part(0..shape.lanes - 1)]);
    module.make_register(token, (token & rests | moved).reset_to(1, reset));
    module.make_register(current, token.when(is_last).reset_to(1, reset));
    let write = module.register("write", zero_unless(is_taken, current));

    let is_long = shape.lanes > LANES_PER_SHORT_ORDER;
    let address_bits = if is_long { LONG_ORDER_ADDRESS_BITS } else { ADDRESS_BITS };
    let order = Queue::new(module, "order", address_bits, (is_last, current), reset);
    let is_any_full = levels.is_nearly_full.any() | order.is_nearly_full;
    module.make_register(has_room, (!is_any_full).cleared_by(reset));
    Dispatched { beat, write, order }
}

/// The position of the highest 1 in `keep`, which has all its ones at the low end, or 0 if it has none.
fn highest_one(keep: Wires, width: usize) -> Expr {
    // A bit of the position is 1 for stretches of positions. For bit 1 they are 2 to 3, 6 to 7, and so
    // on. The highest 1 lies in a stretch if `keep` is 1 at its start and 0 just after it.
    let bit = |length: usize| {
        let lies_in_stretch = |start: usize| match start + length {
            end if end < keep.width => keep.bit(start) & !keep.bit(end),
            _ => keep.bit(start).into(),
        };
        concat((length..keep.width).step_by(2 * length).map(lies_in_stretch)).any()
    };
    concat((0..width).map(|at| bit(1 << at)))
}
