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
