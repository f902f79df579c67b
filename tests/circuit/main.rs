//! `procfold circuit` end to end, and its Verilog under real tools.

#[allow(dead_code)]
#[path = "../common/mod.rs"]
mod common;

mod command;
mod examples;
mod patterns;
mod simulation;

use std::process::Command;

use common::{Ran, Sandbox};

/// Whether these programs are installed. If not, the test says that it skips. `.ci/run` forbids that.
fn has(tools: &[&str]) -> bool {
    let missing = tools.iter().find(|tool| Command::new(tool).arg("-V").output().is_err());
    if let Some(tool) = missing {
        assert!(
            std::env::var_os("PROCFOLD_TEST_REQUIRE_TOOLS").is_none(),
            "{tool} is not installed"
        );
        common::say_skipped(&format!("{tool} is not installed"));
    }
    missing.is_none()
}

/// Runs a program that must succeed. The command is split at spaces.
fn tool(sandbox: &Sandbox, command: &str) -> Ran {
    let mut words = command.split(' ');
    Ran::from(sandbox.program(words.next().unwrap()).args(words).output().unwrap()).exits(0)
}

fn with_file(name: &str, text: &str) -> Sandbox {
    let sandbox = Sandbox::with_files_of("examples/inputs");
    std::fs::write(sandbox.path(name), text).unwrap();
    sandbox
}
