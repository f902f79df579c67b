//! What must hold for any input, besides no panic, hang or runaway memory.

use procfold::{Automaton, Error, Format, LoadOptions};

/// Larger automata are only read, which keeps the fuzzer fast.
const MOST_TRANSITIONS_WRITTEN: u64 = 5_000;

pub fn check_as(format: Format, bytes: &[u8]) {
    let mut options = LoadOptions::default();
    options.format = Some(format);
    check(bytes, &options);
}

/// The length of the input chooses among the options, so a seed is still a plain rule file.
pub fn check_rules(format: Format, bytes: &[u8]) {
    let mut options = LoadOptions::default();
    options.format = Some(format);
    options.approximate = bytes.len() % 3 == 1;
    options.strict = bytes.len() % 3 == 2;
    options.contents = bytes.len() % 2 == 1;
    options.utf8 = bytes.len() % 5 == 1;
    check(bytes, &options);
}

/// An input is refused with a message that is safe to print, or survives being written.
pub fn check(bytes: &[u8], options: &LoadOptions) {
    match Automaton::from_bytes(bytes, "input", options) {
        Ok(automaton) if automaton.size().transitions > MOST_TRANSITIONS_WRITTEN => {}
        Ok(automaton) => check_writers(&automaton, bytes.len()),
        Err(Error::Input(error)) => assert!(!error.cause.contains(char::is_control), "{error:?}"),
        Err(error) => panic!("not an input error: {error}"),
    }
}

fn check_writers(automaton: &Automaton, choice: usize) {
    const WRITTEN: [Format; 8] = {
        use Format::*;
        [Sra, Srab, Mata, Vtf, Timbuk, Ba, Dot, Anml]
    };
    let format = WRITTEN[choice % WRITTEN.len()];
    let bytes = match automaton.to_bytes(format) {
        Err(Error::Unsupported(_)) if format == Format::Anml => return,
        bytes => bytes.expect("a small automaton can be written"),
    };
    if format == Format::Dot {
        return;
    }
    let name = format!("output.{format}");
    let again = Automaton::from_bytes(&bytes, &name, &LoadOptions::default());
    let again = again.expect("what was written reads back");
    if matches!(format, Format::Sra | Format::Srab) {
        assert_eq!(again.to_bytes(Format::Sra).ok(), automaton.to_bytes(Format::Sra).ok());
    }
}
