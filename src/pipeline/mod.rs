//! Runs the stages in order and verifies the outcome.

mod check;
mod choice;
mod compare;
mod deadline;
mod options;
mod plain;
mod report;
mod run;
mod settings;
mod stage_log;
mod stages;
mod subject;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
mod tuning;

pub use self::compare::verify;
pub use self::options::{Effort, Options};
pub(crate) use self::plain::simplify_only;
pub use self::report::{Progress, Reduction, Report, Stage};
use self::settings::Settings;
use self::stages::Stages;
use crate::automata::Automaton;
use crate::base::{Cancel, Error};
pub(crate) use crate::fold::search::Journal;

/// A reduction that can be watched and cancelled.
pub struct Reducer<'a> {
    options: Options,
    cancel: Cancel,
    progress: Box<dyn Fn(Progress) + Sync + 'a>,
    journal: Option<&'a dyn Journal>,
    /// Whether the ILP solver and the SAT solver run.
    solvers: [bool; 2],
}

impl<'a> Reducer<'a> {
    /// A reducer with these options.
    pub fn new(options: &Options) -> Self {
        Self {
            options: options.clone(),
            cancel: Cancel::new(),
            progress: Box::new(|_| {}),
            journal: None,
            solvers: [true; 2],
        }
    }

    /// Makes a run end early, with the best verified result so far, once `cancel` is cancelled.
    pub fn cancel_with(self, cancel: &Cancel) -> Self {
        Self { cancel: cancel.clone(), ..self }
    }

    /// Calls `progress` now and then, from any of the run's threads.
    pub fn on_progress(self, progress: impl Fn(Progress) + Sync + 'a) -> Self {
        Self { progress: Box::new(progress), ..self }
    }

    /// Switches the ILP solver or the SAT solver off, so that the benchmark can measure what it
    /// adds to the heuristics.
    #[doc(hidden)]
    pub fn with_solvers(self, ilp: bool, sat: bool) -> Self {
        Self { solvers: [ilp, sat], ..self }
    }

    /// Records the search's finished runs in `journal`, and recalls those that it holds already.
    pub(crate) fn with_journal(self, journal: &'a dyn Journal) -> Self {
        Self { journal: Some(journal), ..self }
    }

    /// Reduces `input`. An SRA is expanded and folded afresh, and does not come out larger if its
    /// register fits the options.
    pub fn run(&self, input: &Automaton) -> Result<Reduction, Error> {
        self.reduce(input, None)
    }

    /// Reduces `input`, keeping the folding of `earlier`, the result for an earlier version of it,
    /// wherever states still correspond.
    pub(crate) fn run_from(
        &self,
        input: &Automaton,
        earlier: &Reduction,
    ) -> Result<Reduction, Error> {
        self.reduce(input, Some(earlier))
    }

    /// Resumes the search from a result. Rounds count from 1, and each searches differently.
    /// Gives a verified result only if it is strictly better.
    pub(crate) fn refine(&self, best: &Reduction, round: u32) -> Result<Option<Reduction>, Error> {
        run::refine(self.stages(&self.settings(&self.options)?), best, round)
    }

    fn reduce(&self, input: &Automaton, earlier: Option<&Reduction>) -> Result<Reduction, Error> {
        let run =
            |options: &Options| run::reduce(self.stages(&self.settings(options)?), input, earlier);
        let refine = |options: &Options, best: &Reduction| {
            run::refine(self.stages(&self.settings(options)?), best, 0)
        };
        match self.options.time_limit {
            Some(limit) if self.settings(&self.options)?.searches() => {
                deadline::reduce(&self.options, limit, run, refine)
            }
            _ => run(&self.options),
        }
    }

    fn stages<'s>(&'s self, settings: &'s Settings) -> Stages<'s> {
        // Under a time limit the search's runs are not reproducible, so they cannot be recalled.
        let journal = self.journal.filter(|_| settings.options.time_limit.is_none());
        Stages::new(settings, &self.progress, journal)
    }

    fn settings<'s>(&self, options: &'s Options) -> Result<Settings<'s>, Error> {
        let mut settings = Settings::new(options, &self.cancel)?;
        settings.tuning.fold.ilp_nodes *= u64::from(self.solvers[0]);
        settings.tuning.fold.sat_conflicts *= u64::from(self.solvers[1]);
        Ok(settings)
    }
}

/// Reduces `input`. Use a [`Reducer`] for progress and cancellation.
pub fn reduce(input: &Automaton, options: &Options) -> Result<Reduction, Error> {
    Reducer::new(options).run(input)
}
