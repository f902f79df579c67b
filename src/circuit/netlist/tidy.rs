//! The last steps of lowering: thinner latches, no dead cells, and one delay line for each signal.

use std::collections::BTreeMap;

use super::{Bit, Cell, Netlist};
use crate::circuit::tuning::netlist::FEWEST_FOR_A_RESET;

pub(super) fn tidy(mut netlist: Netlist) -> Netlist {
    thin_latches(&mut netlist);
    let mut netlist = swept(netlist);
    chain_delays(&mut netlist);
    netlist
}

/// The bits whose AND `bit` is, through gates that `opens` allows.
fn factors(netlist: &Netlist, bit: Bit, opens: impl Fn(usize) -> bool) -> Vec<Bit> {
    let (mut found, mut pending) = (Vec::new(), vec![(bit, true)]);
    while let Some((bit, is_top)) = pending.pop() {
        match netlist.cell(bit.cell) {
            Cell::And(bits) if !bit.inverted && (is_top || opens(bit.cell)) => {
                pending.extend(bits.iter().map(|&bit| (bit, false)));
            }
            _ => found.push(bit),
        }
    }
    found
}

/// Drops from each latch's data what its trigger implies, and moves a factor that many latches of
/// one trigger share to their reset pins.
fn thin_latches(netlist: &mut Netlist) {
    let fan_outs = netlist.fan_outs();
    let mut latches = Vec::new();
    let mut sharers = BTreeMap::<(Bit, Bit), usize>::new();
    for cell in 0..netlist.cells.len() {
        let &Cell::Latch { trigger, data, .. } = netlist.cell(cell) else { continue };
        let implied = factors(netlist, trigger, |_| true);
        let mut needed = factors(netlist, data, |gate| fan_outs[gate] == 1);
        let before = needed.len();
        needed.retain(|bit| !implied.contains(bit));
        if needed.len() == 2 {
            needed.iter().for_each(|&bit| *sharers.entry((trigger, bit)).or_default() += 1);
        }
        let unthinned = (needed.len() == before || fan_outs[data.cell] > 1).then_some(data);
        latches.push((cell, trigger, needed, unthinned));
    }
    for (cell, trigger, mut needed, unthinned) in latches {
        let count = |bit: Bit| sharers.get(&(trigger, bit)).copied().unwrap_or(0);
        needed.sort_by_key(|&bit| (count(bit), bit));
        let (data, gate) = match needed[..] {
            [data] => (data, None),
            [data, gate] if count(gate) >= FEWEST_FOR_A_RESET => (data, Some(gate)),
            _ => (unthinned.unwrap_or_else(|| netlist.push(Cell::And(needed))), None),
        };
        netlist.cells[cell].0 = Cell::Latch { trigger, data, gate };
    }
}

/// Without the cells on which no output depends.
fn swept(mut netlist: Netlist) -> Netlist {
    let mut is_live = vec![false; netlist.cells.len()];
    let mut pending: Vec<usize> = netlist.outputs.iter().map(|bit| bit.cell).collect();
    while let Some(cell) = pending.pop() {
        if !std::mem::replace(&mut is_live[cell], true) {
            pending.extend(netlist.cell(cell).inputs());
        }
    }
    let count =
        |next: &mut usize, &live: &bool| Some(std::mem::replace(next, *next + usize::from(live)));
    let names: Vec<usize> = is_live.iter().scan(0, count).collect();
    let mut is_live = is_live.into_iter();
    netlist.cells.retain(|_| is_live.next() == Some(true));
    let read = netlist.cells.iter_mut().flat_map(|(cell, _)| cell.inputs_mut());
    read.chain(netlist.outputs.iter_mut().map(|bit| &mut bit.cell))
        .for_each(|cell| *cell = names[*cell]);
    netlist
}

/// Makes each delay of a signal continue the next shorter one.
fn chain_delays(netlist: &mut Netlist) {
    let mut delays = Vec::new();
    for cell in 0..netlist.cells.len() {
        if let Cell::Delay { input, beats } = *netlist.cell(cell) {
            delays.push((input, beats, cell));
        }
    }
    delays.sort_unstable();
    for line in delays.chunk_by(|a, b| a.0 == b.0) {
        let mut shorter = (line[0].0, 0);
        for same in line.chunk_by(|a, b| a.1 == b.1) {
            for &(_, beats, cell) in same {
                netlist.cells[cell].0 = Cell::Delay { input: shorter.0, beats: beats - shorter.1 };
            }
            shorter = (Bit::of(same[0].2), same[0].1);
        }
    }
}
