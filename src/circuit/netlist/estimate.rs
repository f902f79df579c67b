//! Estimates the LUTs and flip-flops that synthesis will make of a netlist.
//!
//! Gates are mapped to LUTs as in the Chortle mapper. A gate with only one reader becomes part of
//! that reader's LUT if their inputs fit together, and a wide gate is packed into LUTs as into bins.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use smallvec::smallvec;

use super::{Bit, Cell, CellId, Inputs, Netlist};
use crate::circuit::costs::Costs;
use crate::circuit::report::Resources;
use crate::circuit::tuning::netlist::{OPEN_LUTS, SPLIT_PERCENT};

#[derive(Clone, Copy)]
pub(crate) struct Estimate {
    pub(crate) resources: Resources,
    /// The LUTs and the flip-flops as one figure, by which circuits are compared.
    pub(crate) cost: f32,
}

pub(crate) fn estimate(netlist: &Netlist, costs: Costs) -> Estimate {
    let fan_outs = netlist.fan_outs();
    let is_private_gate = |bit: Bit| fan_outs[bit.cell.index()] == 1 && netlist[bit.cell].is_gate();
    let mut mapper = Mapper { size: costs.lut_inputs, luts: 0, last_id: netlist.cells.len() };
    // For each cell that is a gate, the inputs of its last LUT.
    let mut last_luts: Vec<Inputs> = Vec::new();
    // A packed flip-flop is the only reader of a LUT, so the two fit into one logic cell.
    let (mut register_luts, mut flip_flops, mut packed) = (0, 0, 0);
    // Each distinct enable or reset signal takes a LUT, in which it is combined with `step`.
    let mut controls = BTreeSet::new();
    for (cell, _) in &netlist.cells {
        let mut parts = Vec::new();
        match *cell {
            Cell::Input(_) => {}
            Cell::Lookup { .. } => parts.push(cell.inputs()),
            Cell::And(ref bits) | Cell::Or(ref bits) => {
                for &bit in bits {
                    let inputs = &last_luts[bit.cell.index()];
                    let is_merged = is_private_gate(bit) && !inputs.is_empty();
                    mapper.luts -= u64::from(is_merged);
                    parts.push(if is_merged { inputs.clone() } else { smallvec![bit.cell] });
                }
            }
            Cell::CountIs(counter, _) => {
                parts.extend(
                    (0..netlist.lfsr(counter).bits).map(|_| smallvec![mapper.new_signal()]),
                );
            }
            Cell::FlipFlop(input) | Cell::Register { input, .. } => {
                flip_flops += 1;
                packed += u64::from(is_private_gate(input));
            }
            Cell::Delay { input, beats } => {
                let (luts, stages) = costs.delay_parts(beats);
                register_luts += u64::from(luts);
                flip_flops += u64::from(stages);
                packed += u64::from(luts == 0 && is_private_gate(input));
            }
            Cell::Latch { trigger, data, gate } => {
                controls.extend([(trigger, None), (trigger, gate)]);
                flip_flops += 1;
                packed += u64::from(is_private_gate(data));
            }
            Cell::Counter { clear, lfsr } => {
                controls.insert((clear, None));
                register_luts += 1;
                flip_flops += u64::from(lfsr.bits);
                packed += 1;
            }
        }
        last_luts.push(mapper.pack(parts));
    }
    let split = if costs.has_shift_registers { mapper.luts * SPLIT_PERCENT / 100 } else { 0 };
    let luts = register_luts + mapper.luts + split + controls.len() as u64;
    let paid = flip_flops - if costs.has_shift_registers { 0 } else { packed };
    let cost = luts as f32 + paid as f32 * costs.flip_flop;
    Estimate { resources: Resources { luts, flip_flops }, cost }
}

struct Mapper {
    /// The inputs of one LUT.
    size: usize,
    luts: u64,
    last_id: usize,
}

impl Mapper {
    /// An id for a signal that is no cell of the netlist.
    fn new_signal(&mut self) -> CellId {
        self.last_id += 1;
        CellId::new(self.last_id)
    }

    /// Counts the LUTs of a gate, and gives the inputs of the last one. Each of the gate's `parts`
    /// is a set of inputs that must stay together in one LUT.
    fn pack(&mut self, mut parts: Vec<Inputs>) -> Inputs {
        while !parts.is_empty() {
            parts.sort_by_key(|part| Reverse(part.len()));
            let mut bins: Vec<Inputs> = Vec::new();
            for part in parts {
                let added =
                    |bin: &[CellId]| part.iter().filter(|input| !bin.contains(input)).count();
                let mut open = bins.iter_mut().rev().take(OPEN_LUTS);
                match open.find(|bin| bin.len() + added(bin) <= self.size) {
                    Some(bin) => {
                        bin.extend(part);
                        bin.sort_unstable();
                        bin.dedup();
                    }
                    None => bins.push(part),
                }
            }
            // The fuller half of the bins become LUTs. Their outputs are packed in the next round,
            // into the room that the other bins have left.
            bins.sort_by_key(Inputs::len);
            let full = bins.split_off(bins.len().div_ceil(2).min(bins.len() - 1));
            self.luts += full.len() as u64;
            if bins.is_empty() {
                return full.into_iter().flatten().collect();
            }
            parts = bins;
            parts.extend(full.iter().map(|_| smallvec![self.new_signal()]));
        }
        Inputs::new()
    }
}
