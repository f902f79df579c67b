//! Rule sets from file to scan, with PCRE2 as the judge of what matches.

mod archives;
#[cfg(feature = "cli")]
mod command;
// The tests of the other commands use the rest of it.
#[allow(dead_code)]
#[cfg(feature = "cli")]
#[path = "../common/mod.rs"]
mod common;
mod corpus;
mod downloads;
mod evaluator;
mod files;
mod filters;
mod generated;
mod generator;
mod oracle;
mod packed_sets;
mod packing;
mod properties;
mod sets;
mod snort;
mod subjects;
mod unicode;
mod unicode_generator;
mod whole_rules;

use generator::scale;
use procfold::{Automaton, LoadOptions, Options, RuleNote, Scanner};

const HEADER: &str = "alert tcp any any -> any any";

fn load(text: &str, name: &str, options: &LoadOptions) -> Automaton {
    Automaton::from_bytes(text.as_bytes(), name, options).unwrap()
}

fn plain(text: &str, name: &str) -> Automaton {
    load(text, name, &LoadOptions::default())
}

fn hits(rules: &Automaton, payload: &[u8]) -> String {
    Scanner::new(rules).scan(payload).join(" ")
}

/// Each expected note is an id, a line and a part of the reason.
#[track_caller]
fn assert_notes(notes: &[RuleNote], expected: &[(&str, usize, &str)]) {
    assert_eq!(notes.len(), expected.len(), "{notes:#?}");
    for (note, &(id, line, reason)) in notes.iter().zip(expected) {
        assert!(note.id == id && note.line == line && note.reason.contains(reason), "{note:?}");
    }
}

#[track_caller]
fn assert_skipped(rules: &Automaton, expected: &[(&str, usize, &str)]) {
    assert_notes(&rules.rules_report().skipped, expected);
}

fn refusal(text: &[u8], name: &str, options: &LoadOptions) -> String {
    Automaton::from_bytes(text, name, options).unwrap_err().to_string()
}

/// The automaton after reduction and a trip through `.srab`.
fn reduced(rules: &Automaton, options: &Options) -> Automaton {
    let result = procfold::reduce(rules, options).unwrap().automaton;
    let bytes = result.to_bytes(procfold::Format::Srab).unwrap();
    Automaton::from_bytes(&bytes, "result.srab", &LoadOptions::default()).unwrap()
}
