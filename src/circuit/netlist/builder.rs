//! Collects the cells of a netlist, and makes each distinct gate only once.
//!
//! Signals depend on each other in cycles, but only through registers. So a register can be declared
//! first, for gates to read, and be connected to its own inputs later.

use rustc_hash::FxHashMap;

use super::{Bit, Cell, CellId, InputPort, Netlist, Role};

#[derive(Default)]
pub(super) struct Builder {
    /// A register that is only declared has no cell yet.
    cells: Vec<(Option<Cell>, Option<Role>)>,
    known: FxHashMap<Cell, Bit>,
}

impl Builder {
    pub(super) fn add(&mut self, mut cell: Cell) -> Bit {
        if let Cell::And(bits) | Cell::Or(bits) = &mut cell {
            bits.sort_unstable();
            bits.dedup();
            if let [only] = bits[..] {
                return only;
            }
        }
        *self.known.entry(cell).or_insert_with_key(|cell| {
            self.cells.push((Some(cell.clone()), None));
            CellId::new(self.cells.len() - 1).into()
        })
    }

    pub(super) fn and(&mut self, bits: impl IntoIterator<Item = Bit>) -> Bit {
        self.add(Cell::And(Vec::from_iter(bits)))
    }

    pub(super) fn or(&mut self, bits: impl IntoIterator<Item = Bit>) -> Bit {
        self.add(Cell::Or(Vec::from_iter(bits)))
    }

    pub(super) fn declare_register(&mut self) -> CellId {
        self.cells.push((None, None));
        CellId::new(self.cells.len() - 1)
    }

    pub(super) fn connect(&mut self, register: CellId, cell: Cell) {
        self.cells[register.index()].0 = Some(cell);
    }

    /// Copies in the cells of another netlist, with the given cells in place of its input ports.
    /// Gives the new id of each.
    pub(super) fn include(
        &mut self,
        other: &Netlist,
        port: impl Fn(InputPort) -> CellId,
    ) -> Vec<CellId> {
        let new_id = |id| match other[id] {
            Cell::Input(input) => port(input),
            _ => self.declare_register(),
        };
        let ids: Vec<CellId> = other.ids().map(new_id).collect();
        for id in other.ids().filter(|&id| !matches!(other[id], Cell::Input(_))) {
            let mut cell = other[id].clone();
            cell.inputs_mut().into_iter().for_each(|input| *input = ids[input.index()]);
            self.connect(ids[id.index()], cell);
        }
        ids
    }

    /// Gives a cell its role, unless it has one already.
    pub(super) fn name(&mut self, bit: Bit, role: Role) -> Bit {
        self.cells[bit.cell.index()].1.get_or_insert(role);
        bit
    }

    pub(super) fn finish(self, step: CellId, hits: Vec<Bit>, done: CellId) -> Netlist {
        let cells = self.cells.into_iter();
        let cells = cells.map(|(cell, role)| (cell.expect("every register is connected"), role));
        Netlist { cells: cells.collect(), step, hits, done }
    }
}
