//! What scanning a file has to say, and how a hit is printed.

use std::io::{self, Write};
use std::path::Path;

use crate::cli::console::{self, printable};
use crate::cli::failure::{Failure, Outcome};
use crate::scan::Scanner;

pub(super) enum Message {
    /// Whole lines for standard output.
    Hits(Vec<u8>),
    Warning(String),
    Error(String),
}

/// Prints messages, and remembers whether one was an error.
#[derive(Default)]
pub(super) struct Printer {
    has_failed: bool,
}

impl Printer {
    pub(super) fn print(&mut self, message: Message) -> Outcome {
        match message {
            Message::Hits(lines) => match io::stdout().write_all(&lines).map_err(Failure::stdout) {
                Err(Failure::ClosedPipe) if self.has_failed => return Err(Failure::Reported),
                outcome => outcome?,
            },
            Message::Warning(text) => console::warn(text),
            Message::Error(text) => {
                console::error(text);
                self.has_failed = true;
            }
        }
        Ok(())
    }

    pub(super) fn outcome(&self) -> Outcome {
        if self.has_failed { Err(Failure::Reported) } else { Ok(()) }
    }
}

/// A hit's line is made of a part for its file, one for its line number and one for its rule.
pub(super) struct HitFormat {
    is_json: bool,
    /// By rule index.
    rule_parts: Vec<String>,
}

impl HitFormat {
    pub(super) fn new(rules: &[String], is_json: bool) -> Self {
        let part = |rule| match is_json {
            true => format!(",\"rule\":{}}}\n", serde_json::Value::from(rule)),
            false => format!("\t{}\n", printable(rule)),
        };
        let rules = rules.iter().map(String::as_str).chain([Scanner::ACCEPT]);
        Self { is_json, rule_parts: rules.map(part).collect() }
    }

    pub(super) fn file_part(&self, path: &Path) -> String {
        match self.is_json {
            true => format!("{{\"file\":{}", serde_json::Value::from(path.to_string_lossy())),
            false => printable(path),
        }
    }

    pub(super) fn write(&self, out: &mut Vec<u8>, file_part: &str, line: Option<u64>, rule: usize) {
        out.extend(file_part.as_bytes());
        if let Some(line) = line {
            let label = if self.is_json { ",\"line\":" } else { ":" };
            write!(out, "{label}{line}").expect("a vector takes every write");
        }
        out.extend(self.rule_parts[rule].as_bytes());
    }
}
