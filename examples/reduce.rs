//! Reduces an automaton through the library, with progress, and saves the result.
//!
//! ```text
//! cargo run --release --example reduce -- examples/inputs/ipv4.mata ipv4.srab
//! ```

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use procfold::{Automaton, Error, LoadOptions, Options, Reducer};

fn main() -> ExitCode {
    let paths: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let [input, output] = &paths[..] else {
        eprintln!("usage: reduce INPUT OUTPUT");
        return ExitCode::from(2);
    };
    if let Err(error) = reduce(input, output) {
        eprintln!("error: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

fn reduce(input: &Path, output: &Path) -> Result<(), Error> {
    let automaton = Automaton::load(input, &LoadOptions::default())?;
    for rule in &automaton.rules_report().skipped {
        eprintln!("skipped rule {} on line {}: {}", rule.id, rule.line, rule.reason);
    }

    let mut options = Options::default();
    options.time_limit = Some(Duration::from_secs(60));
    // Progress comes from any of the run's threads.
    let shown = AtomicU64::new(u64::MAX);
    let reducer = Reducer::new(&options).on_progress(|progress| {
        if progress.best < shown.fetch_min(progress.best, Ordering::Relaxed) {
            eprintln!("{}: {} transitions", progress.stage, progress.best);
        }
    });
    let reduction = reducer.run(&automaton)?;
    reduction.automaton.save(output)?;

    let report = &reduction.report;
    let (before, after) = (report.input.transitions, report.result.transitions);
    println!("{before} -> {after} transitions, {:?}", report.verified);
    Ok(())
}
