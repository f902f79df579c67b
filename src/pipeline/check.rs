//! Verifies a result on the bytes that it will be written as.

use crate::automata::{Automaton, Nfa};
use crate::base::{Error, parallel};
use crate::fold::Folding;
use crate::formats::{Format, LoadOptions};
use crate::verify;

/// Writes `result` in both formats, reads each back and checks that it is `folding` of `nfa`.
/// Writers are deterministic, so these are the bytes that a file will hold.
pub(super) fn as_written(
    result: &Automaton,
    nfa: &Nfa,
    folding: &Folding,
    threads: usize,
) -> Result<(), Error> {
    let checks = parallel::map(threads, [Format::Sra, Format::Srab], |format| {
        let options = LoadOptions { format: Some(format), ..LoadOptions::default() };
        let read_back = Automaton::from_bytes(&result.to_bytes(format)?, "result", &options)
            .map_err(|error| Error::Verification(error.to_string()))?;
        verify::check_folding(nfa, folding.configs(), &read_back.sra()).map_err(Error::Verification)
    });
    checks.into_iter().collect()
}
