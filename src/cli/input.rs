//! Reads the automata that a command line names.

use std::borrow::Cow;
use std::io;
use std::path::Path;

use super::console;
use super::failure::{Failure, Outcome};
use crate::automata::Automaton;
use crate::formats::{LoadOptions, read_limited};

/// Whether `path` is `-`, which stands for standard input or output.
pub(super) fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// What messages call an input.
pub(super) fn name(path: &Path) -> Cow<'_, str> {
    if is_standard(path) { "standard input".into() } else { path.to_string_lossy() }
}

/// Reads a file or standard input, and warns of each pattern that is not compiled exactly.
pub(super) fn load(path: &Path, options: &LoadOptions) -> Outcome<Automaton> {
    let name = name(path);
    let automaton = if is_standard(path) {
        let bytes = read_limited(io::stdin().lock())
            .map_err(|cause| Failure::error(format_args!("{name}: {cause}")))?;
        Automaton::from_bytes(&bytes, &name, options)?
    } else if path.is_dir() {
        return Err(Failure::error(format_args!("{name}: it is a folder; name the files in it")));
    } else {
        Automaton::load(path, options)?
    };
    let rules = automaton.rules_report();
    for (notes, fate) in [(&rules.skipped, "skipped"), (&rules.approximated, "approximated")] {
        for note in notes {
            let (line, id, reason) = (note.line, &note.id, &note.reason);
            console::warn(format_args!("{name}:{line}: rule {id} {fate}: {reason}"));
        }
    }
    Ok(automaton)
}
