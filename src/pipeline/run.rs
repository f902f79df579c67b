//! One run through the stages.

use std::borrow::Cow;
use std::num::NonZero;

use super::ledger::Ledger;
use super::{Progress, Reducer, Reduction, check};
use crate::automata::{Nfa, Sra};
use crate::automaton::Body;
use crate::fold::search::{self, Course};
use crate::fold::{Folding, Task, depth, greedy, register, transfer};
use crate::simplify::{self, Form, Level, Simplified};
use crate::verify::{self, Certificate};
use crate::{
    Automaton, Cancel, Effort, Error, Options, RegisterReport, Report, Size, Verified, parallel,
};

const THOROUGH_SEARCH: f64 = 20.0;
/// The search that decides between simplified forms.
const TRIAL_SEARCH: f64 = 0.06;

pub(super) struct Run<'a> {
    options: &'a Options,
    progress: &'a (dyn Fn(Progress) + Sync),
    cancel: Cancel,
    threads: usize,
    ledger: Ledger,
}

/// A finished folding that is not yet verified.
struct Outcome<'a> {
    nfa: &'a Nfa,
    folding: Folding,
    sra: Sra,
    register: RegisterReport,
}

impl<'a> Run<'a> {
    pub(super) fn new(reducer: &'a Reducer) -> Result<Self, Error> {
        let options = &reducer.options;
        options.validate()?;
        let threads =
            NonZero::new(options.threads).or_else(|| std::thread::available_parallelism().ok());
        Ok(Self {
            options,
            progress: &reducer.progress,
            cancel: reducer.cancel.within(options.time_limit),
            threads: threads.map_or(1, NonZero::get),
            ledger: Ledger::new(),
        })
    }

    pub(super) fn reduce(
        mut self,
        input: &Automaton,
        earlier: Option<&Automaton>,
    ) -> Result<Reduction, Error> {
        let (nfa, given) = match &input.body {
            Body::Nfa(nfa) if self.options.simplify => (Cow::Borrowed(nfa), None),
            // An SRA has no way to hold a state that no run gets to.
            Body::Nfa(nfa) => (Cow::Owned(nfa.restricted(&nfa.reachable()).0), None),
            Body::Sra(sra) => {
                Folding::of_sra(sra).map(|(nfa, given)| (Cow::Owned(nfa), Some(given)))?
            }
        };
        let Simplified { forms, left_out } = self.simplify(&nfa);
        let warm = match earlier.filter(|_| self.searches()) {
            Some(earlier) => self.warm_start(&forms, earlier)?,
            None => None,
        };
        let form = warm.as_ref().map_or_else(|| self.most_promising(&forms), |warm| warm.0);
        if self.options.simplify {
            self.ledger.enter("simplify", form.nfa.size());
        }
        let folding = match warm {
            Some((_, carried, changed)) => {
                self.search(&form.nfa, &carried, self.options.seed, Some(&changed))
            }
            None => self.fold(&form.nfa),
        };

        let fresh = self.finish(&form.nfa, &folding);
        self.ledger.enter("register", fresh.sra.size());
        let given = given.map(|given| self.finish(&nfa, &given)).filter(|given| {
            given.folding.fits(self.options.max_symbols + 1)
                && self.rank(given.sra.size()) < self.rank(fresh.sra.size())
        });
        let stopped_early = self.cancel.is_cancelled();
        self.announce("verify", fresh.sra.size());
        let (outcome, verified) = match given {
            Some(given) => (given, Verified::Proved),
            None => {
                let verified =
                    verify::check_simplification(&nfa, &form.nfa, &form.certificate, &self.cancel);
                (fresh, verified.map_err(Error::Verification)?)
            }
        };
        let report = Report {
            schema: 1,
            effort: self.options.effort,
            cost: self.options.cost,
            input: input.size(),
            verified,
            rules: input.rules.clone(),
            left_out,
            stopped_early,
            ..Report::default()
        };
        self.publish(outcome, report)
    }

    pub(super) fn refine(
        mut self,
        best: &Reduction,
        round: u32,
    ) -> Result<Option<Reduction>, Error> {
        let (nfa, folding) = Folding::of_sra(&best.automaton.sra())?;
        if !folding.fits(self.options.max_symbols + 1) {
            return Ok(None);
        }
        self.ledger.stages.clone_from(&best.report.stages);
        let folding = self.search(&nfa, &folding, self.options.seed ^ u64::from(round) << 32, None);
        let outcome = self.finish(&nfa, &folding);
        if self.rank(outcome.sra.size()) >= self.rank(best.automaton.size()) {
            return Ok(None);
        }
        self.ledger.enter("register", outcome.sra.size());
        // The result induces the same NFA as `best`, so it is as well verified.
        let report = Report { stopped_early: self.cancel.is_cancelled(), ..best.report.clone() };
        self.publish(outcome, report).map(Some)
    }

    fn simplify(&self, nfa: &Nfa) -> Simplified {
        if !self.options.simplify {
            let form = Form { nfa: nfa.clone(), certificate: Certificate::default() };
            return Simplified { forms: vec![form], left_out: Vec::new() };
        }
        self.announce("simplify", nfa.size());
        let level = match self.options.effort {
            Effort::Quick => Level::Quick,
            Effort::Paper | Effort::Normal => Level::Normal,
            Effort::Thorough => Level::Thorough,
        };
        simplify::simplify(nfa, level, &self.cancel)
    }

