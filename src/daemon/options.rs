//! The options that only the daemon has.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::time::Duration;

use super::emit::Emit;
use super::glob::Glob;
use super::loss::ALL_PERCENT;
use super::values::{Bytes, CommandLine};
use crate::base::options::Hashed::{Always, Never};
use crate::base::options::{Field, Given, Key, OptionSet, options};
use crate::base::values::{Choice, Keyword};
use crate::circuit::CircuitOptions;
use crate::filter::FilterOptions;
use crate::formats::LoadOptions;
use crate::pipeline::{Effort, Options};

options! {
    /// The options of the daemon as a whole.
    #[derive(Clone, Debug)]
    pub(crate) struct FolderOptions {
        pub(super) dir: Option<PathBuf> = None =>
            Key::new("dir", "The folder to watch, with its subfolders").placeholder("DIR"),

        pub(super) out: Option<PathBuf> = None =>
            Key::new("out", "The folder for results and the daemon's state").placeholder("DIR"),

        pub(super) once: bool = false =>
            Key::new("once", "Reduce what is there now and exit, with status 1 if an input failed"),

        pub(super) poll: bool = false =>
            Key::new("poll", "Look for changes by scanning, as network and container mounts need"),

        pub(super) prune: bool = false =>
            Key::new("prune", "Remove the results of inputs that are gone"),

        pub(super) include: Vec<Glob> = Vec::new() =>
            Key::new("include", "Take only the files that match one of these patterns")
                .placeholder("GLOB"),

        pub(super) exclude: Vec<Glob> = Vec::new() =>
            Key::new("exclude", "Ignore the files and folders that match this pattern")
                .placeholder("GLOB")
                .accumulating(),

        pub(super) bundle: Vec<Glob> = Vec::new() =>
            Key::new("bundle", "Take each folder that matches this pattern as one rule set")
                .placeholder("GLOB"),

        pub(super) on_publish: CommandLine = CommandLine::default() =>
            Key::new(
                "on-publish",
                "Run this after each publication, without a shell, with the paths in PROCFOLD_SRAB \
                 and the like",
            )
            .placeholder("COMMAND"),

        pub(super) on_publish_timeout: Duration = Duration::from_secs(60) =>
            Key::new("on-publish-timeout", "How long that command may run"),

        pub(super) max_memory: Bytes = Bytes::default() =>
            Key::new("max-memory", "Start jobs only while their estimated need fits in this, such as 4G")
                .placeholder("SIZE")
                .default_is("3/4 of the cgroup's or the machine's"),

        pub(super) metrics: Option<PathBuf> = None =>
            Key::new("metrics", "Keep Prometheus metrics in this file").placeholder("FILE"),

        pub(super) still: Duration = Duration::from_secs(1) =>
            Key::new("still", "How long a file that is written in place must be unchanged before it is read"),

        pub(super) poll_interval: Duration = Duration::from_secs(1) =>
            Key::new("poll-interval", "How often to scan when polling"),

        pub(super) rescan: Duration = Duration::from_secs(300) =>
            Key::new("rescan", "How often to hash every input and result anew"),

        pub(crate) log_format: LogStyle = LogStyle::Text =>
            Key::new("log-format", "How messages on standard error look"),
    }
}

options! {
    /// The daemon's options that may differ from input to input.
    #[derive(Clone, Debug)]
    pub(crate) struct InputOptions {
        pub(super) emit: BTreeSet<Emit> = BTreeSet::new() =>
            Key::new("emit", "Also publish each result in these forms, parted by commas")
                .placeholder("FORMS")
                .hashed(Never),

        pub(super) sample: Vec<PathBuf> = Vec::new() =>
            Key::new("sample", "Ordinary payloads for an input that has a budget: a capture, a file or a folder")
                .placeholder("FILE")
                .hashed(Never),

        pub(super) lines: bool = false =>
            Key::new("lines", "Take each line of a sample as a payload, unless it is a capture"),

        pub(super) allow_empty: bool = false =>
            Key::new("allow-empty", "Accept an input without rules, and let --prune act on an empty folder")
                .hashed(Never),

        pub(super) max_loss: usize = ALL_PERCENT =>
            Key::new(
                "max-loss",
                "Hold back a set that has lost more than this share of the rules of its published \
                 result; 100 holds nothing back",
            )
            .placeholder("PERCENT")
            .within(0, ALL_PERCENT)
            .hashed(Never),

        pub(super) patience: u32 = 5 =>
            Key::new("patience", "How many fruitless rounds in a row settle a result; 0 turns refinement off")
                .hashed(Never),

        pub(super) cold: bool = false =>
            Key::new(
                "cold",
                "Reduce an edited input afresh, so that its result does not depend on earlier versions",
            )
            .hashed(Always),
    }
}

/// The budgets of a filter. Its other options are those of the circuit and the reduction.
#[derive(Clone, Debug, Default)]
pub(crate) struct Budgets(pub(super) FilterOptions);

impl Budgets {
    /// Whether these options set a budget. It is an error if they set several.
    pub(super) fn is_set_by(given: &Given) -> Result<bool, String> {
        let mut budgets = Self::default();
        let names = budgets.fields().into_iter().map(|field| field.key.name);
        match names.filter(|&name| given.contains_key(name)).collect::<Vec<_>>()[..] {
            [] => Ok(false),
            [_] => Ok(true),
            [first, second, ..] => {
                Err(format!("a filter has one budget, so give {first} or {second} but not both"))
            }
        }
    }
}

impl OptionSet for Budgets {
    fn fields(&mut self) -> Vec<Field<'_>> {
        self.0.fields().into_iter().filter(|field| field.key.name.starts_with("max-")).collect()
    }
}

/// All options of one input.
#[derive(Debug, Default)]
pub(super) struct Recipe {
    pub(super) reduce: Options,
    pub(super) load: LoadOptions,
    pub(super) daemon: InputOptions,
    pub(super) circuit: CircuitOptions,
    pub(super) budgets: Budgets,
}

impl OptionSet for Recipe {
    fn fields(&mut self) -> Vec<Field<'_>> {
        // These change the emitted circuit, but not the result, so they are not part of its hash.
        let mut circuit = self.circuit.fields();
        circuit.iter_mut().for_each(|field| field.key = field.key.hashed(Never));
        [
            self.reduce.fields(),
            self.load.fields(),
            self.daemon.fields(),
            circuit,
            self.budgets.fields(),
        ]
        .into_iter()
        .flatten()
        .collect()
    }
}

impl Recipe {
    /// Whether the effort includes a search, which a draft precedes and refinement continues. A
    /// filter has neither, since another folding of it might not keep its budget.
    pub(super) fn searches(&self) -> bool {
        matches!(self.reduce.effort, Effort::Normal | Effort::Thorough) && !self.is_filter()
    }

    pub(super) fn is_filter(&self) -> bool {
        !self.budgets.0.budgets().is_empty()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LogStyle {
    Text,
    Json,
}

impl Choice for LogStyle {
    fn choices() -> Vec<(Self, Keyword)> {
        vec![(Self::Text, Keyword::new("text", "")), (Self::Json, Keyword::new("json", ""))]
    }
}
