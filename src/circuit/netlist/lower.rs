//! Builds the netlist for a network's logic: the decoder, the delay lines, counters and latches.
//!
//! It starts from the outputs, and builds each signal when it is first read.

use rustc_hash::FxHashMap;

use super::builder::Builder;
use super::ports::Ports;
use super::tidy::tidy;
use super::{Bit, Cell, CellId, Lfsr, Netlist, Role, decoder};
use crate::circuit::costs::Costs;
use crate::circuit::graph::{
    BeatSet, Bound, Gate, GateId, Logic, Network, NodeId, Repeat, Signal, Tap,
};

pub(crate) fn lower(network: &Network, logic: &Logic, costs: Costs) -> Netlist {
    let mut longest_repeats = FxHashMap::<BeatSet, u32>::default();
    for repeat in network.nodes.iter().filter_map(|node| node.repeat) {
        if let Bound::Exactly(count) = repeat.bound {
            let longest = longest_repeats.entry(repeat.class).or_default();
            *longest = count.max(*longest);
        }
    }
    let mut builder = Builder::default();
    let (ports, made) = (Ports::new(&mut builder), Made::default());
    let mut lowering = Lowering { network, logic, costs, longest_repeats, builder, ports, made };
    let hits = network.outputs.iter().map(|&id| lowering.tap(Tap::now(Signal::Node(id)))).collect();
    while let Some((register, id)) = lowering.made.unconnected.pop() {
        let cell = lowering.cell_of(register);
        lowering.builder.connect(id, cell);
    }
    let Lowering { builder, ports, made, .. } = lowering;
    // These tables are large, so they are freed before tidying makes its own.
    drop(made);
    tidy(builder.finish(ports.step.cell, hits, ports.done.cell))
}

/// A signal that gates compute.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Wire {
    Signal(Signal),
    /// A node with a lower bound has been entered, and all beats since were in its repeat's class.
    Counting(NodeId),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Register {
    /// The wire as it was so many beats ago.
    Delay(Wire, u32),
    /// The guard of a call, as it was after the beat before.
    Latch { node: NodeId, trigger: NodeId },
    /// The counter of a node with a lower or an upper bound.
    NodeCounter(NodeId, Repeat),
    /// Counts how many beats in a row were in the class. All exact repeats of the class share it.
    ClassCounter(BeatSet),
}

struct Lowering<'a> {
    network: &'a Network,
    logic: &'a Logic,
    costs: Costs,
    /// For each class, the largest count of its exact repeats.
    longest_repeats: FxHashMap<BeatSet, u32>,
    builder: Builder,
    ports: Ports,
    made: Made,
}

#[derive(Default)]
struct Made {
    wires: FxHashMap<Wire, Bit>,
    registers: FxHashMap<Register, CellId>,
    /// Nearly all wires are gates of the logic, and nearly all registers delay those. They have
    /// tables of their own, because their keys are a tenth of the size.
    gates: FxHashMap<GateId, Bit>,
    delayed_gates: FxHashMap<(GateId, u32), CellId>,
    /// The registers that are declared, and whose inputs are still to be built.
    unconnected: Vec<(Register, CellId)>,
}