    /// The smallest NFA does not always fold best, so each form gets a short trial.
    fn most_promising<'f>(&self, forms: &'f [Form]) -> &'f Form {
        if forms.len() == 1 || !self.searches() {
            return &forms[0];
        }
        let course = Course {
            effort: TRIAL_SEARCH * self.search_effort(),
            seed: self.options.seed,
            focus: None,
            progress: &|_, _| {},
        };
        let sizes = parallel::map(self.threads, forms, |form| {
            let task =
                Task { threads: (self.threads / forms.len()).max(1), ..self.task(&form.nfa) };
            self.cost_of(
                &form.nfa,
                &search::improve(task, &greedy::find(task, self.options.depth), course),
            )
        });
        forms.iter().zip(sizes).min_by_key(|&(_, size)| size).map_or(&forms[0], |(form, _)| form)
    }

    /// The form that `earlier` suits best, its folding from there and the states that are new,
    /// unless so many are that a fresh start is better.
    fn warm_start<'f>(
        &self,
        forms: &'f [Form],
        earlier: &Automaton,
    ) -> Result<Option<(&'f Form, Folding, Vec<bool>)>, Error> {
        let (old, folding) = Folding::of_sra(&earlier.sra())?;
        let starts = parallel::map(self.threads, forms, |form| {
            let (carried, changed) = transfer(&old, &folding, &form.nfa);
            (form, carried, changed)
        });
        let usable = starts.into_iter().filter(|(_, carried, changed)| {
            carried.fits(self.options.max_symbols + 1)
                && changed.iter().filter(|&&new| new).count() * 5 <= changed.len()
        });
        Ok(usable.min_by_key(|(form, carried, _)| self.cost_of(&form.nfa, carried)))
    }

    fn fold(&mut self, nfa: &Nfa) -> Folding {
        self.announce("greedy", nfa.size());
        let find = if self.options.effort == Effort::Paper {
            greedy::find_as_published
        } else {
            greedy::find
        };
        let first = find(self.task(nfa), self.options.depth);
        let size = self.book("greedy", nfa, &first);
        if !self.searches() {
            return first;
        }
        self.announce("depth", size);
        let mixed = depth::choose(self.task(nfa), &first, self.options.depth);
        self.book("depth", nfa, &mixed);
        self.search(nfa, &mixed, self.options.seed, None)
    }

    fn search(&mut self, nfa: &Nfa, start: &Folding, seed: u64, focus: Option<&[bool]>) -> Folding {
        let (unfolded, progress) = (self.options.cost.of(nfa.size()), self.progress);
        let progress =
            &|done, saving| progress(Progress { stage: "search", done, best: unfolded - saving });
        let course = Course { effort: self.search_effort(), seed, focus, progress };
        let found = search::improve(self.task(nfa), start, course);
        let size = self.book("search", nfa, &found);
        self.announce("register", size);
        found
    }

    /// Settles the register values and makes the SRA.
    fn finish<'n>(&self, nfa: &'n Nfa, folding: &Folding) -> Outcome<'n> {
        let task = self.task(nfa);
        let (folding, register) = if self.options.effort == Effort::Paper {
            (folding.tidied(task), None)
        } else {
            let (folding, register) = register::minimise(task, folding);
            (folding, Some(register))
        };
        let sra = folding.to_sra(nfa, task.cost);
        let register =
            register.unwrap_or_else(|| register::assess(&folding, sra.size().register_symbols));
        Outcome { nfa, folding, sra, register }
    }

    /// Verifies the folding and completes the report.
    fn publish(mut self, outcome: Outcome, report: Report) -> Result<Reduction, Error> {
        let Outcome { nfa, folding, sra, register } = outcome;
        let automaton = Automaton { body: Body::Sra(sra), rules: report.rules.clone() };
        check::as_written(&automaton, nfa, &folding, self.threads)?;
        let result = automaton.size();
        self.ledger.enter("verify", result);
        let report = Report {
            simplified: nfa.size(),
            result,
            register,
            stages: self.ledger.stages,
            ..report
        };
        Ok(Reduction { automaton, report })
    }

    fn task<'n>(&'n self, nfa: &'n Nfa) -> Task<'n> {
        let width = self.options.max_symbols + 1;
        Task { nfa, cost: self.options.cost, width, threads: self.threads, cancel: &self.cancel }
    }

    fn searches(&self) -> bool {
        matches!(self.options.effort, Effort::Normal | Effort::Thorough)
    }

    fn search_effort(&self) -> f64 {
        if self.options.effort == Effort::Thorough { THOROUGH_SEARCH } else { 1.0 }
    }

    fn cost_of(&self, nfa: &Nfa, folding: &Folding) -> u64 {
        self.options.cost.of(nfa.size()) - folding.saving(nfa, self.options.cost)
    }

    /// Lower is better.
    fn rank(&self, size: Size) -> (u64, u64) {
        (self.options.cost.of(size), size.states + size.register_symbols)
    }

    fn announce(&self, stage: &'static str, best: Size) {
        (self.progress)(Progress { stage, done: 0.0, best: self.options.cost.of(best) });
    }

    fn book(&mut self, stage: &str, nfa: &Nfa, folding: &Folding) -> Size {
        let size = folding.to_sra(nfa, self.options.cost).size();
        self.ledger.enter(stage, size);
        size
    }
}
