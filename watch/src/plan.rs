//! The steps that an input goes through, and what they give.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::digest::Digest;

/// The contents of a result's files, in the order of [`Job::SUFFIXES`](crate::Job::SUFFIXES).
pub type Files = Vec<Vec<u8>>;

/// Further files of a result, each with one of [`Job::EXTRA_SUFFIXES`](crate::Job::EXTRA_SUFFIXES).
pub type Extras = Vec<(String, Vec<u8>)>;

/// What is to be done with an input.
#[derive(Clone, Debug)]
pub struct Plan {
    /// The options that decide the result. A change discards all progress.
    pub options: String,
    /// All else that decides the files, such as the program's revision. After a change the full
    /// step is done again, from the old result, which stays until then.
    pub edition: String,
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

/// How far a full result has been refined.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Rounds {
    pub(crate) done: u32,
    /// How many of the last rounds found nothing.
    pub(crate) fruitless: u32,
}

/// A result.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Product {
    /// What to publish.
    pub files: Files,
    /// What to publish beside it.
    pub extras: Extras,
    /// A few words for the log.
    pub headline: String,
    /// What the job wants to know of the result in an input's status, in any form.
    pub summary: String,
    /// What [`Task::reusable`](crate::Task::reusable) will find it by. Without one it has that of
    /// the current result.
    pub reuse_key: Option<Digest>,
    /// If it was made of a reusable result, the rounds of that one. It then counts as full.
    pub reused: Option<Rounds>,
}
