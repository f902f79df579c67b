//! Runs 64 copies of a netlist at once. Each signal is a `u64` with one bit for each copy, and each
//! copy reads a stream of its own.

use std::collections::VecDeque;
use std::ops::Range;

use fastrand::Rng;

use crate::base::bits::ones;
use crate::circuit::netlist::{Bit, Cell, CellId, InputPort, Netlist};

pub(super) const STREAMS: usize = 64;

/// What a stream puts on the input ports for one clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Clock {
    Reset,
    /// `valid` is low.
    Pause,
    Byte(u8),
    End,
}

impl Clock {
    pub(super) fn byte(self) -> Option<u8> {
        if let Self::Byte(byte) = self { Some(byte) } else { None }
    }

    /// The level of a port, or `None` where the contract leaves it open.
    fn level(self, port: InputPort) -> Option<bool> {
        match (port, self) {
            (InputPort::Other(_), _) => unreachable!("a matcher has no other port"),
            (InputPort::Reset, _) => Some(self == Self::Reset),
            (_, Self::Reset) => None,
            (InputPort::Valid, _) => Some(self != Self::Pause),
            (_, Self::Pause) => None,
            (InputPort::Last, _) => Some(self == Self::End),
            (InputPort::Data(bit), _) => self.byte().map(|byte| byte >> bit & 1 == 1),
        }
    }
}

/// A bit for each stream, which is set if its clock passes the test.
pub(super) fn streams_where(clocks: &[Clock], mut test: impl FnMut(Clock) -> bool) -> u64 {
    clocks.iter().rev().fold(0, |bits, &clock| bits << 1 | u64::from(test(clock)))
}

/// The value of every cell and of its negation, side by side, so that reading either is one load.
#[derive(Default)]
struct Values(Vec<u64>);

/// A position in [`Values`].
type Slot = u32;

fn slot(bit: Bit) -> Slot {
    2 * bit.cell.0 + u32::from(bit.inverted)
}

impl Values {
    fn get(&self, bit: Bit) -> u64 {
        self.0[slot(bit) as usize]
    }

    fn set(&mut self, slot: Slot, value: u64) {
        (self.0[slot as usize], self.0[slot as usize ^ 1]) = (value, !value);
    }
}

/// `chosen` in the streams where `condition` is high, and `other` in the rest.
fn select(condition: u64, chosen: u64, other: u64) -> u64 {
    condition & chosen | !condition & other
}

struct Clocked {
    input: Slot,
    enable: Option<Bit>,
    reset: Option<Bit>,
    output: Slot,
    next: u64,
}

