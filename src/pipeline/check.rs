//! Verifies a result, from the input to the bytes that it will be written as.

use crate::automata::{Automaton, Nfa};
use crate::base::{Error, parallel};
use crate::fold::copies::Copied;
use crate::formats::{Format, LoadOptions};
use crate::verify::{self, Certificate};

/// The way from the input to a result.
#[derive(Clone, Copy)]
pub(super) struct Evidence<'a> {
    /// The input, and how `source` follows from it, unless `source` is the input.
    pub(super) simplification: Option<(&'a Nfa, &'a Certificate)>,
    /// The NFA that was folded.
    pub(super) source: &'a Nfa,
    pub(super) copied: &'a Copied<'a>,
}

enum Check {
    Simplification,
    Copies,
    Written(Format),
}

/// Proves every link of `evidence`, side by side.
pub(super) fn all(result: &Automaton, evidence: Evidence, threads: usize) -> Result<(), Error> {
    use Check::{Copies, Simplification, Written};
    let Evidence { simplification, source, copied } = evidence;
    let checks = [Written(Format::Srab), Written(Format::Sra), Simplification, Copies];
    let outcomes = parallel::map(threads, checks, |check| {
        match check {
            Simplification => simplification.map_or(Ok(()), |(input, certificate)| {
                verify::check_simplification(input, source, certificate).map(drop)
            }),
            Copies => verify::check_copies(source, &copied.nfa, &copied.originals),
            // Writers are deterministic, so these are the bytes that a file will hold.
            Written(format) => is_folding(&result.to_bytes(format)?, format, copied),
        }
        .map_err(Error::Verification)
    });
    outcomes.into_iter().collect()
}

fn is_folding(bytes: &[u8], format: Format, copied: &Copied) -> Result<(), String> {
    let options = LoadOptions { format: Some(format), ..LoadOptions::default() };
    let read_back =
        Automaton::from_bytes(bytes, "result", &options).map_err(|it| it.to_string())?;
    verify::check_folding(&copied.nfa, copied.folding.configs(), &read_back.sra())
}
