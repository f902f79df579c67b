//! Tests a netlist at its ports, clock by clock, against the scanner. This file tests a matcher, and
//! `stream` the lanes around it.

mod machine;
mod oracle;
mod payloads;
mod simulator;
mod stream;

use fastrand::Rng;

use self::oracle::Oracle;
pub(super) use self::payloads::Payloads;
use self::simulator::{Clock, STREAMS, Simulator, streams_where};
pub(super) use self::stream::check_lanes;
use super::netlist::{LATENCY, Netlist};
use super::tuning::simulation::{MOST_CLOCKS, PAUSE_INTERVAL, WORK};
use crate::automata::Automaton;
use crate::base::Cancel;

/// The shortest reset that the ports' contract allows.
const RESET_CLOCKS: usize = 8;

/// Simulates batches of payloads until they run out or the budget does. The payloads of a batch
/// follow each other directly. Gives how many payloads agreed, or describes one that did not. After
/// `cancel` the answer means nothing. `progress` is told what share of the clocks is done.
pub(super) fn check(
    netlist: &Netlist,
    input: &Automaton,
    batches: impl Iterator<Item = Vec<Vec<u8>>>,
    cancel: &Cancel,
    progress: &dyn Fn(f64),
) -> Result<u64, String> {
    let mut rng = Rng::with_seed(0);
    let streams = schedule(batches, (WORK / netlist.cells.len()).min(MOST_CLOCKS), &mut rng);
    let mut simulator = Simulator::new(netlist, rng);
    let mut oracle = Oracle::new(input);

    // For each rule, the streams in which its bit of `hit` was high since their last `done`.
    let mut seen = vec![0u64; netlist.hits.len()];
    let mut agreed = 0;
    let length = streams.iter().map(Vec::len).max().unwrap_or(0);
    for time in (0..length).take_while(|_| !cancel.is_cancelled()) {
        progress(time as f64 / length as f64);
        // A stream that has run out is held in reset, during which its outputs mean nothing.
        let clocks = streams.each_ref().map(|it| it.get(time).copied().unwrap_or(Clock::Reset));
        simulator.apply(&clocks);
        simulator.settle();
        let running = streams_where(&clocks, |clock| clock != Clock::Reset);
        let hits = seen.iter_mut().zip(&netlist.hits);
        hits.for_each(|(seen, &bit)| *seen = (*seen | simulator.value(bit)) & running);

        let done = simulator.value(netlist.done.into());
        for (at, stream) in streams.iter().enumerate().filter(|(at, _)| running >> at & 1 == 1) {
            let end = time - LATENCY as usize;
            if (stream[end] == Clock::End) != (done >> at & 1 == 1) {
                return Err(format!("done does not follow an end beat by {LATENCY} clocks"));
            }
            if stream[end] == Clock::End && !cancel.is_cancelled() {
                let payload = last_payload(&stream[..end]);
                let hits = (0..seen.len()).filter(|&rule| seen[rule] >> at & 1 == 1);
                let wanted = oracle.hits(&payload);
                oracle.judge(&payload, &wanted, hits)?;
                seen.iter_mut().for_each(|streams| *streams &= !(1 << at));
                agreed += 1;
            }
        }
        simulator.tick();
    }
    Ok(agreed)
}

/// The bytes since the last end or reset.
fn last_payload(clocks: &[Clock]) -> Vec<u8> {
    let last = clocks.rsplit(|&clock| clock == Clock::End || clock == Clock::Reset).next();
    last.unwrap_or_default().iter().filter_map(|clock| clock.byte()).collect()
}

/// What each stream sends on each clock. A stream takes no more payloads after `most_clocks`.
fn schedule(
    batches: impl Iterator<Item = Vec<Vec<u8>>>,
    most_clocks: usize,
    rng: &mut Rng,
) -> [Vec<Clock>; STREAMS] {
    let mut streams = std::array::from_fn(|_| vec![Clock::Reset; RESET_CLOCKS]);
    let most_clocks = RESET_CLOCKS + most_clocks.max(1);
    for (number, batch) in [vec![Vec::new()]].into_iter().chain(batches).enumerate() {
        let shortest = streams.iter_mut().min_by_key(|stream| stream.len());
        let Some(stream) = shortest.filter(|stream| stream.len() < most_clocks) else { break };
        // Now and then a payload is cut short by a reset, which must leave nothing behind.
        if let Some(payload) = batch.first().filter(|_| number % STREAMS == 1) {
            stream.extend([Clock::Pause; LATENCY as usize]);
            stream.extend(payload.iter().map(|&byte| Clock::Byte(byte)));
            stream.extend([Clock::Reset; RESET_CLOCKS]);
        }
        for payload in batch {
            if stream.len() >= most_clocks {
                break;
            }
            for clock in payload.into_iter().map(Clock::Byte).chain([Clock::End]) {
                stream.extend((stream.len() % PAUSE_INTERVAL == 0).then_some(Clock::Pause));
                stream.push(clock);
            }
            stream.extend(rng.bool().then_some(Clock::Pause));
        }
    }
    streams.iter_mut().for_each(|stream| stream.extend([Clock::Pause; LATENCY as usize]));
    streams
}
