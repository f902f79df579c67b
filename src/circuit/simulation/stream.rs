//! Tests the lanes at their AXI4-Stream ports, clock by clock, against the scanner.
//!
//! | round | what it is for |
//! |---|---|
//! | both sides pause at random | the handshakes, and the order of the answers |
//! | packets are sent and none is answered, until a reset cuts one short | nothing may outlast a reset |
//! | short packets, and no answer is taken for a long time | full queues of packets and rows |
//! | a packet longer than a lane's buffer, with some behind it | a full buffer, and many hits at once |

use std::collections::BTreeSet;

use fastrand::Rng;

use super::machine::Machine;
use super::oracle::Oracle;
use crate::automata::Automaton;
use crate::base::Cancel;
use crate::circuit::lanes::{Lanes, Shape};
use crate::circuit::rtl::Wires;
use crate::circuit::tuning::lanes::ADDRESS_BITS;
use crate::circuit::tuning::stream_simulation::{
    CUT_BYTES, FEWEST_CLOCKS, MOST_CLOCKS, SHORT_BYTES, TRANSIT_CLOCKS, WORK,
};

/// The shortest reset that the ports' contract allows.
const RESET_CLOCKS: usize = 16;

/// Gives how many packets were answered rightly, or describes a fault. After `cancel` the answer
/// means nothing. `progress` is told what share of the rounds is done.
pub(crate) fn check_lanes(
    design: &Lanes,
    input: &Automaton,
    payloads: impl Iterator<Item = Vec<u8>>,
    cancel: &Cancel,
    progress: &dyn Fn(f64),
) -> Result<u64, String> {
    let cells = design.top.netlist.cells.len() + design.lane.netlist.cells.len();
    let clocks = (WORK / cells).clamp(FEWEST_CLOCKS, MOST_CLOCKS);
    let mut bench = Bench::new(design, input, clocks, cancel);
    let payloads = [Vec::new()].into_iter().chain(payloads.filter(|it| it.len() < clocks));
    let payloads: Vec<Vec<u8>> = payloads.take(clocks).collect();
    let whole = || payloads.iter().cloned();
    let joined = |bytes| whole().flatten().chain([0]).cycle().take(bytes).collect::<Vec<u8>>();

    progress(0.0);
    bench.reset()?;
    let mixed = bench.packets(whole());
    bench.exchange(&mixed, Pace::Pausing)?;
    progress(1.0 / 3.0);

    let cut = bench.packets(whole().take(2 * design.shape.lanes).chain([joined(CUT_BYTES)]));
    bench.send_all_but_the_end(&cut)?;
    bench.reset()?;

    let ending = |payload: &Vec<u8>| payload[payload.len().saturating_sub(SHORT_BYTES)..].to_vec();
    let short = bench.packets(payloads.iter().map(ending).cycle());
    bench.exchange(&short, Pace::Blocked)?;
    progress(2.0 / 3.0);

    let buffer_bytes = design.shape.bus_bytes << ADDRESS_BITS;
    let long = [joined(clocks.min(2 * buffer_bytes))].into_iter();
    let long = bench.packets(long.chain(whole().take(design.shape.lanes)));
    bench.exchange(&long, Pace::Full)?;
    Ok((mixed.len() + short.len() + long.len()) as u64)
}

struct Packet<'a> {
    payload: Vec<u8>,
    wanted: BTreeSet<&'a str>,
}

/// A beat of the input: its bytes, and whether it is the last of its packet.
type InputBeat<'a> = (&'a [u8], bool);

/// A beat of the output: its number, and whether it is the last of its answer.
type OutputBeat = (usize, bool);

/// How the two sides of the circuit behave.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Pace {
    Full,
    Pausing,
    /// No answer is taken in the first half of the round.
    Blocked,
}

struct Ports {
    is_running: Wires,
    /// The input's `tdata`, `tkeep`, `tlast`, `tvalid` and `tready`.
    input: [Wires; 5],
    /// The output's `tdata`, `tlast`, `tvalid` and `tready`.
    output: [Wires; 4],
}

struct Bench<'a> {
    machine: Machine<'a>,
    ports: Ports,
    shape: &'a Shape,
    oracle: Oracle<'a>,
    /// About how long a round may take.
    clocks: usize,
    cancel: &'a Cancel,
    rng: Rng,
    /// The beat that the output offered on the last clock, if it was not taken.
    offered: Option<OutputBeat>,
}

impl<'a> Bench<'a> {
    fn new(design: &'a Lanes, input: &'a Automaton, clocks: usize, cancel: &'a Cancel) -> Self {
        let (module, mut rng) = (&design.top.module, Rng::with_seed(0));
        let ports = Ports {
            is_running: module.net("aresetn"),
            input: ["data", "keep", "last", "valid", "ready"]
                .map(|it| module.net(&format!("s_axis_t{it}"))),
            output: ["data", "last", "valid", "ready"]
                .map(|it| module.net(&format!("m_axis_t{it}"))),
        };
        let (machine, oracle) = (Machine::new(design, &mut rng), Oracle::new(input));
        Self { machine, ports, shape: &design.shape, oracle, clocks, cancel, rng, offered: None }
    }

