//! The last steps of lowering: simpler latches, no unused cells, and one delay line for each signal.

use std::collections::BTreeMap;

use super::{Bit, Cell, CellId, Netlist};
use crate::base::reachable;
use crate::circuit::tuning::netlist::FEWEST_FOR_A_RESET;

pub(super) fn tidy(mut netlist: Netlist) -> Netlist {
    simplify_latches(&mut netlist);
    remove_unused(&mut netlist);
    chain_delays(&mut netlist);
    netlist
}

/// The bits whose AND is `bit`. An AND gate among them is taken apart too if `may_open` says so.
fn factors(netlist: &Netlist, bit: Bit, may_open: impl Fn(CellId) -> bool) -> Vec<Bit> {
    let (mut found, mut pending) = (Vec::new(), vec![bit]);
    while let Some(factor) = pending.pop() {
        match &netlist[factor.cell] {
            Cell::And(bits) if !factor.inverted && (factor == bit || may_open(factor.cell)) => {
                pending.extend(bits);
            }
            _ => found.push(factor),
        }
    }
    found
}

/// A latch loads only while its trigger is high, so its data need not test what the trigger tests.
/// If two factors remain, and many latches of the trigger share one, that one goes to their reset pins.
fn simplify_latches(netlist: &mut Netlist) {
    let fan_outs = netlist.fan_outs();
    let mut latches = Vec::new();
    let mut sharers = BTreeMap::<(Bit, Bit), usize>::new();
    for id in netlist.ids() {
        let Cell::Latch { trigger, data, .. } = netlist[id] else { continue };
        let implied = factors(netlist, trigger, |_| true);
        let mut needed = factors(netlist, data, |gate| fan_outs[gate.index()] == 1);
        let before = needed.len();
        needed.retain(|bit| !implied.contains(bit));
        if needed.len() == 2 {
            needed.iter().for_each(|&bit| *sharers.entry((trigger, bit)).or_default() += 1);
        }
        // A new gate pays only if it is narrower, and the old one has no other reader.
        let old_gate = (needed.len() == before || fan_outs[data.cell.index()] > 1).then_some(data);
        latches.push((id, trigger, needed, old_gate));
    }
    for (id, trigger, mut needed, old_gate) in latches {
        let count = |bit: Bit| sharers.get(&(trigger, bit)).copied().unwrap_or(0);
        needed.sort_by_key(|&bit| (count(bit), bit));
        let (data, gate) = match (&needed[..], old_gate) {
            (&[data], _) => (data, None),
            (&[data, gate], _) if count(gate) >= FEWEST_FOR_A_RESET => (data, Some(gate)),
            (_, Some(data)) => (data, None),
            (_, None) => {
                netlist.cells.push((Cell::And(needed), None));
                (CellId::new(netlist.cells.len() - 1).into(), None)
            }
        };
        netlist.cells[id.index()].0 = Cell::Latch { trigger, data, gate };
    }
}

fn remove_unused(netlist: &mut Netlist) {
    let roots = netlist.hits.iter().map(|bit| bit.cell).chain([netlist.step, netlist.done]);
    let inputs = |cell: usize| netlist[CellId::new(cell)].inputs().into_iter().map(CellId::index);
    let is_used = reachable(netlist.cells.len(), roots.map(CellId::index), inputs);
    let mut new_ids = Vec::with_capacity(is_used.len());
    let mut kept = 0;
    netlist.cells.retain(|_| {
        let is_used = is_used[new_ids.len()];
        new_ids.push(CellId::new(kept));
        kept += usize::from(is_used);
        is_used
    });
    let read = netlist.cells.iter_mut().flat_map(|(cell, _)| cell.inputs_mut());
    let roots = netlist.hits.iter_mut().map(|bit| &mut bit.cell);
    read.chain(roots)
        .chain([&mut netlist.step, &mut netlist.done])
        .for_each(|id| *id = new_ids[id.index()]);
}

/// Makes each delay of a signal continue from the next shorter one, so `s@5` becomes `(s@2)@3`.
fn chain_delays(netlist: &mut Netlist) {
    let mut delays = Vec::new();
    for id in netlist.ids() {
        if let Cell::Delay { input, beats } = netlist[id] {
            delays.push((input, beats, id));
        }
    }
    delays.sort_unstable();
    for line in delays.chunk_by(|(a, ..), (b, ..)| a == b) {
        let (mut input, mut delayed_by) = (line[0].0, 0);
        for equal in line.chunk_by(|(_, a, _), (_, b, _)| a == b) {
            let (_, beats, first) = equal[0];
            for (.., id) in equal {
                netlist.cells[id.index()].0 = Cell::Delay { input, beats: beats - delayed_by };
            }
            (input, delayed_by) = (first.into(), beats);
        }
    }
}
