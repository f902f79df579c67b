//! How a filter is made.

use serde::{Deserialize, Serialize};

use crate::base::options::Hashed::Never;
use crate::base::options::{Key, options};
use crate::circuit::{BUS, CircuitOptions, CircuitTarget, LANES};

/// What a budget counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum FilterUnit {
    /// The LUTs that [`circuit`](crate::circuit()) estimates.
    #[default]
    Luts,
    /// The bytes of the file that [`table`](crate::table()) makes with the default options.
    Bytes,
    /// The edges of the result.
    Edges,
}

impl FilterUnit {
    /// The plural noun, as messages have it.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Luts => "LUTs",
            Self::Bytes => "bytes",
            Self::Edges => "edges",
        }
    }
}

options! {
    /// The settings of [`filter`](crate::filter()). Start from the default, and set exactly one of
    /// the budgets.
    #[derive(Clone, Debug, PartialEq, Eq)]
    #[non_exhaustive]
    pub struct FilterOptions {
        /// The most LUTs that [`circuit`](crate::circuit()) may estimate for the same target.
        pub max_luts: Option<u64> = None =>
            Key::new("max-luts", "Make a filter whose circuit is estimated at this many LUTs at most"),

        /// The most bytes that [`table`](crate::table()) may give with the default options.
        pub max_bytes: Option<u64> = None =>
            Key::new("max-bytes", "Make a filter whose table has this many bytes at most"),

        /// The most edges of the result.
        pub max_edges: Option<u64> = None =>
            Key::new("max-edges", "Make a filter with this many edges at most"),

        /// The kind of device whose LUTs are counted.
        pub target: CircuitTarget = CircuitTarget::Xilinx =>
            Key::new("target", "The kind of device whose LUTs are counted").placeholder("TARGET"),

        /// With lanes, `max_luts` is for all of them and the logic around them. The default is 0.
        pub lanes: usize = 0 => LANES,

        /// The width in bits of the stream that those lanes read. The default is 64.
        pub bus: usize = CircuitOptions::default().bus => BUS,

        /// Whether the ILP improves on the greedy choice. The default is `true`.
        pub ilp: bool = true => Key::new("no-ilp", "Choose greedily, without the ILP"),

        /// Whether the report's curve has more budgets than half, once and twice the given one.
        pub curve: bool = false =>
            Key::new("curve", "Report the false hits at five more budgets, from a quarter to three times"),

        /// How many threads to use, or 0, the default, for one on each core. It never changes a
        /// result.
        pub threads: usize = 0 =>
            Key::new("threads", "How many threads to use; it never changes a result")
                .default_is("all cores")
                .within(0, 4096)
                .hashed(Never),
    }
}

impl FilterOptions {
    /// The options of the circuit whose LUTs count.
    pub(super) fn circuit(&self) -> CircuitOptions {
        let Self { target, lanes, bus, .. } = *self;
        CircuitOptions { target, lanes, bus, ..CircuitOptions::default() }
    }

    pub(crate) fn budgets(&self) -> Vec<(FilterUnit, u64)> {
        let all = [
            (FilterUnit::Luts, self.max_luts),
            (FilterUnit::Bytes, self.max_bytes),
            (FilterUnit::Edges, self.max_edges),
        ];
        all.into_iter().filter_map(|(unit, most)| Some((unit, most?))).collect()
    }

    /// The one budget, or what is wrong.
    pub(crate) fn budget(&self) -> Result<(FilterUnit, u64), String> {
        match self.budgets()[..] {
            [(FilterUnit::Bytes | FilterUnit::Edges, _)] if self.lanes > 0 => {
                Err("--lanes is for a budget of --max-luts".into())
            }
            [only] => Ok(only),
            _ => {
                Err("a filter needs exactly one of --max-luts, --max-bytes and --max-edges".into())
            }
        }
    }
}
