//! Runs the lanes and the module around them, with their memories.
//!
//! All lanes are copies of one netlist, so one [`Simulator`] runs up to 64 of them, each as one of its
//! streams. The module around them uses only stream 0 of a simulator of its own.

use fastrand::Rng;

use super::simulator::{STREAMS, Simulator};
use crate::base::bits::{low_bits, ones};
use crate::circuit::lanes::Lanes;
use crate::circuit::netlist::Elaborated;
use crate::circuit::rtl::{Connection, Direction, Memory, Wires};

pub(super) struct Machine<'a> {
    top: Copies<'a>,
    lanes: Vec<Copies<'a>>,
    /// Each connection of the lanes, with the port of a lane that it leads to.
    connections: Vec<(Connection, Wires)>,
}

impl<'a> Machine<'a> {
    /// Registers and memories start with random contents.
    pub(super) fn new(design: &'a Lanes, rng: &mut Rng) -> Self {
        let (count, lane) = (design.shape.lanes, &design.lane);
        let lanes = (0..count).step_by(STREAMS).map(|first| Copies::new(lane, count - first, rng));
        let lanes = lanes.collect();
        let connections = design.top.module.connections().map(|it| (*it, lane.module.net(it.port)));
        Self { top: Copies::new(&design.top, 1, rng), lanes, connections: connections.collect() }
    }

    /// Drives an input port of up to 64 bits, or a part of one.
    pub(super) fn drive(&mut self, port: Wires, value: u64) {
        self.top.drive(port, |bit| value >> bit & 1);
    }

    pub(super) fn read(&self, port: Wires) -> usize {
        self.top.number(port, 0)
    }

    /// Evaluates all gates. Every wire between a lane and the rest comes straight from a register, so
    /// those wires can be copied first.
    pub(super) fn settle(&mut self) {
        let top = &mut self.top;
        for (first, lanes) in (0..).step_by(STREAMS).zip(&mut self.lanes) {
            for &(Connection { direction, wires, is_shared, .. }, port) in &self.connections {
                let own = |lane: usize| {
                    wires.part((first + lane) * port.width..(first + lane + 1) * port.width)
                };
                let copies = lanes.used;
                match direction {
                    Direction::Input if is_shared => {
                        lanes.drive(port, |bit| (top.value(wires, bit) & 1).wrapping_neg());
                    }
                    Direction::Input => lanes.drive(port, |bit| {
                        ones(copies).map(|lane| (top.value(own(lane), bit) & 1) << lane).sum()
                    }),
                    Direction::Output => ones(copies).for_each(|lane| {
                        top.drive(own(lane), |bit| lanes.value(port, bit) >> lane & 1);
                    }),
                }
            }
        }
        self.all().for_each(|copies| copies.simulator.settle());
    }

    /// The rising edge of the clock.
    pub(super) fn tick(&mut self) {
        self.all().for_each(Copies::tick);
    }

    fn all(&mut self) -> impl Iterator<Item = &mut Copies<'a>> {
        self.lanes.iter_mut().chain([&mut self.top])
    }
}

/// Up to 64 copies of one module.
struct Copies<'a> {
    design: &'a Elaborated,
    simulator: Simulator<'a>,
    /// A bit for each stream that is a copy.
    used: u64,
    rams: Vec<Ram>,
}

/// Like every signal, each stored bit is a `u64` with one bit for each copy.
struct Ram {
    ports: Memory,
    output: Wires,
    words: Vec<Vec<u64>>,
    last_read: Vec<u64>,
}

impl<'a> Copies<'a> {
    fn new(design: &'a Elaborated, count: usize, rng: &mut Rng) -> Self {
        let simulator = Simulator::new(&design.netlist, rng.fork());
        let ram = |(output, ports): (Wires, Memory)| {
            let mut word = || Vec::from_iter((0..output.width).map(|_| rng.u64(..)));
            let words = (0..ports.words()).map(|_| word()).collect();
            Ram { ports, output, words, last_read: word() }
        };
        let rams = design.module.memories().map(ram).collect();
        Self { design, simulator, used: low_bits(count), rams }
    }

    fn value(&self, wires: Wires, bit: usize) -> u64 {
        self.simulator.value(self.design.bits(wires)[bit])
    }

    fn number(&self, wires: Wires, copy: usize) -> usize {
        (0..wires.width).map(|bit| ((self.value(wires, bit) >> copy & 1) as usize) << bit).sum()
    }

    fn drive(&mut self, wires: Wires, value: impl Fn(usize) -> u64) {
        for (bit, &input) in self.design.bits(wires).iter().enumerate() {
            self.simulator.drive(input, value(bit));
        }
    }

    fn tick(&mut self) {
        let mut rams = std::mem::take(&mut self.rams);
        for Ram { ports: Memory { input, write, read }, words, last_read, .. } in &mut rams {
            for copy in ones(self.value(read.enable, 0) & self.used) {
                let word = &words[self.number(read.address, copy)];
                store(last_read, copy, |bit| word[bit]);
            }
            for copy in ones(self.value(write.enable, 0) & self.used) {
                let word = &mut words[self.number(write.address, copy)];
                store(word, copy, |bit| self.value(*input, bit));
            }
        }
        self.simulator.tick();
        rams.iter().for_each(|ram| self.drive(ram.output, |bit| ram.last_read[bit]));
        self.rams = rams;
    }
}

/// Overwrites the part of `word` that belongs to one copy.
fn store(word: &mut [u64], copy: usize, value: impl Fn(usize) -> u64) {
    for (bit, stored) in word.iter_mut().enumerate() {
        *stored ^= (*stored ^ value(bit)) & 1 << copy;
    }
}
