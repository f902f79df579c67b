//! Sends `tracing` events to standard error.

use std::io::{self, IsTerminal};
use std::sync::OnceLock;

use tracing::level_filters::LevelFilter;
use tracing_subscriber::EnvFilter;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum LogFormat {
    Text,
    Json,
}

static FORMAT: OnceLock<LogFormat> = OnceLock::new();

/// Unless RUST_LOG says otherwise, progress is logged only where no one reads a summary.
pub(super) fn start(format: LogFormat, unattended: bool) {
    FORMAT.get_or_init(|| format);
    let level = if unattended || is_json() { LevelFilter::INFO } else { LevelFilter::WARN };
    let filter = EnvFilter::builder().with_default_directive(level.into()).from_env_lossy();
    let logger = tracing_subscriber::fmt()
        .with_env_filter(filter)
        .with_writer(io::stderr)
        .with_target(false)
        .with_ansi(uses_colour())
        // It would report a closed standard error to standard error, and panic.
        .log_internal_errors(false);
    // Not `init`, which would also pass on what the SAT solver says through the `log` crate.
    let _ = match format {
        LogFormat::Text => tracing::subscriber::set_global_default(logger.finish()),
        LogFormat::Json => tracing::subscriber::set_global_default(logger.json().finish()),
    };
}

pub(super) fn is_json() -> bool {
    FORMAT.get() == Some(&LogFormat::Json)
}

/// Whether a person is watching standard error on a terminal that can redraw a line.
pub(super) fn is_interactive() -> bool {
    !is_json() && io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|t| t != "dumb")
}

pub(super) fn uses_colour() -> bool {
    is_interactive() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}
