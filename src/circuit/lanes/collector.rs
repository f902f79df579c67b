//! Moves the rows from the lanes into one queue, in the order of their packets.
//!
//! A lane writes the rows of a packet on consecutive clocks. So once the first is there, all can be
//! read on consecutive clocks without looking again.

use super::delay::DelayLine;
use super::lane::READ_LATENCY;
use super::queue::{Queue, Reader};
use super::shape::Shape;
use crate::circuit::rtl::{Loaded, Module, Wires, concat, either, mux, zero_unless};
use crate::circuit::tuning::lanes::{ADDRESS_BITS, LANES_PER_OR};

/// Gives the bit for each lane that makes it read a row, and the queue that the rows go to.
pub(super) fn collect(
    module: &mut Module,
    shape: &Shape,
    order: &Queue,
    has_rows: Wires,
    lane_rows: Wires,
    reset: Wires,
) -> (Wires, Queue) {
    module
        .comment("The collector waits for the lane of the oldest packet, and then reads its rows.");
    let [advance, is_waiting, starts] =
        ["next_packet", "is_waiting", "starts_reading"].map(|name| module.declare(name, 1));
    let Reader { has_next, held: turn, .. } = order.reader(module, advance);
    module.make_register(is_waiting, mux(advance, has_next, is_waiting & !starts));
    let lane_has_rows = module.register("lane_has_rows", is_waiting & (turn & has_rows).any());

    let started = DelayLine::new(module, "started", starts, shape.rows, reset);
    let is_reading = started.high_from(module, "is_reading", 1, shape.rows);
    let read = module.register("read", zero_unless(is_reading, turn));
    // Advancing any sooner would look at `has_rows` before the last row has left its lane.
    let next = advance & !has_next | started.after(shape.rows);
    module.make_register(advance, next.reset_to(1, reset));

    let (mut rows, mut stages) = (lane_rows, 0);
    while stages == 0 || rows.width > shape.columns {
        let merged =
            rows.chunks(LANES_PER_OR * shape.columns).map(|it| either(it.chunks(shape.columns)));
        stages += 1;
        rows = module.register(format!("merged{stages}"), concat(merged));
    }
    let latency = 1 + READ_LATENCY + stages;
    let arrives = DelayLine::new(module, "was_reading", is_reading, latency, reset).after(latency);
    let queue = Queue::new(module, "rows", ADDRESS_BITS, (arrives, rows), reset);
    module.assign(starts, is_waiting & lane_has_rows & !queue.is_nearly_full);
    (read, queue)
}
