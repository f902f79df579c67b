//! The work that a hot folder does on each input.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use serde::{Deserialize, Serialize};

use crate::Digest;

/// The contents of a result's files, in the order of [`Job::SUFFIXES`].
pub type Files = Vec<Vec<u8>>;

/// Turns inputs into results. A value holds the options, and nothing that changes.
pub trait Job: Sized + Send + Sync + 'static {
    /// What is added to an input's name for each file of its result. Files appear in this order.
    const SUFFIXES: &'static [&'static str];

    /// A larger input fails without being read.
    const MAX_INPUT_BYTES: u64;

    /// What to do with the file `name`, relative to the watched folder. `None` ignores it.
    fn plan(&self, name: &Path) -> Option<Plan>;

    /// Does one step. `Ok(None)` keeps [`Task::current`], and an error is shown to the user.
    fn run(&self, task: &Task) -> Result<Option<Product>, String>;

    /// The options in a form that carries them to other processes.
    fn to_text(&self) -> String;

    /// The inverse of [`to_text`](Self::to_text).
    fn from_text(text: &str) -> Result<Self, String>;
}

/// The steps that an input goes through.
#[derive(Clone, Debug)]
pub struct Plan {
    /// Everything besides the content that decides the result. A change discards all progress.
    pub options: String,
    /// Whether a draft comes before the full result.
    pub draft: bool,
    /// After how many fruitless rounds in a row the result is settled.
    pub patience: u32,
}

/// One piece of work on an input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Step {
    /// A first result, soon.
    Draft,
    /// The result that was asked for.
    Full,
    /// An attempt to improve on the current result. Rounds count from 1.
    Refine(u32),
}

impl fmt::Display for Step {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Draft => out.write_str("draft"),
            Self::Full => out.write_str("full"),
            Self::Refine(round) => write!(out, "refine-{round}"),
        }
    }
}

/// What a step works on.
#[derive(Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Task {
    /// The input's path below the watched folder.
    #[serde(with = "crate::store::path_bytes")]
    pub name: PathBuf,
    /// What the input holds.
    pub content: Vec<u8>,
    /// What to do.
    pub step: Step,
    /// The result that earlier steps gave for this content. Empty in the first step.
    pub current: Files,
    /// The last full result for other content under the same name and options, or empty.
    pub earlier: Files,
    /// The hash of [`Plan::options`].
    pub options: Digest,
    /// This step's share of the threads, at least 1.
    pub threads: usize,
    /// Set once the outcome is no longer wanted. The step should then return soon, with anything.
    #[serde(skip)]
    pub cancel: Arc<AtomicBool>,
}

/// A result.
#[derive(Debug, Serialize, Deserialize)]
pub struct Product {
    /// What to publish.
    pub files: Files,
    /// A few words for the log.
    pub headline: String,
    /// What the job wants to know of the result in an input's status, in any form.
    pub summary: String,
}
