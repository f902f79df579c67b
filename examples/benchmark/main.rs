//! Measures sizes, time and memory, and prints them as Markdown. It needs Linux, for `/proc`.
//!
//! ```text
//! cargo run --release --example benchmark -- corpus CORPUS --set raw --filter snort
//! cargo run --release --example benchmark -- symbols CORPUS --plot symbols.svg
//! cargo run --release --example benchmark -- solvers CORPUS
//! cargo run --release --example benchmark -- cores large.rules
//! cargo run --release --example benchmark -- scaling
//! cargo run --release --example benchmark -- files large.mata
//! ```

mod cores;
mod corpus;
mod generate;
mod measure;
mod plot;
mod scaling;
mod sizes;
mod solvers;
mod symbols;
mod table;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;

use corpus::Corpus;
use measure::{Result, Settings};

/// Measures procfold. Each reduction runs in a process of its own.
#[derive(Parser)]
enum Mode {
    /// Sizes, stages, time and memory over a corpus, beside its baselines
    Corpus {
        #[command(flatten)]
        corpus: Corpus,
        #[command(flatten)]
        settings: Settings,
    },
    /// The same for any files, without baselines
    Files {
        #[arg(required = true)]
        files: Vec<PathBuf>,
        #[command(flatten)]
        settings: Settings,
    },
    /// Size against the number of register symbols allowed
    Symbols {
        #[command(flatten)]
        corpus: Corpus,
        /// The values of --max-symbols to try
        #[arg(long, value_delimiter = ',', default_value = "0,2,4,6,10,14,30,62,255")]
        caps: Vec<usize>,
        /// Draw the result into this SVG file
        #[arg(long)]
        plot: Option<PathBuf>,
        #[command(flatten)]
        settings: Settings,
    },
    /// Sizes and time with and without each solver
    Solvers {
        #[command(flatten)]
        corpus: Corpus,
        #[command(flatten)]
        settings: Settings,
    },
    /// What more cores would give at the default effort, from the jobs of a run on one
    Cores {
        #[arg(required = true)]
        files: Vec<PathBuf>,
    },
    /// Time and memory on generated inputs of some size and of ten times that
    Scaling {
        /// The smaller size. The widest state has half as many edges as there are states
        #[arg(long, default_value_t = 2_000)]
        states: usize,
        /// The smaller number of patterns in a list
        #[arg(long, default_value_t = 6_000)]
        patterns: usize,
        #[command(flatten)]
        settings: Settings,
    },
    #[command(hide = true)]
    Child { file: PathBuf, settings: String },
}

fn main() -> ExitCode {
    let outcome = match Mode::parse() {
        Mode::Corpus { corpus, settings } => {
            corpus.inputs().and_then(|inputs| sizes::run(&inputs, &corpus.adapt(settings)))
        }
        Mode::Files { files, settings } => {
            sizes::run(&files.into_iter().map(corpus::Input::bare).collect::<Vec<_>>(), &settings)
        }
        Mode::Symbols { corpus, caps, plot, settings } => sweep(&corpus, &caps, plot, settings),
        Mode::Solvers { corpus, settings } => {
            corpus.inputs().and_then(|inputs| solvers::run(&inputs, &corpus.adapt(settings)))
        }
        Mode::Cores { files } => cores::run(&files),
        Mode::Scaling { states, patterns, settings } => scaling::run(states, patterns, &settings),
        Mode::Child { file, settings } => measure::as_child(&file, &settings),
    };
    outcome
        .inspect_err(|error| eprintln!("error: {error}"))
        .map_or(ExitCode::FAILURE, |()| 0.into())
}

fn sweep(corpus: &Corpus, caps: &[usize], plot: Option<PathBuf>, settings: Settings) -> Result<()> {
    let curves = symbols::run(&corpus.inputs()?, caps, &corpus.adapt(settings))?;
    if let Some(path) = plot {
        let svg = plot::svg(caps, &curves);
        std::fs::write(&path, svg).map_err(|cause| format!("{}: {cause}", path.display()))?;
    }
    Ok(())
}
