//! The C runtime of tables: against PCRE2, on forged tables, on other machines, and in the examples.

#[allow(dead_code)]
#[path = "../common/mod.rs"]
mod common;
#[path = "../rules/generator.rs"]
mod generator;
#[allow(dead_code)]
#[path = "../rules/oracle.rs"]
mod oracle;
#[path = "../rules/subjects.rs"]
mod subjects;
#[path = "../common/tools.rs"]
mod tools;
#[path = "../rules/unicode_generator.rs"]
mod unicode_generator;

mod builds;
mod comparison;
mod driver;
mod examples;
mod forged;
mod format;
mod hits;
mod ids;
mod sets;
mod unicode;

use common::Sandbox;

/// A table, and what the report says of its scratch.
struct Table {
    bytes: Vec<u8>,
    scratch: usize,
}

impl Table {
    /// Runs `procfold table` with these flags on a file with this name and text.
    fn new(name: &str, text: &str, flags: &str) -> Self {
        let sandbox = with_runtime();
        std::fs::write(sandbox.path(name), text).unwrap();
        sandbox.run(&format!("table {name} -o made.pft --report made.json {flags}")).exits(0);
        let scratch = sandbox.json("made.json")["table"]["scratch"].as_u64().unwrap() as usize;
        Self { bytes: sandbox.read("made.pft"), scratch }
    }
}

/// A folder with `pft.h` and `pft.c`.
fn with_runtime() -> Sandbox {
    Sandbox::with_files_of("src/table/runtime")
}
