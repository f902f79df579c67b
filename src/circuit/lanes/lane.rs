//! One lane: a buffer of the input stream's beats, a matcher that is fed from it byte by byte, and a
//! queue with the rows of flags of each packet.
//!
//! Only the feeding ever waits. All that follows a packet's end happens a fixed number of clocks after
//! it, and the feeding pauses for as long as the flags take to shift out. With three rows:
//!
//! ```text
//! fed        a b c end . . . x y
//! hit              a b c end . . . x y
//! shifting                   1 1 1
//! ```

use super::delay::DelayLine;
use super::queue::{Queue, Reader};
use super::shape::Shape;
use crate::circuit::netlist::LATENCY;
use crate::circuit::rtl::{
    Connection, Expr, Instance, Loaded, Module, Wires, concat, either, mux, select,
};
use crate::circuit::tuning::lanes::{
    ADDRESS_BITS, MULTIPLEXER_BITS, NEARLY_EMPTY_BEATS, NEARLY_EMPTY_BYTES,
};

/// A beat of the input stream as a lane's buffer stores it.
pub(super) struct StoredBeat<T> {
    pub(super) data: T,
    /// The position of the final byte of a last beat, or 0 if it has none.
    pub(super) final_byte: T,
    pub(super) has_bytes: T,
    pub(super) is_last: T,
}

impl StoredBeat<Expr> {
    pub(super) fn packed(self) -> Expr {
        concat([self.data, self.final_byte, self.has_bytes, self.is_last])
    }
}

impl StoredBeat<Wires> {
    fn width(shape: &Shape) -> usize {
        8 * shape.bus_bytes + shape.position_bits() + 2
    }

    fn unpacked(beat: Wires, shape: &Shape) -> Self {
        Self {
            data: beat.part(0..8 * shape.bus_bytes),
            final_byte: beat.part(8 * shape.bus_bytes..beat.width - 2),
            has_bytes: beat.bit(beat.width - 2),
            is_last: beat.top_bit(),
        }
    }
}

/// What the matcher is given.
struct Feed {
    valid: Wires,
    last: Wires,
    data: Wires,
    /// The ends of packets, from when they are decided on.
    ends: DelayLine,
    /// How many clocks after that they reach the matcher.
    latency: usize,
}

pub(super) fn module(matcher: &str, shape: &Shape) -> Module {
    let mut module = Module::new(format!("{matcher}_lane"), "clk");
    let reset = module.input("rst", 1);
    let beat = module.input("beat", StoredBeat::width(shape));
    let [write, read] = ["write", "read"].map(|name| module.input(name, 1));
    let reset = module.register("reset", reset);

    module.comment("The beats that wait for the matcher.");
    let buffer = Queue::new(&mut module, "buffer", ADDRESS_BITS, (write, beat), reset);
    let few_beats = (NEARLY_EMPTY_BYTES / shape.bus_bytes).min(NEARLY_EMPTY_BEATS);
    let has_few_beats = module.register("has_few_beats", buffer.holds_at_most(few_beats));
    module.output("is_nearly_empty", has_few_beats);
    module.output("is_nearly_full", buffer.is_nearly_full);

    let has_room = module.declare("has_room", 1);
    let feed = feed(&mut module, shape, &buffer, has_room, reset);
    let hit = module.declare("hit", shape.rules().max(1));
    let connections = vec![
        Connection::input("rst", reset),
        Connection::input("valid", feed.valid),
        Connection::input("last", feed.last),
        Connection::input("data", feed.data),
        Connection::output("hit", hit),
        Connection::output("done", module.declare("done", 1)),
    ];
    module.instantiate(Instance { module: matcher.into(), name: "core", copies: 1, connections });

    module
        .comment("A flag remembers a hit. After a packet, the flags shift into the queue of rows.");
    let done = feed.latency + LATENCY as usize;
    let is_shifting = feed.ends.high_from(&mut module, "is_shifting", done + 1, done + shape.rows);
    let flags = module.declare("flags", shape.first_rules.len());
    let shifted = Expr::from(flags.part(shape.columns..flags.width)).widened(flags.width);
    let gathered = flags | concat(shape.first_rules.iter().map(|&rule| hit.bit(rule)));
    module.make_register(flags, mux(is_shifting, shifted, gathered).cleared_by(reset));

    let first_row = flags.part(0..shape.columns);
    let rows = Queue::new(&mut module, "rows", ADDRESS_BITS, (is_shifting, first_row), reset);
    module.assign(has_room, !rows.is_nearly_full);
    module.output("has_rows", !rows.is_empty());

    module.comment("The row is 0 unless it was asked for, so the rows of all lanes can be ORed.");
    module.assign(rows.pop, read);
    // The first register can lie beside the RAM, and the second on the long way to the collector.
    let held = module.register("rows_held", rows.output);
    let was_read = module.register("was_read", read);
    let is_unwanted = module.register("is_unwanted", !was_read);
    let row = module.register("read_row", held.cleared_by(is_unwanted));
    module.output("row", row);
    module
}

