//! Messages on standard error, in which users' text cannot act on the terminal.

use std::fmt::Display;
use std::io::{self, Write};

use clap::builder::styling::AnsiColor;
pub(super) use procfold_watch::printable;

use super::logging;

pub(super) fn error(message: impl Display) {
    if logging::is_json() {
        tracing::error!("{message}");
    } else {
        labelled("error", AnsiColor::Red, &message.to_string());
    }
}

pub(super) fn warn(message: impl Display) {
    if logging::is_json() {
        tracing::warn!("{message}");
    } else {
        labelled("warning", AnsiColor::Yellow, &message.to_string());
    }
}

/// Writes lines to standard error.
pub(super) fn tell(lines: &[String]) {
    for line in lines {
        if logging::is_json() {
            tracing::info!("{}", line.trim());
        } else {
            to_stderr(&printable(line));
        }
    }
}

fn labelled(label: &str, colour: AnsiColor, message: &str) {
    let style =
        if logging::uses_colour() { colour.on_default().bold() } else { Default::default() };
    let message = message.lines().map(printable).collect::<Vec<_>>().join("\n  ");
    to_stderr(&format!("{style}{label}:{style:#} {message}"));
}

fn to_stderr(line: &str) {
    // There is nowhere left to report a failure.
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

/// `number` with commas between the thousands.
pub(super) fn count(number: u64) -> String {
    indicatif::HumanCount(number).to_string()
}
