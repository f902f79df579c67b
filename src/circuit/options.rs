//! How a circuit is made.

use serde::{Deserialize, Serialize};

use super::verilog::check_module_name;
use crate::base::options::{Key, options};
use crate::base::values::{Choice, Keyword};

/// The kind of device that a circuit is made small for. The Verilog is portable either way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum CircuitTarget {
    /// 6-input LUTs that can be shift registers.
    #[default]
    Xilinx,
    /// Logic cells of a 4-input LUT and a flip-flop, so that every stored bit costs one.
    Generic,
}

/// How the states of an automaton become hardware.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum CircuitStyle {
    /// Counters, shared paths and calls, wherever they are smaller.
    #[default]
    Best,
    /// A flip-flop for each state of the simplified NFA.
    OneHot,
}

options! {
    /// The settings of [`circuit`](crate::circuit()). Start from the default and assign to the fields.
    #[derive(Clone, Debug, PartialEq, Eq)]
    #[non_exhaustive]
    pub struct CircuitOptions {
        /// The module's name, `matcher` by default. It must be a plain Verilog identifier.
        pub module: String = "matcher".into() =>
            Key::new("module", "The Verilog module's name").placeholder("NAME").checked_by(check_module_name),

        /// The kind of device to make the circuit small for.
        pub target: CircuitTarget = CircuitTarget::Xilinx =>
            Key::new("target", "The kind of device to make the circuit small for").placeholder("TARGET"),

        /// Whether to use any of the three passes below.
        pub style: CircuitStyle = CircuitStyle::Best =>
            Key::new("style", "How states become hardware").placeholder("STYLE"),

        /// Whether bounded repeats may become counters. The default is `true`.
        pub runs: bool = true => Key::new("no-runs", "Build no counters for bounded repeats"),

        /// Whether paths may become gates on shared delay lines. The default is `true`.
        pub words: bool = true => Key::new("no-words", "Build no paths as gates on shared delay lines"),

        /// Whether equal parts may share a procedure. The default is `true`.
        pub calls: bool = true => Key::new("no-calls", "Build no shared procedures"),

        /// Whether ILP and SAT improve on the greedy choice of calls. The default is `true`.
        pub solvers: bool = true => Key::new("no-solvers", "Choose the calls without ILP and SAT"),

        /// How many copies of the matcher to put behind two AXI4-Stream ports, in a further module.
        /// The default, 0, gives the matcher alone.
        pub lanes: usize = 0 => LANES,

        /// The width in bits of the stream that the lanes read: a power of two from 8 to 512. The
        /// default is 64.
        pub bus: usize = 64 => BUS,
    }
}

/// A filter takes these two options as well.
pub(crate) const LANES: Key = Key::new("lanes", "Put this many matchers behind AXI4-Stream ports")
    .default_is("none")
    .within(0, MOST_LANES);
pub(crate) const BUS: Key = Key::new("bus", "The width of the stream that the lanes read")
    .placeholder("BITS")
    .checked_by(|text| check_bus(text.parse().unwrap_or(0)));

const MOST_LANES: usize = 256;

fn check_bus(bits: usize) -> Result<(), String> {
    let is_valid = bits.is_power_of_two() && (8..=512).contains(&bits);
    is_valid
        .then_some(())
        .ok_or_else(|| "the bus must have 8, 16, 32, 64, 128, 256 or 512 bits".into())
}

impl CircuitOptions {
    /// Says what is wrong with options that a program has assigned.
    pub(crate) fn check(&self) -> Result<(), String> {
        check_module_name(&self.module)?;
        if self.lanes > 0 {
            // The suffix can make a name too long.
            check_module_name(&format!("{}_axis", self.module))?;
        }
        check_bus(self.bus)?;
        match self.lanes {
            ..=MOST_LANES => Ok(()),
            lanes => Err(format!("a circuit can have up to {MOST_LANES} lanes, not {lanes}")),
        }
    }
}

impl Choice for CircuitTarget {
    fn choices() -> Vec<(Self, Keyword)> {
        vec![
            (Self::Xilinx, Keyword::new("xilinx", "6-input LUTs that can be shift registers")),
            (Self::Generic, Keyword::new("generic", "A logic cell for every stored bit")),
        ]
    }
}

impl Choice for CircuitStyle {
    fn choices() -> Vec<(Self, Keyword)> {
        vec![
            (
                Self::Best,
                Keyword::new("best", "Counters, shared paths and calls, wherever they are smaller"),
            ),
            (Self::OneHot, Keyword::new("one-hot", "A flip-flop for each state")),
        ]
    }
}
