//! Runs a netlist against the scanner, which shares nothing with the planner or its checks.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::netlist::{LANES, Netlist, Simulator};
use super::payloads::Payloads;
use crate::automata::{Automaton, Nfa};
use crate::base::Cancel;
use crate::circuit::graph::Beat;
use crate::scan::Scanner;

/// The most steps times cells of one trial.
const WORK: usize = 150_000_000;
/// The most steps of one trial, which bounds the scanner's share.
const STEPS: usize = 16_000;
/// Batches for each goal, and the fewest in all.
const BATCHES: (usize, usize) = (2, 200);
/// The gaps that a reset of eight clocks is sure to give.
const RESET_BEATS: usize = 7;

/// Gives how many payloads agreed, or the first that did not. It stops after `cancel`.
pub(super) fn run(
    netlist: &Netlist,
    hits: &[String],
    input: &Automaton,
    nfa: &Nfa,
    cancel: &Cancel,
) -> Result<u64, String> {
    let mut rng = Rng::with_seed(0);
    let lanes =
        schedule(Payloads::new(nfa), (WORK / netlist.cells.len().max(1)).min(STEPS), &mut rng);
    let (mut simulator, mut scanner) = (Simulator::new(netlist, &mut rng), Scanner::new(input));
    (0..RESET_BEATS).for_each(|_| simulator.step(&[Beat::Idle; LANES]));

    let mut seen = vec![0u64; hits.len()];
    let mut payloads: [Vec<u8>; LANES] = std::array::from_fn(|_| Vec::new());
    let mut agreed = 0;
    for time in 0..lanes.iter().map(Vec::len).max().unwrap_or(0) {
        if cancel.is_cancelled() {
            break;
        }
        let beats =
            std::array::from_fn(|lane| lanes[lane].get(time).copied().unwrap_or(Beat::Idle));
        simulator.step(&beats);
        seen.iter_mut()
            .zip(&netlist.outputs)
            .for_each(|(seen, &bit)| *seen |= simulator.value(bit));
        for (lane, (beat, payload)) in beats.into_iter().zip(&mut payloads).enumerate() {
            match beat {
                Beat::Byte(byte) => payload.push(byte),
                Beat::Idle => {}
                Beat::End => {
                    let set = hits.iter().zip(&seen).filter(|(_, seen)| *seen >> lane & 1 == 1);
                    let got: BTreeSet<&str> = set.map(|(rule, _)| rule.as_str()).collect();
                    let wanted = scanner.scan(payload).into_iter().collect();
                    if let Some(rule) = got.symmetric_difference(&wanted).next() {
                        let payload = payload.escape_ascii();
                        return Err(format!(
                            "the circuit is wrong about rule {rule} on \"{payload}\""
                        ));
                    }
                    seen.iter_mut().for_each(|seen| *seen &= !(1 << lane));
                    payload.clear();
                    agreed += 1;
                }
            }
        }
    }
    Ok(agreed)
}

/// The beats of each lane. The payloads of a batch follow each other, with or without a gap.
fn schedule(mut payloads: Payloads, steps: usize, rng: &mut Rng) -> Vec<Vec<Beat>> {
    let mut lanes = vec![Vec::new(); LANES];
    lanes[0].push(Beat::End);
    for _ in 0..(BATCHES.0 * payloads.goal_count()).max(BATCHES.1) {
        let shortest = lanes.iter_mut().min_by_key(|lane| lane.len());
        let Some(lane) = shortest.filter(|lane| lane.len() < steps) else { break };
        for payload in payloads.batch() {
            if lane.len() >= steps {
                break;
            }
            lane.extend(payload.into_iter().map(Beat::Byte).chain([Beat::End]));
            lane.extend(rng.bool().then_some(Beat::Idle));
        }
    }
    lanes
}
