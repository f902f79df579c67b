//! Shrinks finite automata by storing repeated sub-graphs once, as procedures.

mod automata;
mod automaton;
mod cancel;
#[doc(hidden)]
pub mod cli;
mod daemon;
mod error;
mod fold;
mod formats;
mod limits;
mod options;
mod parallel;
mod partition;
mod pipeline;
mod report;
mod rules;
mod scan;
mod simplify;
mod verify;

pub use automata::Size;
pub use automaton::Automaton;
pub use cancel::Cancel;
pub use error::{Error, InputError};
pub use formats::{Format, LoadOptions};
pub use limits::LimitError;
pub use options::{Cost, Effort, Options};
pub use pipeline::{Progress, Reducer, Reduction, reduce};
pub use report::{RegisterReport, Report, RuleNote, RulesReport, Stage, Verified};
pub use scan::Scanner;
pub use verify::{Difference, Verdict, verify};

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct LibraryManual;
