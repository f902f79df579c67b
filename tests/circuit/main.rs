//! `procfold circuit` end to end, and its Verilog under real tools.

#[allow(dead_code)]
#[path = "../common/mod.rs"]
mod common;
#[path = "../common/tools.rs"]
mod tools;

mod command;
mod examples;
mod lanes;
mod patterns;
mod simulation;

use common::Sandbox;
use tools::{has, tool};

fn with_file(name: &str, text: &str) -> Sandbox {
    let sandbox = Sandbox::with_files_of("examples/inputs");
    std::fs::write(sandbox.path(name), text).unwrap();
    sandbox
}