/// Gates and single stages of delay lines are nearly all of the cells, so they have flat lists.
#[derive(Default)]
pub(super) struct Simulator<'a> {
    step: CellId,
    rng: Rng,
    values: Values,
    inputs: Vec<(CellId, InputPort)>,
    /// The look-ups read only registers, and so are evaluated first.
    lookups: Vec<(CellId, &'a Cell)>,
    /// Each AND gate's output, and its range of `operands`. An OR is a negated AND of negations.
    gates: Vec<(Slot, Range<u32>)>,
    operands: Vec<Slot>,
    /// Each delay of one beat: its input, its output, and what it is about to load.
    single_delays: Vec<(Slot, Slot, u64)>,
    /// The flip-flops of the modules around a matcher.
    clocked: Vec<Clocked>,
    /// The other registers, sorted by cell, with their stages from the input to the output.
    registers: Vec<(CellId, &'a Cell, VecDeque<u64>)>,
    /// Each comparison, with its counter's position in `registers` and the value to look for.
    comparisons: Vec<(CellId, usize, u32)>,
}

impl<'a> Simulator<'a> {
    /// Registers start with random contents, as they may in hardware.
    pub(super) fn new(netlist: &'a Netlist, mut rng: Rng) -> Self {
        let values = netlist.ids().map(|_| rng.u64(..)).flat_map(|bits| [bits, !bits]).collect();
        let mut simulator =
            Self { step: netlist.step, rng, values: Values(values), ..Self::default() };
        netlist.ids().for_each(|id| simulator.add(netlist, id));
        simulator
    }

    fn add(&mut self, netlist: &'a Netlist, id: CellId) {
        let cell = &netlist[id];
        let mut register = |stages: u32| {
            self.registers.push((id, cell, (0..stages).map(|_| self.rng.u64(..)).collect()))
        };
        match *cell {
            Cell::Input(port) => self.inputs.push((id, port)),
            Cell::Lookup { .. } => self.lookups.push((id, cell)),
            Cell::Register { input, enable, reset } => {
                let (input, output) = (slot(input), slot(id.into()));
                self.clocked.push(Clocked { input, enable, reset, output, next: 0 });
            }
            Cell::And(ref bits) | Cell::Or(ref bits) => {
                let as_and = |bit: Bit| slot(if matches!(cell, Cell::Or(_)) { !bit } else { bit });
                let start = self.operands.len() as u32;
                self.operands.extend(bits.iter().copied().map(as_and));
                self.gates.push((as_and(id.into()), start..self.operands.len() as u32));
            }
            Cell::CountIs(counter, steps) => {
                let position = self.registers.partition_point(|&(other, ..)| other < counter);
                self.comparisons.push((id, position, netlist.lfsr(counter).value_after(steps)));
            }
            Cell::Delay { input, beats: 1 } => {
                self.single_delays.push((slot(input), slot(id.into()), 0))
            }
            Cell::Delay { beats, .. } => register(beats),
            Cell::FlipFlop(_) | Cell::Latch { .. } => register(1),
            Cell::Counter { lfsr, .. } => register(lfsr.bits),
        }
    }

    /// Drives a matcher's input ports. A port that is left open gets random bits.
    pub(super) fn apply(&mut self, clocks: &[Clock; STREAMS]) {
        for &(id, port) in &self.inputs {
            let value =
                streams_where(clocks, |it| it.level(port).unwrap_or_else(|| self.rng.bool()));
            self.values.set(slot(id.into()), value);
        }
    }

    /// Drives one input, which keeps its value until it is driven again.
    pub(super) fn drive(&mut self, input: Bit, value: u64) {
        self.values.set(slot(input), value);
    }

    /// Evaluates all gates.
    pub(super) fn settle(&mut self) {
        // All look-ups have one of a few indices, so each index is decoded only once.
        let mut decoded: Vec<(&[Bit], Vec<u64>)> = Vec::new();
        for &(id, cell) in &self.lookups {
            let &Cell::Lookup { ref index, table, enable } = cell else { continue };
            let at = decoded.iter().position(|(known, _)| known == index).unwrap_or_else(|| {
                decoded.push((index, decode(index, &self.values)));
                decoded.len() - 1
            });
            let value = ones(table.into()).fold(0, |streams, entry| streams | decoded[at].1[entry]);
            self.values.set(slot(id.into()), value & enable.map_or(!0, |bit| self.values.get(bit)));
        }
        for &(id, counter, wanted) in &self.comparisons {
            let agrees = |(at, &bit): (usize, &u64)| if wanted >> at & 1 == 1 { bit } else { !bit };
            let bits = self.registers[counter].2.iter().enumerate().map(agrees);
            self.values.set(slot(id.into()), bits.fold(!0, |all, bit| all & bit));
        }
        for (output, operands) in &self.gates {
            let operands = &self.operands[operands.start as usize..operands.end as usize];
            let value = operands.iter().fold(!0, |all, &slot| all & self.values.0[slot as usize]);
            self.values.set(*output, value);
        }
    }

    pub(super) fn value(&self, bit: Bit) -> u64 {
        self.values.get(bit)
    }

    /// The rising edge of the clock. All registers read their inputs before any output changes.
    pub(super) fn tick(&mut self) {
        let (values, step) = (&self.values, self.value(self.step.into()));
        for (input, output, next) in &mut self.single_delays {
            *next = select(step, values.0[*input as usize], values.0[*output as usize]);
        }
        for Clocked { input, enable, reset, output, next } in &mut self.clocked {
            let enable = enable.map_or(!0, |bit| values.get(bit));
            let loaded = select(enable, values.0[*input as usize], values.0[*output as usize]);
            *next = loaded & reset.map_or(!0, |bit| !values.get(bit));
        }
        for (_, cell, stages) in &mut self.registers {
            match **cell {
                Cell::FlipFlop(input) => stages[0] = values.get(input),
                Cell::Delay { input, .. } => shift(stages, values.get(input), step),
                Cell::Latch { trigger, data, gate } => {
                    let loaded = values.get(data) & gate.map_or(!0, |bit| values.get(bit));
                    stages[0] = select(step & values.get(trigger), loaded, stages[0]);
                }
                Cell::Counter { clear, lfsr } => {
                    shift(stages, !(stages[stages.len() - 1] ^ stages[lfsr.tap as usize]), step);
                    stages.iter_mut().for_each(|stage| *stage &= !(step & values.get(clear)));
                }
                _ => unreachable!("no other cell is a register"),
            }
        }
        self.single_delays.iter().for_each(|&(_, output, next)| self.values.set(output, next));
        self.clocked.iter().for_each(|it| self.values.set(it.output, it.next));
        for &(id, _, ref stages) in &self.registers {
            self.values.set(slot(id.into()), stages[stages.len() - 1]);
        }
    }
}

/// Shifts `input` into the stages, in the streams in which `enable` is high.
fn shift(stages: &mut VecDeque<u64>, mut input: u64, enable: u64) {
    if enable == !0 {
        stages.pop_back();
        stages.push_front(input);
    } else {
        for stage in stages {
            (*stage, input) = (select(enable, input, *stage), *stage);
        }
    }
}

/// For each value that `index` can have, the streams in which it has that value.
fn decode(index: &[Bit], values: &Values) -> Vec<u64> {
    let mut streams = vec![!0; 1 << index.len()];
    for (at, &bit) in index.iter().enumerate() {
        for (value, streams) in streams.iter_mut().enumerate() {
            *streams &= values.get(if value >> at & 1 == 1 { bit } else { !bit });
        }
    }
    streams
}
