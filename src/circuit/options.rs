//! How a circuit is made.

use serde::{Deserialize, Serialize};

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
    /// Runs, words and calls, wherever they are smaller.
    #[default]
    Best,
    /// A flip-flop for each state of the simplified NFA.
    OneHot,
}

/// The settings of [`circuit`](crate::circuit()). Start from the default and assign to the fields.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CircuitOptions {
    /// The module's name, `matcher` by default. It must be a plain Verilog identifier.
    pub module: String,
    /// What to make small.
    pub target: CircuitTarget,
    /// Whether to use any of the three forms below.
    pub style: CircuitStyle,
    /// Whether counted repeats may become counters. The default is `true`.
    pub runs: bool,
    /// Whether paths may become tests on shared delay lines. The default is `true`.
    pub words: bool,
    /// Whether equal parts may share a procedure. The default is `true`.
    pub calls: bool,
    /// Whether ILP and SAT improve on the greedy choice of calls. The default is `true`.
    pub solvers: bool,
}

impl Default for CircuitOptions {
    fn default() -> Self {
        Self {
            module: "matcher".into(),
            target: CircuitTarget::default(),
            style: CircuitStyle::default(),
            runs: true,
            words: true,
            calls: true,
            solvers: true,
        }
    }
}
