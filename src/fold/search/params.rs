//! How a search is run.

use super::journal::Journal;

#[derive(Clone, Copy)]
pub(crate) struct SearchParams<'a> {
    /// The work, as a multiple of what the default effort does.
    pub(crate) effort: f64,
    pub(crate) seed: u64,
    pub(crate) start: Start<'a>,
    /// Takes the share of the work done and the best saving so far.
    pub(crate) progress: &'a (dyn Fn(f64, u64) + Sync),
    pub(crate) journal: Option<&'a dyn Journal>,
}

impl SearchParams<'_> {
    /// A search from a rough folding that nobody watches.
    pub(crate) fn new(effort: f64, seed: u64) -> Self {
        Self { effort, seed, start: Start::Rough, progress: &|_, _| {}, journal: None }
    }
}

/// What is known of the folding that a search starts from.
#[derive(Clone, Copy)]
pub(crate) enum Start<'a> {
    /// It has not been searched.
    Rough,
    /// It is the outcome of a search.
    Searched,
    /// It is the outcome of a search, apart from the states marked here.
    Edited(&'a [bool]),
}
