//! Rule sets from file to scan, with PCRE2 as the judge of what matches.

#[cfg(feature = "cli")]
mod command;
// The tests of the other commands use the rest of it.
#[allow(dead_code)]
#[cfg(feature = "cli")]
#[path = "../common/mod.rs"]
mod common;
mod corpus;
mod files;
mod generated;
mod oracle;
mod subjects;

use procfold::{Automaton, LoadOptions, Options};

fn load(text: &str, name: &str, options: &LoadOptions) -> Automaton {
    Automaton::from_bytes(text.as_bytes(), name, options).unwrap()
}

/// The automaton after reduction and a trip through `.srab`.
fn reduced(rules: &Automaton, options: &Options) -> Automaton {
    let result = procfold::reduce(rules, options).unwrap().automaton;
    let bytes = result.to_bytes(procfold::Format::Srab).unwrap();
    Automaton::from_bytes(&bytes, "result.srab", &LoadOptions::default()).unwrap()
}

/// How many times the usual number of cases to try.
fn scale() -> u64 {
    std::env::var("PROCFOLD_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap())
}
