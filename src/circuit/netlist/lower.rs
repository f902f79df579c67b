//! Builds the netlist of a plan: the decoder, the delay lines, the counters and the latches.
//!
//! Signals depend on each other in cycles, though only through registers. So a register is made when
//! it is first read, and connected later.

use rustc_hash::FxHashMap;

use super::tidy::tidy;
use super::{Bit, Cell, Counter, Netlist, Role, decoder};
use crate::circuit::costs::Costs;
use crate::circuit::graph::{BeatSet, Bound, Gate, Logic, Network, NodeId, Repeat, Signal, Tap};

pub(crate) fn lower(network: &Network, logic: &Logic, costs: Costs) -> Netlist {
    let mut longest_streaks = FxHashMap::<BeatSet, u32>::default();
    for repeat in network.nodes.iter().filter_map(|node| node.repeat) {
        if let Bound::Exactly(count) = repeat.bound {
            let longest = longest_streaks.entry(repeat.class).or_default();
            *longest = count.max(*longest);
        }
    }
    let mut builder = Builder {
        network,
        logic,
        longest_streaks,
        netlist: Netlist { low_bits: costs.low_bits(), ..Netlist::default() },
        gates: FxHashMap::default(),
        wires: FxHashMap::default(),
        registers: FxHashMap::default(),
        unconnected: Vec::new(),
    };
    let outputs = network.outputs.iter().map(|&node| builder.tap(Tap::now(Signal::Node(node))));
    builder.netlist.outputs = outputs.collect();
    while let Some((register, cell)) = builder.unconnected.pop() {
        builder.netlist.cells[cell].0 = builder.connected(register);
    }
    tidy(builder.netlist)
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Wire {
    Signal(Signal),
    /// A node with a lower bound has been entered, and its repeat is not broken yet.
    Pending(NodeId),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Register {
    Delay(Wire, u32),
    Latch { node: NodeId, trigger: NodeId },
    NodeCounter(NodeId, Repeat),
    ClassCounter(BeatSet),
}

struct Builder<'a> {
    network: &'a Network,
    logic: &'a Logic,
    longest_streaks: FxHashMap<BeatSet, u32>,
    netlist: Netlist,
    gates: FxHashMap<Cell, Bit>,
    wires: FxHashMap<Wire, Bit>,
    registers: FxHashMap<Register, Bit>,
    unconnected: Vec<(Register, usize)>,
}

impl Builder<'_> {
    fn add(&mut self, mut cell: Cell) -> Bit {
        if let Cell::And(bits) | Cell::Or(bits) = &mut cell {
            bits.sort_unstable();
            bits.dedup();
            if let [only] = bits[..] {
                return only;
            }
        }
        *self.gates.entry(cell).or_insert_with_key(|cell| self.netlist.push(cell.clone()))
    }

    fn register(&mut self, register: Register) -> Bit {
        *self.registers.entry(register).or_insert_with(|| {
            self.unconnected.push((register, self.netlist.cells.len()));
            self.netlist.push(Cell::Or(Vec::new()))
        })
    }

    fn sum(&self, node: NodeId) -> Tap {
        self.logic.sums[node.index()]
            .expect("the plan's check found a sum for each node that is read")
    }

    fn tap(&mut self, Tap { signal, delay }: Tap) -> Bit {
        let delay = match signal {
            // The decoder works on the arriving beat, and its outputs are registered.
            Signal::Class(_) => delay + 1,
            Signal::Node(node) => match (self.network[node].trigger, self.network[node].repeat) {
                (Some(trigger), _) if delay == 1 => {
                    return self.register(Register::Latch { node, trigger });
                }
                (Some(_), _)
                | (_, Some(Repeat { bound: Bound::AtLeast(_) | Bound::AtMost(_), .. })) => delay,
                (None, _) => return self.tap(self.sum(node).delayed(delay)),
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
            return self.register(Register::Delay(wire, beats));
        }
        if let Some(&bit) = self.wires.get(&wire) {
            return bit;
        }
        let (bit, role) = self.logic(wire);
        self.netlist.cells[bit.cell].1.get_or_insert(role);
        self.wires.insert(wire, bit);
        bit
    }

    /// Recurses only as deep as the logic between two registers.
    fn logic(&mut self, wire: Wire) -> (Bit, Role) {
        match wire {
            Wire::Signal(Signal::Class(class)) => {
                let low_bits = self.netlist.low_bits;
                (decoder::test(class, low_bits, |cell| self.add(cell)), Role::Class(class))
            }
            Wire::Signal(Signal::Gate(gate)) => {
                let gate = &self.logic.gates[gate.index()];
                let (Gate::And(taps) | Gate::Or(taps)) = gate;
                let bits = taps.iter().map(|&tap| self.tap(tap)).collect();
                match gate {
                    Gate::And(_) => (self.add(Cell::And(bits)), Role::Word),
                    Gate::Or(_) => (self.add(Cell::Or(bits)), Role::State),
                }
            }
            Wire::Signal(Signal::Repeated(class, count)) => {
                let holds = self.class(class);
                (self.streak(wire, holds, Register::ClassCounter(class), count), Role::Word)
            }
            Wire::Signal(Signal::Node(node)) => (self.counted(node), Role::State),
            Wire::Pending(node) => {
                let bits = vec![self.tap(self.sum(node)), self.goes_on(node)];
                (self.add(Cell::Or(bits)), Role::State)
            }
        }
    }

    /// `holds` has held for the last `count` beats. `own` is that very signal.
    fn streak(&mut self, own: Wire, holds: Bit, counter: Register, count: u32) -> Bit {
        let counter = self.register(counter).cell;
        let is_long = vec![self.delayed(own, 1), self.add(Cell::CountIs(counter, count - 1))];
        let is_long = self.add(Cell::Or(is_long));
        self.add(Cell::And(vec![holds, is_long]))
    }

    /// A pending node takes one more beat of its repeat.
    fn goes_on(&mut self, node: NodeId) -> Bit {
        let class = self.network[node].repeat.map_or(BeatSet::NONE, |repeat| repeat.class);
        let bits = vec![self.delayed(Wire::Pending(node), 1), self.class(class)];
        self.add(Cell::And(bits))
    }

    /// A node with a counter of its own. The earliest entry decides a lower bound, and the latest an
    /// upper one, so one counter serves however the entries overlap.
    fn counted(&mut self, node: NodeId) -> Bit {
        let own = Wire::Signal(Signal::Node(node));
        match self.network[node].repeat {
            Some(repeat @ Repeat { bound: Bound::AtLeast(count), .. }) => {
                let holds = self.goes_on(node);
                self.streak(own, holds, Register::NodeCounter(node, repeat), count)
            }
            Some(repeat @ Repeat { class, bound: Bound::AtMost(count) }) => {
                let counter = self.register(Register::NodeCounter(node, repeat)).cell;
                let is_over = self.add(Cell::CountIs(counter, count));
                let stays = vec![self.delayed(own, 1), self.class(class), !is_over];
                let bits = vec![self.tap(self.sum(node)), self.add(Cell::And(stays))];
                self.add(Cell::Or(bits))
            }
            _ => unreachable!("a latch is read only through its register"),
        }
    }

    fn connected(&mut self, register: Register) -> Cell {
        let counter = |clear, steps| Cell::Counter { clear, counter: Counter::up_to(steps) };
        match register {
            Register::Delay(Wire::Signal(signal @ Signal::Node(node)), beats)
                if self.network[node].trigger.is_some() =>
            {
                Cell::Delay { input: self.tap(Tap { signal, delay: 1 }), beats: beats - 1 }
            }
            Register::Delay(wire, beats) => Cell::Delay { input: self.delayed(wire, 0), beats },
            Register::Latch { node, trigger } => {
                let trigger = self.tap(Tap::now(Signal::Node(trigger)));
                Cell::Latch { trigger, data: self.tap(self.sum(node)), gate: None }
            }
            Register::NodeCounter(node, repeat) => match repeat.bound {
                Bound::AtMost(count) => counter(self.tap(self.sum(node)), count),
                Bound::AtLeast(count) => counter(!self.goes_on(node), count),
                Bound::Any | Bound::Exactly(_) => unreachable!("such a node has no counter"),
            },
            Register::ClassCounter(class) => {
                counter(!self.class(class), self.longest_streaks[&class])
            }
        }
    }
}
