//! Estimates the LUTs and flip-flops that synthesis will make of a netlist.
//!
//! Gates are mapped as in Chortle: a gate with one reader joins that reader's LUT if the inputs fit,
//! and a wide gate packs its inputs into LUTs as into bins.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::{Cell, Netlist};
use crate::circuit::costs::Costs;
use crate::circuit::report::Resources;
use crate::circuit::tuning::netlist::{OPEN_LUTS, SPLIT_PERCENT};

/// The byte, two flags for the kind of beat, `step` and `done`, and their logic.
const PORT_FLIP_FLOPS: u64 = 12;
const PORT_LUTS: u64 = 3;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Estimate {
    pub(crate) luts: u64,
    pub(crate) flip_flops: u64,
    /// Both together as one figure, by which circuits are compared.
    pub(crate) cost: f32,
}

impl Estimate {
    pub(crate) fn resources(self) -> Resources {
        Resources { luts: self.luts, flip_flops: self.flip_flops }
    }
}

pub(crate) fn estimate(netlist: &Netlist, costs: Costs) -> Estimate {
    let fan_outs = netlist.fan_outs();
    let mut mapper = Mapper { size: costs.lut_inputs, luts: 0, fresh: netlist.cells.len() + 9 };
    let port = |bit: u32| netlist.cells.len() + bit as usize;
    let mut total = Estimate { luts: PORT_LUTS, flip_flops: PORT_FLIP_FLOPS, cost: 0.0 };
    let mut packed = 0;
    // The inputs of each gate's last LUT.
    let mut cuts: Vec<Vec<usize>> = Vec::new();
    let mut controls = BTreeSet::new();
    let is_own_gate = |cell: usize| fan_outs[cell] == 1 && !netlist.cell(cell).is_register();
    for (cell, _) in &netlist.cells {
        let parts: Vec<Vec<usize>> = match *cell {
            Cell::IsByte | Cell::IsEnd => Vec::new(),
            Cell::Low(_) => vec![(0..netlist.low_bits).map(port).collect()],
            Cell::High(_) => vec![(netlist.low_bits..9).map(port).collect()],
            Cell::And(ref bits) | Cell::Or(ref bits) => {
                let part = |cell: usize| match is_own_gate(cell) && !cuts[cell].is_empty() {
                    true => {
                        mapper.luts -= 1;
                        cuts[cell].clone()
                    }
                    false => vec![cell],
                };
                bits.iter().map(|bit| bit.cell).map(part).collect()
            }
            Cell::CountIs(counter, _) => {
                (0..netlist.counter(counter).bits).map(|_| vec![mapper.fresh()]).collect()
            }
            Cell::Delay { input, beats } => {
                let (luts, flip_flops) = costs.delay_parts(beats);
                total.luts += u64::from(luts);
                total.flip_flops += u64::from(flip_flops);
                packed += u64::from(luts == 0 && is_own_gate(input.cell));
                Vec::new()
            }
            Cell::Latch { trigger, data, gate } => {
                controls.extend([(trigger, None), (trigger, gate)]);
                total.flip_flops += 1;
                packed += u64::from(is_own_gate(data.cell));
                Vec::new()
            }
            Cell::Counter { clear, counter } => {
                controls.insert((clear, None));
                total.luts += 1;
                total.flip_flops += u64::from(counter.bits);
                packed += 1;
                Vec::new()
            }
        };
        cuts.push(mapper.pack(parts));
    }
    let split = if costs.has_shift_registers { mapper.luts * SPLIT_PERCENT / 100 } else { 0 };
    total.luts += mapper.luts + split + controls.len() as u64;
    let paid = total.flip_flops - if costs.has_shift_registers { 0 } else { packed };
    Estimate { cost: total.luts as f32 + paid as f32 * costs.flip_flop, ..total }
}

struct Mapper {
    size: usize,
    luts: u64,
    fresh: usize,
}

impl Mapper {
    fn fresh(&mut self) -> usize {
        self.fresh += 1;
        self.fresh
    }

    /// Counts the LUTs that combine these parts, and gives the inputs of the last.
    fn pack(&mut self, mut parts: Vec<Vec<usize>>) -> Vec<usize> {
        while !parts.is_empty() {
            parts.sort_by_key(|part| Reverse(part.len()));
            let mut bins: Vec<Vec<usize>> = Vec::new();
            for part in parts {
                let added =
                    |bin: &[usize]| part.iter().filter(|input| !bin.contains(input)).count();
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
            // The fuller half become LUTs, whose outputs go into the room that the rest have left.
            bins.sort_by_key(Vec::len);
            let full = bins.split_off(bins.len().div_ceil(2).min(bins.len() - 1));
            self.luts += full.len() as u64;
            if bins.is_empty() {
                return full.concat();
            }
            parts = bins;
            parts.extend(full.iter().map(|_| vec![self.fresh()]));
        }
        Vec::new()
    }
}
