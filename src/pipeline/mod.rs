//! Runs the stages in order and verifies the outcome.

mod candidate;
mod check;
mod ledger;
mod options;
mod outcome;
mod report;
mod run;
mod terms;
#[cfg(test)]
mod tests;

pub use self::options::{Effort, Options};
pub use self::report::{Report, Stage};
use self::run::Run;
use self::terms::Terms;
use crate::automata::Automaton;
use crate::base::{Cancel, Error};

/// A verified result and its report.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reduction {
    /// The reduced automaton.
    pub automaton: Automaton,
    /// What was done.
    pub report: Report,
}

/// How far a reduction has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The stage that is running, named as in the report.
    pub stage: &'static str,
    /// The share of the stage that is done, from 0 to 1.
    pub done: f64,
    /// The smallest size so far, in the unit of [`Options::cost`].
    pub best: u64,
}

/// A reduction that can be watched and cancelled.
pub struct Reducer<'a> {
    options: Options,
    cancel: Cancel,
    progress: Box<dyn Fn(Progress) + Sync + 'a>,
}

impl<'a> Reducer<'a> {
    /// A reducer with these options.
    pub fn new(options: &Options) -> Self {
        Self { options: options.clone(), cancel: Cancel::new(), progress: Box::new(|_| {}) }
    }

    /// Makes a run end early, with the best verified result so far, once `cancel` is cancelled.
    pub fn cancel_with(self, cancel: &Cancel) -> Self {
        Self { cancel: cancel.clone(), ..self }
    }

    /// Calls `progress` now and then, from any of the run's threads.
    pub fn on_progress(self, progress: impl Fn(Progress) + Sync + 'a) -> Self {
        Self { progress: Box::new(progress), ..self }
    }

    /// Reduces `input`. An SRA is expanded and folded afresh, and does not come out larger if its
    /// register fits the options.
    pub fn run(&self, input: &Automaton) -> Result<Reduction, Error> {
        Run::new(&Terms::new(&self.options, &self.cancel)?, &self.progress).reduce(input, None)
    }

    /// Reduces `input`, keeping the folding of `earlier`, the result for an earlier version of it,
    /// wherever states still correspond.
    pub(crate) fn run_from(
        &self,
        input: &Automaton,
        earlier: &Automaton,
    ) -> Result<Reduction, Error> {
        Run::new(&Terms::new(&self.options, &self.cancel)?, &self.progress)
            .reduce(input, Some(earlier))
    }

    /// Resumes the search from a result. Rounds count from 1, and each searches differently.
    /// Gives a verified result only if it is strictly better.
    pub(crate) fn refine(&self, best: &Reduction, round: u32) -> Result<Option<Reduction>, Error> {
        Run::new(&Terms::new(&self.options, &self.cancel)?, &self.progress).refine(best, round)
    }
}

/// Reduces `input`. Use a [`Reducer`] for progress and cancellation.
pub fn reduce(input: &Automaton, options: &Options) -> Result<Reduction, Error> {
    Reducer::new(options).run(input)
}
