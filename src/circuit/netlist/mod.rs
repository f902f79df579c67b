//! A circuit as gates and registers: what is tested, counted and printed.
//!
//! All registers move together, once for each beat. What turns the ports into beats is the same for
//! every circuit, and is not part of the netlist.

mod counter;
mod decoder;
mod estimate;
mod lower;
mod simulate;
mod tidy;

pub(super) use counter::Counter;
pub(super) use estimate::{Estimate, estimate};
pub(super) use lower::lower;
pub(super) use simulate::{LANES, Simulator};

use crate::circuit::graph::BeatSet;

/// The output of a cell, or its opposite.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Bit {
    pub(super) cell: usize,
    pub(super) inverted: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Cell {
    /// The arriving beat is a byte.
    IsByte,
    /// The arriving beat is an end.
    IsEnd,
    /// The arriving byte's low bits select a set bit of this mask.
    Low(u32),
    /// The arriving beat is a byte, whose other bits select a set bit of this mask.
    High(u32),
    And(Vec<Bit>),
    Or(Vec<Bit>),
    /// The counter in that cell has taken so many steps.
    CountIs(usize, u32),
    Delay {
        input: Bit,
        beats: u32,
    },
    /// Where `trigger` holds, loads `data`, and `gate` if there is one. The gate goes to the
    /// flip-flop's reset pin, so that latches with the same trigger and gate need no LUT each.
    Latch {
        trigger: Bit,
        data: Bit,
        gate: Option<Bit>,
    },
    /// Counts the beats since `clear` held.
    Counter {
        clear: Bit,
        counter: Counter,
    },
}

/// What a cell stands for, from which it gets its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Class(BeatSet),
    State,
    Word,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Netlist {
    /// A gate comes after the cells that it reads. A register may read any.
    pub(super) cells: Vec<(Cell, Option<Role>)>,
    pub(super) outputs: Vec<Bit>,
    /// How many bits of the byte [`Cell::Low`] reads.
    pub(super) low_bits: u32,
}

impl Bit {
    fn of(cell: usize) -> Self {
        Self { cell, inverted: false }
    }
}

impl std::ops::Not for Bit {
    type Output = Self;

    fn not(self) -> Self {
        Self { inverted: !self.inverted, ..self }
    }
}

impl Cell {
    pub(super) fn is_register(&self) -> bool {
        matches!(self, Self::Delay { .. } | Self::Latch { .. } | Self::Counter { .. })
    }

    /// The cells that it reads.
    fn inputs_mut(&mut self) -> Vec<&mut usize> {
        match self {
            Self::IsByte | Self::IsEnd | Self::Low(_) | Self::High(_) => Vec::new(),
            Self::And(bits) | Self::Or(bits) => bits.iter_mut().map(|bit| &mut bit.cell).collect(),
            Self::CountIs(counter, _) => vec![counter],
            Self::Delay { input, .. } | Self::Counter { clear: input, .. } => vec![&mut input.cell],
            Self::Latch { trigger, data, gate } => {
                [trigger, data].into_iter().chain(gate).map(|bit| &mut bit.cell).collect()
            }
        }
    }

    pub(super) fn inputs(&self) -> Vec<usize> {
        self.clone().inputs_mut().into_iter().map(|cell| *cell).collect()
    }
}

impl Netlist {
    pub(super) fn cell(&self, cell: usize) -> &Cell {
        &self.cells[cell].0
    }

    /// The counter that a comparison reads.
    pub(super) fn counter(&self, cell: usize) -> Counter {
        match *self.cell(cell) {
            Cell::Counter { counter, .. } => counter,
            _ => unreachable!("only counters are compared"),
        }
    }

    fn push(&mut self, cell: Cell) -> Bit {
        self.cells.push((cell, None));
        Bit::of(self.cells.len() - 1)
    }

    /// For each cell, how many cells and outputs read it.
    fn fan_outs(&self) -> Vec<u32> {
        let mut fan_outs = vec![0; self.cells.len()];
        let read = self.cells.iter().flat_map(|(cell, _)| cell.inputs());
        read.chain(self.outputs.iter().map(|bit| bit.cell)).for_each(|cell| fan_outs[cell] += 1);
        fan_outs
    }
}
