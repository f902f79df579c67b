//! Runs a netlist on 64 streams at once, one in each bit of a word.

use std::ops::Range;

use fastrand::Rng;

use super::{Bit, Cell, Netlist};
use crate::circuit::graph::Beat;

pub(crate) const LANES: usize = 64;

pub(crate) struct Simulator<'a> {
    netlist: &'a Netlist,
    /// Each cell's value and its opposite, side by side, as [`slot`] numbers them.
    values: Vec<u64>,
    /// The cells that read the arriving beat directly.
    tests: Vec<usize>,
    /// The gates that follow from those alone, and the rest.
    decoder: Vec<Product>,
    gates: Vec<Product>,
    /// The slots that the gates read, one gate after the other.
    operands: Vec<u32>,
    /// Delays of one beat: the slots of the input and the output, and the value in between.
    flip_flops: Vec<(u32, u32, u64)>,
    /// The other registers with their stages. A delay line is a ring, which `time` turns.
    registers: Vec<(usize, Vec<u64>)>,
    /// Each comparison, with the position of its counter in `registers` and the bits to find there.
    comparisons: Vec<(usize, usize, u32)>,
    time: usize,
}

/// An AND of operands. An OR is the opposite of the AND of the opposites.
struct Product {
    output: u32,
    operands: Range<u32>,
}

fn slot(bit: Bit) -> u32 {
    2 * bit.cell as u32 + u32::from(bit.inverted)
}

fn set(values: &mut [u64], slot: u32, value: u64) {
    (values[slot as usize], values[slot as usize ^ 1]) = (value, !value);
}

impl<'a> Simulator<'a> {
    /// Registers start with random contents, as they may in hardware.
    pub(crate) fn new(netlist: &'a Netlist, rng: &mut Rng) -> Self {
        let mut simulator = Self {
            netlist,
            values: netlist
                .cells
                .iter()
                .map(|_| rng.u64(..))
                .flat_map(|bits| [bits, !bits])
                .collect(),
            tests: Vec::new(),
            decoder: Vec::new(),
            gates: Vec::new(),
            operands: Vec::new(),
            flip_flops: Vec::new(),
            registers: Vec::new(),
            comparisons: Vec::new(),
            time: 0,
        };
        let mut is_decoder = Vec::new();
        for (at, (cell, _)) in netlist.cells.iter().enumerate() {
            is_decoder
                .push(!cell.is_register() && cell.inputs().iter().all(|&input| is_decoder[input]));
            simulator.add(at, is_decoder[at], rng);
        }
        simulator
    }

    fn add(&mut self, cell: usize, is_decoder: bool, rng: &mut Rng) {
        let own = slot(Bit::of(cell));
        let mut register =
            |stages: u32| self.registers.push((cell, (0..stages).map(|_| rng.u64(..)).collect()));
        match *self.netlist.cell(cell) {
            Cell::IsByte | Cell::IsEnd | Cell::Low(_) | Cell::High(_) => self.tests.push(cell),
            ref gate @ (Cell::And(ref bits) | Cell::Or(ref bits)) => {
                let (start, opposite) =
                    (self.operands.len() as u32, u32::from(matches!(gate, Cell::Or(_))));
                self.operands.extend(bits.iter().map(|&bit| slot(bit) ^ opposite));
                let product =
                    Product { output: own ^ opposite, operands: start..self.operands.len() as u32 };
                if is_decoder { &mut self.decoder } else { &mut self.gates }.push(product);
            }
            Cell::CountIs(counter, steps) => {
                let position = self.registers.partition_point(|register| register.0 < counter);
                self.comparisons.push((
                    cell,
                    position,
                    self.netlist.counter(counter).value_after(steps),
                ));
            }
            Cell::Delay { input, beats: 1 } => self.flip_flops.push((slot(input), own, 0)),
            Cell::Delay { beats, .. } => register(beats),
            Cell::Latch { .. } => register(1),
            Cell::Counter { counter, .. } => register(counter.bits),
        }
    }

    /// Takes a beat in each lane. The outputs then tell what it has matched.
    pub(crate) fn step(&mut self, beats: &[Beat; LANES]) {
        self.test(beats);
        evaluate(&self.decoder, &self.operands, &mut self.values);

        let values = &mut self.values;
        self.flip_flops.iter_mut().for_each(|(input, _, next)| *next = values[*input as usize]);
        for (cell, stages) in &mut self.registers {
            clock(self.netlist.cell(*cell), stages, self.time, values);
        }
        self.time += 1;
        self.flip_flops.iter().for_each(|&(_, output, next)| set(values, output, next));
        for (cell, stages) in &self.registers {
            set(values, slot(Bit::of(*cell)), stages[self.time % stages.len()]);
        }

        for &(cell, counter, pattern) in &self.comparisons {
            let agrees = |(&bit, at): (&u64, u32)| if pattern >> at & 1 == 1 { bit } else { !bit };
            let bits = self.registers[counter].1.iter().zip(0..).map(agrees);
            set(values, slot(Bit::of(cell)), bits.fold(!0, |all, bit| all & bit));
        }
        evaluate(&self.gates, &self.operands, values);
    }

    pub(crate) fn value(&self, bit: Bit) -> u64 {
        self.values[slot(bit) as usize]
    }

    fn test(&mut self, beats: &[Beat; LANES]) {
        // The lanes in which the beat is an end, or a byte with each value of either part.
        let (mut ends, mut low, mut high) = (0, [0u64; 32], [0u64; 32]);
        for (lane, &beat) in beats.iter().enumerate() {
            match beat {
                Beat::Byte(byte) => {
                    low[usize::from(byte % (1 << self.netlist.low_bits))] |= 1 << lane;
                    high[usize::from(byte >> self.netlist.low_bits)] |= 1 << lane;
                }
                Beat::End => ends |= 1 << lane,
                Beat::Idle => {}
            }
        }
        let selected = |mask: u32, lanes: &[u64; 32]| {
            lanes
                .iter()
                .zip(0..)
                .fold(0, |any, (lanes, at)| any | (lanes * u64::from(mask >> at & 1)))
        };
        for &cell in &self.tests {
            let value = match *self.netlist.cell(cell) {
                Cell::Low(mask) => selected(mask, &low),
                Cell::High(mask) => selected(mask, &high),
                Cell::IsByte => selected(!0, &high),
                _ => ends,
            };
            set(&mut self.values, slot(Bit::of(cell)), value);
        }
    }
}

fn evaluate(gates: &[Product], operands: &[u32], values: &mut [u64]) {
    for gate in gates {
        let read = &operands[gate.operands.start as usize..gate.operands.end as usize];
        let value = read.iter().fold(!0, |all, &slot| all & values[slot as usize]);
        set(values, gate.output, value);
    }
}

fn clock(register: &Cell, stages: &mut [u64], time: usize, values: &[u64]) {
    let value = |bit: Bit| values[slot(bit) as usize];
    match *register {
        Cell::Delay { input, .. } => stages[time % stages.len()] = value(input),
        Cell::Latch { trigger, data, gate } => {
            let loaded = value(data) & gate.map_or(!0, value);
            stages[0] = value(trigger) & loaded | value(!trigger) & stages[0];
        }
        Cell::Counter { clear, counter } => {
            let feedback = !(stages[stages.len() - 1] ^ stages[counter.tap as usize]);
            stages.rotate_right(1);
            stages[0] = feedback;
            stages.iter_mut().for_each(|bit| *bit &= value(!clear));
        }
        _ => {}
    }
}
