//! The account of a circuit, which is also its JSON report.

use serde::{Deserialize, Serialize};

use super::options::{CircuitStyle, CircuitTarget};
use crate::automata::{RulesReport, Size};
use crate::verify::Verified;

/// What a circuit needs, what it reports and how it was checked.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CircuitReport {
    /// The version of this layout, now 1. Keys may be added without changing it.
    pub schema: u32,
    /// The module's name.
    pub module: String,
    /// What was made small.
    pub target: CircuitTarget,
    /// The style that was asked for.
    pub style: CircuitStyle,
    /// The input as it was read.
    pub input: Size,
    /// The NFA that the circuit was made from.
    pub simplified: Size,
    /// The estimate for this circuit.
    pub estimate: Resources,
    /// The estimate for the one-hot circuit of the same NFA.
    pub one_hot: Resources,
    /// What each pass saved, on top of those before it.
    pub forms: Vec<FormSaving>,
    /// The clocks from an end beat to its `done`.
    pub latency: u32,
    /// The rule of each bit of `hit`, from bit 0.
    pub hits: Vec<String>,
    /// How the circuit is known to match what the input matches.
    pub verified: CircuitChecks,
    /// What became of the rules of a rule set.
    pub rules: RulesReport,
    /// Whether a time limit ended the optimisation, so that the circuit may be larger than usual.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub stopped_early: bool,
    /// The whole design, if it has lanes. All other figures are those of one matcher.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lanes: Option<LanesReport>,
}

/// What the matchers and the logic around them need together, and how fast they are.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LanesReport {
    /// The name of the module with the AXI4-Stream ports.
    pub module: String,
    /// How many matchers it has.
    pub lanes: u32,
    /// The width of its input in bits.
    pub bus: u32,
    /// The estimate for all of it: `lane` for each lane, and `shared`.
    pub estimate: Resources,
    /// One matcher, with the logic that feeds it and gathers its hits.
    pub lane: Resources,
    /// The logic that all lanes share.
    pub shared: Resources,
    /// The bits of all its block RAMs.
    pub buffer_bits: u64,
    /// The most bits of payload that it reads on a clock, over a long time.
    pub bits_per_clock: u32,
    /// The fewest clocks from one answer to the next, which limits the rate of short packets.
    pub clocks_per_packet: u32,
    /// The clocks that a lane spends on a packet, besides one for each byte.
    pub lane_clocks_per_packet: u32,
    /// The packets on which it was simulated against the scanner.
    pub packets: u64,
}

/// What a circuit takes of its target.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Resources {
    /// LUTs of the target's size, shift registers included.
    pub luts: u64,
    /// Flip-flops.
    pub flip_flops: u64,
}

/// The estimated saving of one pass. One of the two figures may be negative.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FormSaving {
    /// `runs` for counters, `words` for shared paths, or `calls`.
    pub name: String,
    /// In how many places the pass applied.
    pub count: u64,
    /// LUTs saved.
    pub luts_saved: i64,
    /// Flip-flops saved.
    pub flip_flops_saved: i64,
}

/// The two checks that a circuit has passed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CircuitChecks {
    /// From the input automaton to the result of the last pass.
    pub plan: Verified,
    /// From the simplified NFA to the gates and registers that the Verilog spells out.
    pub netlist: Verified,
    /// The payloads on which the netlist was simulated against the scanner.
    pub payloads: u64,
}