    /// The first of `payloads` that fit into one round.
    fn packets(&mut self, payloads: impl Iterator<Item = Vec<u8>>) -> Vec<Packet<'a>> {
        let (mut packets, mut clocks) = (Vec::new(), 0);
        for payload in payloads.take_while(|_| !self.cancel.is_cancelled()) {
            let wanted = self.oracle.hits(&payload);
            clocks += payload.len() / self.shape.bytes_per_clock();
            clocks += self.shape.clocks_per_packet() + wanted.len();
            packets.push(Packet { payload, wanted });
            if clocks > self.clocks {
                break;
            }
        }
        packets
    }

    /// The beats of the packets. One that fills its beats exactly sometimes gets an empty last beat.
    fn beats<'p>(&mut self, packets: &'p [Packet]) -> Vec<InputBeat<'p>> {
        let mut beats = Vec::new();
        for Packet { payload, .. } in packets {
            let mut parts: Vec<&[u8]> = payload.chunks(self.shape.bus_bytes).collect();
            if parts.is_empty() || payload.len() % self.shape.bus_bytes == 0 && self.rng.bool() {
                parts.push(&[]);
            }
            beats.extend(parts.iter().enumerate().map(|(at, &part)| (part, at + 1 == parts.len())));
        }
        beats
    }

    fn reset(&mut self) -> Result<(), String> {
        self.machine.drive(self.ports.is_running, 0);
        self.offered = None;
        for _ in 0..RESET_CLOCKS {
            if self.clock(Some((&[], true)), true)? != (false, None) {
                return Err("s_axis_tready or m_axis_tvalid is high during a reset".into());
            }
        }
        self.machine.drive(self.ports.is_running, 1);
        Ok(())
    }

    /// Leaves the circuit in the middle of the last packet, or of an earlier one if it stops the input.
    fn send_all_but_the_end(&mut self, packets: &[Packet]) -> Result<(), String> {
        let (beats, mut sent) = (self.beats(packets), 0);
        for _ in (0..beats.len() + TRANSIT_CLOCKS).take_while(|_| !self.cancel.is_cancelled()) {
            let beat = beats.get(sent).filter(|_| sent + 1 < beats.len());
            sent += usize::from(self.clock(beat.copied(), false)?.0);
        }
        Ok(())
    }

    /// Sends the packets, and checks their answers.
    fn exchange(&mut self, packets: &[Packet], pace: Pace) -> Result<(), String> {
        let (beats, mut sent, mut is_offering) = (self.beats(packets), 0, false);
        let (mut unanswered, mut hits) = (packets, Vec::new());
        // Both ports are silent at most while a lane works on the oldest packet.
        let longest = packets.iter().map(|packet| packet.payload.len()).max().unwrap_or(0);
        let (patience, mut silent) =
            (longest + 2 * TRANSIT_CLOCKS + self.shape.clocks_per_packet(), 0);
        for now in (0..).take_while(|_| !self.cancel.is_cancelled()) {
            let [packet, later @ ..] = unanswered else { break };
            let is_blocked = pace == Pace::Blocked && now < self.clocks / 2;
            is_offering |= pace != Pace::Pausing || self.rng.u8(..4) > 0;
            let is_ready = !is_blocked && (pace != Pace::Pausing || self.rng.u8(..3) > 0);
            let (is_taken, answer) =
                self.clock(beats.get(sent).copied().filter(|_| is_offering), is_ready)?;
            (sent, is_offering) = (sent + usize::from(is_taken), is_offering && !is_taken);
            match answer {
                Some((count, true)) => {
                    if count != hits.len() || !hits.is_sorted_by(|a, b| a < b) {
                        return Err(format!("the lanes answer {hits:?} with a count of {count}"));
                    }
                    self.oracle.judge(&packet.payload, &packet.wanted, hits.drain(..))?;
                    unanswered = later;
                }
                Some((hit, false)) if hits.len() <= self.oracle.rule_count() => hits.push(hit),
                Some(_) => return Err("an answer of the lanes does not end".into()),
                None => {}
            }
            silent = if is_taken || answer.is_some() || is_blocked { 0 } else { silent + 1 };
            if silent > patience {
                return Err(format!("the lanes stop with {} packets unanswered", unanswered.len()));
            }
        }
        Ok(())
    }

    /// One clock. Gives whether the input beat was taken, and the output beat if that was taken. What
    /// the contract leaves open gets random bits.
    fn clock(
        &mut self,
        beat: Option<InputBeat>,
        is_ready: bool,
    ) -> Result<(bool, Option<OutputBeat>), String> {
        let Self { machine, rng, ports, .. } = self;
        let ([data, keep, last, valid, ready], [number, is_last, is_offered, is_wanted]) =
            (ports.input, ports.output);
        for (at, wires) in data.chunks(8).enumerate() {
            let byte = beat.and_then(|(bytes, _)| bytes.get(at).copied());
            machine.drive(wires, byte.unwrap_or_else(|| rng.u8(..)).into());
            machine.drive(keep.bit(at), u64::from(byte.is_some() || beat.is_none() && rng.bool()));
        }
        machine.drive(last, beat.map_or_else(|| rng.bool(), |(_, is_last)| is_last).into());
        machine.drive(valid, beat.is_some().into());
        machine.drive(is_wanted, is_ready.into());
        machine.settle();

        let is_taken = beat.is_some() && machine.read(ready) == 1;
        let offered = (machine.read(is_offered) == 1)
            .then(|| (machine.read(number), machine.read(is_last) == 1));
        machine.tick();
        if self.offered.is_some_and(|waiting| Some(waiting) != offered) {
            return Err("the lanes change a beat of m_axis before it is taken".into());
        }
        self.offered = offered.filter(|_| !is_ready);
        Ok((is_taken, offered.filter(|_| is_ready)))
    }
}
