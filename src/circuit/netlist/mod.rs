//! A whole circuit as gates and registers, from its input ports to its output ports. This one value
//! is what is estimated, simulated and printed.

mod builder;
mod decoder;
mod elaborate;
mod estimate;
mod lfsr;
mod lower;
mod ports;
mod tidy;

pub(super) use elaborate::{Elaborated, elaborate};
pub(super) use estimate::{Estimate, estimate};
pub(super) use lfsr::Lfsr;
pub(super) use lower::lower;
pub(super) use ports::LATENCY;

use smallvec::{SmallVec, smallvec};

use super::graph::BeatSet;
use crate::automata::index_type;

index_type! {
    /// A position in [`Netlist::cells`].
    CellId
}

/// The cells that a cell or a LUT reads.
type Inputs = SmallVec<[CellId; 6]>;

/// The output of a cell, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Bit {
    pub(super) cell: CellId,
    pub(super) inverted: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum InputPort {
    Reset,
    Valid,
    Last,
    /// One bit of the byte.
    Data(u8),
    /// One wire into a module around the matcher. The number only tells it from the others.
    Other(u32),
}

/// A port, a gate or a register. Except for a `FlipFlop` or a `Register`, a register changes only on
/// the clocks on which [`Netlist::step`] is high, so it counts time in beats.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Cell {
    /// One wire of an input port.
    Input(InputPort),
    /// Without operands, it is the constant 1.
    And(Vec<Bit>),
    /// Without operands, it is the constant 0.
    Or(Vec<Bit>),
    /// The bit of `table` that `index` selects, or 0 while `enable` is low. The index starts with its
    /// lowest bit. This gate reads only registers.
    Lookup { index: Vec<Bit>, table: u32, enable: Option<Bit> },
    /// Whether the `Counter` in that cell has made this many steps.
    CountIs(CellId, u32),
    /// Loads its input on every clock.
    FlipFlop(Bit),
    /// A flip-flop of a module around the matcher. It loads 0 while `reset` is high, and otherwise its
    /// input while `enable` is high.
    Register { input: Bit, enable: Option<Bit>, reset: Option<Bit> },
    /// A shift register: its input as it was so many beats ago.
    Delay { input: Bit, beats: u32 },
    /// A flip-flop that loads `data & gate` when `trigger` is high. The `gate` goes to the reset pin,
    /// so that latches with the same trigger and gate do not need a LUT each for the AND.
    Latch { trigger: Bit, data: Bit, gate: Option<Bit> },
    /// Counts the beats since `clear` was last high.
    Counter { clear: Bit, lfsr: Lfsr },
}

/// What a cell stands for, which decides its name in the Verilog.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Named(&'static str),
    /// One bit of the arriving byte.
    DataBit(u8),
    Class(BeatSet),
    State,
    Path,
}

#[derive(Clone, Debug)]
pub(super) struct Netlist {
    /// A gate comes after all cells that it reads. A register may read any cell.
    pub(super) cells: Vec<(Cell, Option<Role>)>,
    /// The register that is high while a beat is arriving.
    pub(super) step: CellId,
    /// The output ports. `done` is a register. In an [`Elaborated`] module, `hits` has all outputs, and
    /// `step` and `done` are those of its matcher, or the constant 0 if it has none.
    pub(super) hits: Vec<Bit>,
    pub(super) done: CellId,
}

impl From<CellId> for Bit {
    fn from(cell: CellId) -> Self {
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
    pub(super) fn is_gate(&self) -> bool {
        matches!(self, Self::And(_) | Self::Or(_) | Self::Lookup { .. } | Self::CountIs(..))
    }

    /// The cells that it reads.
    fn inputs_mut(&mut self) -> Vec<&mut CellId> {
        let bits: Vec<&mut Bit> = match self {
            Self::Input(_) => Vec::new(),
            Self::CountIs(counter, _) => return vec![counter],
            Self::And(bits) | Self::Or(bits) => bits.iter_mut().collect(),
            Self::Lookup { index, enable, .. } => index.iter_mut().chain(enable).collect(),
            Self::FlipFlop(bit)
            | Self::Delay { input: bit, .. }
            | Self::Counter { clear: bit, .. } => vec![bit],
            Self::Register { input, enable, reset } => {
                [input].into_iter().chain(enable).chain(reset).collect()
            }
            Self::Latch { trigger, data, gate } => {
                [trigger, data].into_iter().chain(gate).collect()
            }
        };
        bits.into_iter().map(|bit| &mut bit.cell).collect()
    }

    /// The same cells as [`Self::inputs_mut`].
    fn inputs(&self) -> Inputs {
        match self {
            // Nearly all cells are of these kinds, which need no copy.
            Self::And(bits) | Self::Or(bits) => bits.iter().map(|bit| bit.cell).collect(),
            Self::Delay { input, .. } => smallvec![input.cell],
            _ => self.clone().inputs_mut().into_iter().map(|cell| *cell).collect(),
        }
    }
}

impl Netlist {
    pub(super) fn ids(&self) -> impl Iterator<Item = CellId> + use<> {
        (0..self.cells.len()).map(CellId::new)
    }

    /// The shift register of a `Counter`.
    pub(super) fn lfsr(&self, counter: CellId) -> Lfsr {
        match self[counter] {
            Cell::Counter { lfsr, .. } => lfsr,
            _ => unreachable!("only counters are compared"),
        }
    }

    /// For each cell, how many cells and bits of `hit` read it.
    fn fan_outs(&self) -> Vec<u32> {
        let mut fan_outs = vec![0; self.cells.len()];
        let read = self.cells.iter().flat_map(|(cell, _)| cell.inputs());
        read.chain(self.hits.iter().map(|bit| bit.cell)).for_each(|it| fan_outs[it.index()] += 1);
        fan_outs
    }
}

impl std::ops::Index<CellId> for Netlist {
    type Output = Cell;

    fn index(&self, id: CellId) -> &Cell {
        &self.cells[id.index()].0
    }
}
