//! Runs the stages in order and verifies the outcome.

mod bytes;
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

pub use self::bytes::Table;
pub use self::compare::verify;
pub use self::options::{Effort, Options};
pub(crate) use self::plain::simplify_only;
pub use self::report::{Reduction, Report, Stage};
use self::settings::Settings;
use self::stages::Stages;
use crate::automata::Automaton;
pub use crate::base::Progress;
use crate::base::{Cancel, Error};
use crate::cost::Cost;
pub(crate) use crate::fold::search::Journal;
use crate::table::Techniques;

/// A reduction that can be watched and cancelled.
pub struct Reducer<'a> {
    options: Options,
    cancel: Cancel,
    progress: Box<dyn Fn(Progress) + Sync + 'a>,
    journal: Option<&'a dyn Journal>,
    /// Whether the ILP solver and the SAT solver run.
    solvers: [bool; 2],
    techniques: Techniques,
    /// Which of the daemon's rounds a table is made in.
    round: u32,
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
            techniques: Techniques::default(),
            round: 0,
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

    /// Makes a table with these techniques alone, so that the benchmark can measure the others.
    pub(crate) fn with_techniques(self, techniques: Techniques) -> Self {
        Self { techniques, ..self }
    }

    /// Makes a table with the seeds and the work of a round of refinement. A table is not resumed
    /// from, so each round starts from the input.
    pub(crate) fn in_round(self, round: u32) -> Self {
        Self { round, ..self }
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

    /// Makes a table of `input`, as [`table()`] does.
    pub fn table(mut self, input: &Automaton) -> Result<Table, Error> {
        self.options.cost = Cost::Bytes;
        let Reduction { report, table, .. } = self.run(input)?;
        Ok(Table { bytes: table.expect("a run for bytes makes a table"), report })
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
    /// Gives a verified result only if it is strictly better. This is not for [`Cost::Bytes`].
    pub(crate) fn refine(&self, best: &Reduction, round: u32) -> Result<Option<Reduction>, Error> {
        run::refine(self.stages(&self.settings(&self.options)?), best, round)
    }

    fn reduce(&self, input: &Automaton, earlier: Option<&Reduction>) -> Result<Reduction, Error> {
        let makes_table = self.options.cost == Cost::Bytes;
        let run = |options: &Options| {
            let settings = self.settings(options)?;
            if makes_table {
                bytes::reduce(self.stages(&settings), input, self.round)
            } else {
                run::reduce(self.stages(&settings), input, earlier)
            }
        };
        let refine = |options: &Options, best: &Reduction| {
            if makes_table {
                Ok(None)
            } else {
                run::refine(self.stages(&self.settings(options)?), best, 0)
            }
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
        Ok(Settings { techniques: self.techniques, ..settings })
    }
}

/// Reduces `input`. Use a [`Reducer`] for progress and cancellation.
pub fn reduce(input: &Automaton, options: &Options) -> Result<Reduction, Error> {
    Reducer::new(options).run(input)
}

/// Makes a table of `input`, which must read bytes: the smallest file that the C runtime runs in place.
///
/// Whatever [`Options::cost`] is, this reduces for [`Cost::Bytes`]. The table is verified as it is read
/// back from its bytes. Use [`Reducer::table`] for progress and cancellation.
///
/// ```
/// use procfold::{Automaton, LoadOptions, Options, Scanner};
///
/// let patterns = b"7:/user=[^&]{200}/\n8:/\\.php$/\n";
/// let rules = Automaton::from_bytes(patterns, "web.pcre", &LoadOptions::default())?;
/// let table = procfold::table(&rules, &Options::default())?;
/// assert!(table.bytes.len() < 100);
///
/// let read_back = Automaton::from_bytes(&table.bytes, "web.pft", &LoadOptions::default())?;
/// assert_eq!(Scanner::new(&read_back).scan(b"/index.php"), ["8"]);
/// # Ok::<(), procfold::Error>(())
/// ```
pub fn table(input: &Automaton, options: &Options) -> Result<Table, Error> {
    Reducer::new(options).table(input)
}
