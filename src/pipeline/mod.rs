//! Runs the stages in order and verifies the outcome.

mod check;
mod choice;
mod compare;
mod options;
mod plain;
mod report;
mod run;
mod settings;
mod stage_log;
mod stages;
mod subject;
#[cfg(test)]
mod tests;

pub use self::compare::verify;
pub use self::options::{Effort, Options};
pub(crate) use self::plain::simplify_only;
pub use self::report::{Progress, Reduction, Report, Stage};
use self::settings::Settings;
use self::stages::Stages;
use crate::automata::Automaton;
use crate::base::{Cancel, Error};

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
        run::reduce(Stages::new(&self.settings()?, &self.progress), input, None)
    }

    /// Reduces `input`, keeping the folding of `earlier`, the result for an earlier version of it,
    /// wherever states still correspond.
    pub(crate) fn run_from(
        &self,
        input: &Automaton,
        earlier: &Automaton,
    ) -> Result<Reduction, Error> {
        run::reduce(Stages::new(&self.settings()?, &self.progress), input, Some(earlier))
    }

    /// Resumes the search from a result. Rounds count from 1, and each searches differently.
    /// Gives a verified result only if it is strictly better.
    pub(crate) fn refine(&self, best: &Reduction, round: u32) -> Result<Option<Reduction>, Error> {
        run::refine(Stages::new(&self.settings()?, &self.progress), best, round)
    }

    fn settings(&self) -> Result<Settings<'_>, Error> {
        Settings::new(&self.options, &self.cancel)
    }
}

/// Reduces `input`. Use a [`Reducer`] for progress and cancellation.
pub fn reduce(input: &Automaton, options: &Options) -> Result<Reduction, Error> {
    Reducer::new(options).run(input)
}
