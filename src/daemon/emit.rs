//! The files that can be published beside a result.

use crate::automata::Automaton;
use crate::base::Error;
use crate::base::values::{Choice, Word};
use crate::circuit::{CircuitOptions, circuit};
use crate::formats::Format;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Emit {
    Verilog,
    Anml,
    Mata,
}

impl Choice for Emit {
    fn choices() -> Vec<(Self, Word)> {
        vec![
            (Self::Verilog, Word::new("verilog", "A circuit, as NAME.v")),
            (Self::Anml, Word::new("anml", "A network for automata processors, as NAME.anml")),
            (Self::Mata, Word::new("mata", "A plain NFA without rule ids, as NAME.mata")),
        ]
    }
}

impl Emit {
    /// In the order of the variants.
    pub(super) const SUFFIXES: &[&str] = &[".v", ".anml", ".mata"];

    pub(super) fn suffix(self) -> &'static str {
        Self::SUFFIXES[self as usize]
    }

    /// Whether it is made from the input alone, and so is the same for each of its results.
    pub(super) fn outlasts_result(self) -> bool {
        self == Self::Verilog
    }

    pub(super) fn write(self, input: &Automaton, result: &Automaton) -> Result<Vec<u8>, Error> {
        let written = match self {
            Self::Verilog => {
                circuit(input, &CircuitOptions::default()).map(|made| made.verilog.into())
            }
            Self::Anml => result.to_bytes(Format::Anml),
            Self::Mata => result.to_bytes(Format::Mata),
        };
        written.map_err(|cause| Error::Unsupported(format!("cannot emit {}: {cause}", self.word())))
    }
}
