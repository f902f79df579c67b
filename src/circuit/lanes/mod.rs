//! Puts copies of a matcher, the *lanes*, behind two AXI4-Stream ports.
//!
//! ```text
//!                      .-> buffer -> bytes -> matcher -> flags -> rows ----.
//! s_axis -> dispatcher --> buffer -> bytes -> matcher -> flags -> rows -----> collector -> encoder -> m_axis
//!               |      '-> buffer -> bytes -> matcher -> flags -> rows ----'      |
//!               '------------------- the lane of each packet ---------------------'
//! ```
//!
//! Every lane pays for what is in it, so a lane does as little as it can with its hits. It keeps one
//! flip-flop, a *flag*, for each distinct bit of `hit`, and after a packet it shifts the flags into a
//! block RAM, a row of them at a time. Finding the flags that are set and turning them into rule
//! numbers is done once for all lanes.
//!
//! | module | job |
//! |---|---|
//! | `shape` | decides the rows of flags, and the sizes of the queues |
//! | `queue` | a first-in first-out queue in block RAM |
//! | `delay` | times what follows a pulse |
//! | `lane` | the module with one matcher in it |
//! | `dispatcher` | takes the input stream and chooses a lane for each packet |
//! | `collector` | takes the rows from the lanes, in the order of the packets |
//! | `encoder` | turns rows into rule numbers |
//! | `sender` | counts those numbers and drives the output stream |

mod collector;
mod delay;
mod dispatcher;
mod encoder;
mod lane;
mod queue;
mod sender;
mod shape;
#[cfg(test)]
mod tests;

use self::dispatcher::LaneLevels;
pub(super) use self::shape::Shape;
use super::costs::Costs;
use super::netlist::{Elaborated, Netlist, elaborate, estimate};
use super::options::CircuitOptions;
use super::report::{LanesReport, Resources};
use super::rtl::{Connection, Instance, Module};

/// How many inputs a flag adds to the gate of its hit: itself, the flag that shifts into it, and the
/// choice between the two.
pub(crate) const FLAG_INPUTS: usize = 3;

/// The two modules around a matcher.
pub(super) struct Lanes {
    pub(super) shape: Shape,
    /// `NAME_lane`. Its netlist includes the matcher's.
    pub(super) lane: Elaborated,
    /// `NAME_axis`. Its netlist has only what the lanes share.
    pub(super) top: Elaborated,
}

impl Lanes {
    /// `None` if the options ask for no lanes.
    pub(super) fn around(matcher: &Netlist, options: &CircuitOptions) -> Option<Self> {
        let shape = (options.lanes > 0).then(|| Shape::new(&matcher.hits, options))?;
        let lane = lane::module(&options.module, &shape);
        let top = top_module(&options.module, &lane.name, &shape);
        Some(Self { shape, lane: elaborate(lane, Some(matcher)), top: elaborate(top, None) })
    }

    /// The report, apart from what the simulation adds to it.
    pub(super) fn report(&self, costs: Costs) -> LanesReport {
        let Shape { lanes, bus_bytes, rows, .. } = self.shape;
        let whole = |lane: u64, shared: u64| lanes as u64 * lane + shared;
        let [lane, shared] =
            [&self.lane, &self.top].map(|it| estimate(&it.netlist, costs).resources);
        let buffer_bits = |part: &Elaborated| -> u64 {
            part.module.memories().map(|(output, it)| (it.words() * output.width) as u64).sum()
        };
        LanesReport {
            module: self.top.module.name.clone(),
            lanes: lanes as u32,
            bus: 8 * bus_bytes as u32,
            estimate: Resources {
                luts: whole(lane.luts, shared.luts),
                flip_flops: whole(lane.flip_flops, shared.flip_flops),
            },
            lane,
            shared,
            buffer_bits: whole(buffer_bits(&self.lane), buffer_bits(&self.top)),
            bits_per_clock: 8 * self.shape.bytes_per_clock() as u32,
            clocks_per_packet: self.shape.clocks_per_packet() as u32,
            lane_clocks_per_packet: rows as u32 + 1,
            packets: 0,
        }
    }
}

fn top_module(matcher: &str, lane: &str, shape: &Shape) -> Module {
    let mut module = Module::new(format!("{matcher}_axis"), "aclk");
    let is_running = module.input("aresetn", 1);
    let reset = module.register("reset", !is_running);
    let [is_nearly_empty, is_nearly_full, has_rows] =
        ["is_nearly_empty", "is_nearly_full", "has_rows"].map(|it| module.declare(it, shape.lanes));
    let lane_rows = module.declare("lane_rows", shape.lanes * shape.columns);

    let levels = LaneLevels { is_nearly_empty, is_nearly_full };
    let sent = dispatcher::dispatch(&mut module, shape, levels, is_running, reset);
    let (read, rows) =
        collector::collect(&mut module, shape, &sent.order, has_rows, lane_rows, reset);
    let is_taken = module.declare("sender_takes", 1);
    let number = encoder::encode(&mut module, shape, &rows, is_taken, reset);
    sender::send(&mut module, shape, number, is_taken, is_running, reset);

    let connections = vec![
        Connection::shared("rst", reset),
        Connection::shared("beat", sent.beat),
        Connection::input("write", sent.write),
        Connection::input("read", read),
        Connection::output("is_nearly_empty", is_nearly_empty),
        Connection::output("is_nearly_full", is_nearly_full),
        Connection::output("has_rows", has_rows),
        Connection::output("row", lane_rows),
    ];
    let copies = shape.lanes;
    module.instantiate(Instance { module: lane.into(), name: "lanes", copies, connections });
    module
}
