//! Runs a netlist on 64 streams at once, one in each bit of a word.

use fastrand::Rng;

use super::{Bit, Cell, Netlist};
use crate::verify::circuit::Beat;

pub(crate) const LANES: usize = 64;

pub(crate) struct Simulator<'a> {
    netlist: &'a Netlist,
    values: Vec<u64>,
    /// The stages of each register. A delay line is a ring, which `time` turns.
    stages: Vec<Vec<u64>>,
    /// For each comparison, the value of its counter's bits.
    patterns: Vec<u32>,
    decoder: Vec<usize>,
    gates: Vec<usize>,
    registers: Vec<usize>,
    arriving: Arriving,
    time: usize,
}

/// The lanes in which the arriving beat is an end, or a byte with each value of either part.
#[derive(Default)]
struct Arriving {
    ends: u64,
    low: [u64; 32],
    high: [u64; 32],
}

impl Arriving {
    fn new(beats: &[Beat; LANES], low_bits: u32) -> Self {
        let mut arriving = Self::default();
        for (lane, &beat) in beats.iter().enumerate() {
            match beat {
                Beat::Byte(byte) => {
                    arriving.low[usize::from(byte % (1 << low_bits))] |= 1 << lane;
                    arriving.high[usize::from(byte >> low_bits)] |= 1 << lane;
                }
                Beat::End => arriving.ends |= 1 << lane,
                Beat::Gap => {}
            }
        }
        arriving
    }
}

impl<'a> Simulator<'a> {
    /// Registers start with random contents, as they may in hardware.
    pub(crate) fn new(netlist: &'a Netlist, rng: &mut Rng) -> Self {
        let cells = netlist.cells.iter().map(|cell| &cell.0);
        let stages = cells.clone().map(|cell| match *cell {
            Cell::Delay { beats, .. } => beats,
            Cell::Counter { counter, .. } => counter.bits,
            Cell::Latch { .. } => 1,
            _ => 0,
        });
        let patterns = cells.clone().map(|cell| match *cell {
            Cell::CountIs(counter, steps) => netlist.counter(counter).value_after(steps),
            _ => 0,
        });
        let mut simulator = Self {
            netlist,
            stages: stages.map(|count| (0..count).map(|_| rng.u64(..)).collect()).collect(),
            values: cells.clone().map(|_| rng.u64(..)).collect(),
            patterns: patterns.collect(),
            decoder: Vec::new(),
            gates: Vec::new(),
            registers: Vec::new(),
            arriving: Arriving::default(),
            time: 0,
        };
        let mut reads_the_beat = vec![false; netlist.cells.len()];
        for (at, cell) in cells.enumerate() {
            if cell.is_register() {
                simulator.registers.push(at);
                continue;
            }
            reads_the_beat[at] = cell.inputs().iter().all(|&input| reads_the_beat[input]);
            if reads_the_beat[at] { &mut simulator.decoder } else { &mut simulator.gates }.push(at);
        }
        simulator
    }

    /// Takes a beat in each lane. The outputs then tell what it has matched.
    pub(crate) fn step(&mut self, beats: &[Beat; LANES]) {
        self.arriving = Arriving::new(beats, self.netlist.low_bits);
        for &cell in &self.decoder {
            self.values[cell] = self.gate(cell);
        }
        for at in 0..self.registers.len() {
            self.clock(self.registers[at]);
        }
        self.time += 1;
        for &cell in &self.registers {
            let stages = &self.stages[cell];
            self.values[cell] =
                stages[if stages.len() == 1 { 0 } else { self.time % stages.len() }];
        }
        for &cell in &self.gates {
            self.values[cell] = self.gate(cell);
        }
    }

    pub(crate) fn value(&self, bit: Bit) -> u64 {
        if bit.inverted { !self.values[bit.cell] } else { self.values[bit.cell] }
    }

    fn gate(&self, cell: usize) -> u64 {
        let selected = |mask: u32, lanes: &[u64; 32]| {
            lanes
                .iter()
                .zip(0..)
                .fold(0, |any, (lanes, at)| any | (lanes * u64::from(mask >> at & 1)))
        };
        match *self.netlist.cell(cell) {
            Cell::IsByte => selected(!0, &self.arriving.high),
            Cell::IsEnd => self.arriving.ends,
            Cell::Low(mask) => selected(mask, &self.arriving.low),
            Cell::High(mask) => selected(mask, &self.arriving.high),
            Cell::And(ref bits) => bits.iter().fold(!0, |all, &bit| all & self.value(bit)),
            Cell::Or(ref bits) => bits.iter().fold(0, |any, &bit| any | self.value(bit)),
            Cell::CountIs(counter, _) => {
                self.stages[counter].iter().zip(0..).fold(!0, |all, (&bit, at)| {
                    all & if self.patterns[cell] >> at & 1 == 1 { bit } else { !bit }
                })
            }
            Cell::Delay { .. } | Cell::Latch { .. } | Cell::Counter { .. } => self.values[cell],
        }
    }

    fn clock(&mut self, cell: usize) {
        match *self.netlist.cell(cell) {
            Cell::Delay { input, beats } => {
                let oldest = if beats == 1 { 0 } else { self.time % beats as usize };
                self.stages[cell][oldest] = self.value(input);
            }
            Cell::Latch { trigger, data, gate } => {
                let loaded = self.value(data) & gate.map_or(!0, |gate| self.value(gate));
                let trigger = self.value(trigger);
                self.stages[cell][0] = trigger & loaded | !trigger & self.stages[cell][0];
            }
            Cell::Counter { clear, counter } => {
                let keep = !self.value(clear);
                let bits = &mut self.stages[cell];
                let feedback = !(bits[bits.len() - 1] ^ bits[counter.tap as usize]);
                bits.rotate_right(1);
                bits[0] = feedback;
                bits.iter_mut().for_each(|bit| *bit &= keep);
            }
            _ => {}
        }
    }
}