/// The clocks from a lane's `read` to its `row`.
pub(super) const READ_LATENCY: usize = 3;

/// Takes the beats of `buffer` apart. A packet's end waits until `has_room` says that its rows fit.
fn feed(module: &mut Module, shape: &Shape, buffer: &Queue, has_room: Wires, reset: Wires) -> Feed {
    module.comment("The held beat is fed byte by byte. `advance` is high on its final clock.");
    let advance = module.declare("advance", 1);
    let Reader { next, has_next, held } = buffer.reader(module, advance);
    let beat = StoredBeat::unpacked(held, shape);
    let position = module.declare("position", shape.position_bits());
    module.make_register(position, position.plus_one().cleared_by(advance));

    let [is_feeding, is_ending] = ["is_feeding", "is_ending"].map(|name| module.declare(name, 1));
    let is_final = is_feeding & beat.is_last & position.is_equal_to(beat.final_byte);
    let is_final = module.wire("is_final_byte", is_final);
    module.make_register(is_feeding, mux(advance, has_next, is_feeding & !is_final));
    module.make_register(is_ending, (is_final | is_ending & !has_room).cleared_by(reset));
    let is_end = module.wire("is_end", is_ending & has_room);

    let (data, latency) = selected_byte(module, beat.data, position);
    let clocks = latency + LATENCY as usize + shape.rows;
    let ends = DelayLine::new(module, "ends", is_end, clocks, reset);
    let is_valid = module.wire("is_valid", is_feeding & beat.has_bytes | is_end);
    let valid = DelayLine::new(module, "valid", is_valid, latency, reset).after(latency);

    let is_full_beat_ending = match shape.bus_bytes {
        1 => advance & !StoredBeat::unpacked(next, shape).is_last,
        bytes => is_feeding & !beat.is_last & position.equals(bytes - 2),
    };
    let is_pause_ending = ends.after(shape.rows - 1).into();
    let advances = either([advance & !has_next, is_full_beat_ending, is_pause_ending]);
    module.make_register(advance, advances.reset_to(1, reset));
    Feed { valid, last: ends.after(latency), data, ends, latency }
}

/// The byte of `bytes` at `position`, and how many clocks later it comes. A wide bus takes several
/// stages, since one wide multiplexer would be too slow.
fn selected_byte(module: &mut Module, mut bytes: Wires, mut position: Wires) -> (Wires, usize) {
    let mut stage = 0;
    loop {
        let chosen =
            |group: Wires| select(position, &Vec::from_iter(group.chunks(8).map(Expr::from)));
        stage += 1;
        let groups = concat(bytes.chunks(8 << MULTIPLEXER_BITS).map(chosen));
        bytes = module.register(format!("bytes{stage}"), groups);
        if bytes.width == 8 {
            return (bytes, stage);
        }
        let high_bits = position.part(MULTIPLEXER_BITS..position.width);
        position = module.register(format!("position{stage}"), high_bits);
    }
}
