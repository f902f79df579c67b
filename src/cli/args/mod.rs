//! The flags that several commands share.

mod flags;
mod values;

pub(super) use flags::{Flags, Section};
pub(super) use values::{choice, output_format};

use crate::base::options::Given;
pub(super) use crate::base::values::duration;
use crate::circuit::{BUS, CircuitOptions};
use crate::cli::failure::{Failure, Outcome};
use crate::formats::LoadOptions;
use crate::pipeline::Options;

pub(super) type CircuitFlags = Flags<CircuitOptions>;
pub(super) type LoadFlags = Flags<LoadOptions>;
pub(super) type ReduceFlags = Flags<Options>;

/// A bus alone would change nothing, so whoever gives one has forgotten the lanes.
pub(super) fn check_bus_has_lanes(given: &Given, lanes: usize) -> Outcome {
    match given.contains_key(BUS.name) && lanes == 0 {
        true => Err(Failure::usage("--bus needs --lanes")),
        false => Ok(()),
    }
}

impl Section for LoadOptions {
    const HEADING: Option<&'static str> = Some("Reading");
}

impl Section for CircuitOptions {
    const HEADING: Option<&'static str> = Some("Making a circuit");
}

impl Section for Options {
    const HEADING: Option<&'static str> = Some("Reducing");
}
