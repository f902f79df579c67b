//! Verifies a result, from the input to the bytes that it will be written as.

use crate::automata::{Automaton, Nfa};
use crate::base::{Error, parallel};
use crate::fold::copies::Copied;
use crate::formats::{Format, LoadOptions};
use crate::verify::{self, Certificate};

enum Check {
    Simplification,
    Copies,
    Written(Format),
}

/// Proves that `result` is `copied` folded, that `copied` is `original` with copies, and that
/// `original` has the languages of the input, if a `simplification` led from that to it.
pub(super) fn all(
    result: &Automaton,
    (original, copied): (&Nfa, &Copied),
    simplification: Option<(&Nfa, &Certificate)>,
    threads: usize,
) -> Result<(), Error> {
    use Check::{Copies, Simplification, Written};
    let checks = [Written(Format::Srab), Written(Format::Sra), Simplification, Copies];
    let outcomes = parallel::map(threads, checks, |check| {
        match check {
            Simplification => simplification.map_or(Ok(()), |(input, certificate)| {
                verify::check_simplification(input, original, certificate).map(drop)
            }),
            Copies => verify::check_copies(original, &copied.nfa, &copied.originals),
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