impl Lowering<'_> {
    fn register(&mut self, register: Register) -> CellId {
        let Made { registers, delayed_gates, unconnected, .. } = &mut self.made;
        let declare = || {
            let id = self.builder.declare_register();
            unconnected.push((register, id));
            id
        };
        match register {
            Register::Delay(Wire::Signal(Signal::Gate(gate)), beats) => {
                *delayed_gates.entry((gate, beats)).or_insert_with(declare)
            }
            _ => *registers.entry(register).or_insert_with(declare),
        }
    }

    /// The gates of a node, delayed by so many beats.
    fn sum(&mut self, node: NodeId, delay: u32) -> Bit {
        let sum = self.logic.sums[node.index()]
            .expect("the proof found a sum for each node that is read");
        self.tap(sum.delayed(delay))
    }

    fn tap(&mut self, Tap { signal, delay }: Tap) -> Bit {
        let delay = match signal {
            // The decoder works on the arriving beat, which is one beat ahead of all other gates.
            Signal::Class(_) => delay + 1,
            Signal::Node(node) => match (self.network[node].trigger, self.network[node].bound()) {
                (Some(trigger), _) if delay == 1 => {
                    return self.register(Register::Latch { node, trigger }).into();
                }
                (Some(_), _) | (_, Some(Bound::AtLeast(_) | Bound::AtMost(_))) => delay,
                (None, _) => return self.sum(node, delay),
            },
            Signal::Repeated(..) | Signal::Gate(_) => delay,
        };
        self.delayed(Wire::Signal(signal), delay)
    }

    fn class(&mut self, class: BeatSet) -> Bit {
        self.tap(Tap::now(Signal::Class(class)))
    }

    fn delayed(&mut self, wire: Wire, beats: u32) -> Bit {
        if beats > 0 {
            return self.register(Register::Delay(wire, beats)).into();
        }
        let known = match wire {
            Wire::Signal(Signal::Gate(gate)) => self.made.gates.get(&gate),
            _ => self.made.wires.get(&wire),
        };
        if let Some(&bit) = known {
            return bit;
        }
        let (bit, role) = self.gates_of(wire);
        match wire {
            Wire::Signal(Signal::Gate(gate)) => self.made.gates.insert(gate, bit),
            _ => self.made.wires.insert(wire, bit),
        };
        self.builder.name(bit, role)
    }

    /// This recurses only as deep as there are gates between two registers.
    fn gates_of(&mut self, wire: Wire) -> (Bit, Role) {
        match wire {
            Wire::Signal(Signal::Class(class)) => {
                let test =
                    decoder::test(class, self.costs.low_bits(), &self.ports, &mut self.builder);
                (test, Role::Class(class))
            }
            Wire::Signal(Signal::Gate(gate)) => match &self.logic.gates[gate.index()] {
                Gate::And(taps) => (self.gate(Cell::And, taps.iter().copied()), Role::Path),
                Gate::Or(taps) => (self.gate(Cell::Or, taps.iter().copied()), Role::State),
                &Gate::Union(ref classes, delay) => {
                    let taps = classes.iter().map(|&it| Tap { signal: Signal::Class(it), delay });
                    (self.gate(Cell::Or, taps), Role::Path)
                }
            },
            Wire::Signal(Signal::Repeated(class, count)) => {
                let in_class = self.class(class);
                (self.has_held(wire, in_class, Register::ClassCounter(class), count), Role::Path)
            }
            Wire::Signal(Signal::Node(node)) => (self.node_with_counter(node), Role::State),
            Wire::Counting(node) => {
                let bits = [self.sum(node, 0), self.counts_on(node)];
                (self.builder.or(bits), Role::State)
            }
        }
    }

    fn gate(&mut self, kind: fn(Vec<Bit>) -> Cell, taps: impl Iterator<Item = Tap>) -> Bit {
        let bits = taps.map(|tap| self.tap(tap)).collect();
        self.builder.add(kind(bits))
    }

    /// The gates of `wire`, which is high if `condition` has held for the last `count` beats.
    /// The counter runs on past `count` and wraps around, so the wire keeps itself high from there.
    fn has_held(&mut self, wire: Wire, condition: Bit, counter: Register, count: u32) -> Bit {
        let counter = self.register(counter);
        let held_before =
            [self.delayed(wire, 1), self.builder.add(Cell::CountIs(counter, count - 1))];
        let held_before = self.builder.or(held_before);
        self.builder.and([condition, held_before])
    }

    /// Whether the node was [counting](Wire::Counting), and this beat is in its repeat's class.
    fn counts_on(&mut self, node: NodeId) -> Bit {
        let class = self.network[node].repeat.map_or(BeatSet::NONE, |repeat| repeat.class);
        let bits = [self.delayed(Wire::Counting(node), 1), self.class(class)];
        self.builder.and(bits)
    }

    /// One counter is enough however often the node is entered: a lower bound is reached first from
    /// the earliest entry, and an upper bound is passed last from the latest entry.
    fn node_with_counter(&mut self, node: NodeId) -> Bit {
        let wire = Wire::Signal(Signal::Node(node));
        match self.network[node].repeat {
            Some(repeat @ Repeat { bound: Bound::AtLeast(count), .. }) => {
                let counts_on = self.counts_on(node);
                self.has_held(wire, counts_on, Register::NodeCounter(node, repeat), count)
            }
            Some(repeat @ Repeat { class, bound: Bound::AtMost(count) }) => {
                let counter = self.register(Register::NodeCounter(node, repeat));
                let is_at_bound = self.builder.add(Cell::CountIs(counter, count));
                let stays = [self.delayed(wire, 1), self.class(class), !is_at_bound];
                let bits = [self.sum(node, 0), self.builder.and(stays)];
                self.builder.or(bits)
            }
            _ => unreachable!("a latch is read only through its register"),
        }
    }

    /// The cell of a declared register. Building its inputs may declare further registers.
    fn cell_of(&mut self, register: Register) -> Cell {
        let counter = |clear, steps| Cell::Counter { clear, lfsr: Lfsr::up_to(steps) };
        match register {
            // A latch is itself the first stage of its delay line.
            Register::Delay(Wire::Signal(signal @ Signal::Node(node)), beats)
                if self.network[node].trigger.is_some() =>
            {
                Cell::Delay { input: self.tap(Tap { signal, delay: 1 }), beats: beats - 1 }
            }
            Register::Delay(wire, beats) => Cell::Delay { input: self.delayed(wire, 0), beats },
            Register::Latch { node, trigger } => {
                let trigger = self.tap(Tap::now(Signal::Node(trigger)));
                Cell::Latch { trigger, data: self.sum(node, 0), gate: None }
            }
            Register::NodeCounter(node, repeat) => match repeat.bound {
                Bound::AtMost(count) => counter(self.sum(node, 0), count),
                Bound::AtLeast(count) => counter(!self.counts_on(node), count),
                Bound::Any | Bound::Exactly(_) => unreachable!("such a node has no counter"),
            },
            Register::ClassCounter(class) => {
                counter(!self.class(class), self.longest_repeats[&class])
            }
        }
    }
}
