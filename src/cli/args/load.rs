//! The flags that say how an input is read.

use super::values;
use crate::formats::{Format, LoadOptions};

#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Reading")]
pub(crate) struct LoadFlags {
    /// The input's format, where its content and name do not tell
    #[arg(long, value_parser = values::input_format(), ignore_case = true)]
    pub(crate) format: Option<Format>,
    /// Fail on a pattern that cannot be compiled exactly, instead of skipping it
    #[arg(long)]
    pub(crate) strict: bool,
    /// Keep a superset of such a pattern, which misses no match
    #[arg(long)]
    pub(crate) approximate: bool,
    /// Also compile the content literals of Snort and Suricata rules
    #[arg(long)]
    pub(crate) contents: bool,
}

impl LoadFlags {
    pub(crate) fn options(&self) -> LoadOptions {
        let &Self { format, strict, approximate, contents } = self;
        LoadOptions { format, strict, approximate, contents }
    }
}
