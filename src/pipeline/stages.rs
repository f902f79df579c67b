//! The stages of a run. Each reports that it starts, does its work, and logs its time and size.

use super::check;
use super::choice::{self, Carried, Choice};
use super::report::{Reduction, Report};
use super::settings::Settings;
use super::stage_log::StageLog;
use super::subject::{Earlier, Outcome, Subject};
use super::tuning::CARRIED_LOSS;
use crate::automata::{Automaton, Body, Nfa, Size};
use crate::base::{Error, Progress};
use crate::fold::search::{self, Journal, SearchParams, Start};
use crate::fold::tuning::wide::PASSES;
use crate::fold::{Folding, depth, fuse, greedy, wide};
use crate::simplify::{self, Form, Level, Simplified};
use crate::verify::Certificate;

pub(super) struct Stages<'a> {
    pub(super) settings: &'a Settings<'a>,
    progress: &'a (dyn Fn(Progress) + Sync),
    journal: Option<&'a dyn Journal>,
    log: StageLog,
    /// The size after the latest stage.
    size: Size,
    /// The same in bytes, once a table is being made.
    bytes: Option<u64>,
    stopped_early: bool,
}

impl<'a> Stages<'a> {
    pub(super) fn new(
        settings: &'a Settings,
        progress: &'a (dyn Fn(Progress) + Sync),
        journal: Option<&'a dyn Journal>,
    ) -> Self {
        let (log, size) = (StageLog::new(), Size::default());
        Self { settings, progress, journal, log, size, bytes: None, stopped_early: false }
    }

    /// Carries on the log of an earlier run.
    pub(super) fn resume(&mut self, report: &Report) {
        self.log.stages.clone_from(&report.stages);
        self.size = report.result;
    }

    pub(super) fn simplify(&mut self, nfa: &Nfa, earlier: Option<&Earlier>) -> Simplified {
        let options = self.settings.options;
        self.size = nfa.size();
        if !options.simplify {
            let form = Form { nfa: nfa.clone(), certificate: Certificate::default() };
            return Simplified { forms: vec![form], left_out: Vec::new() };
        }
        self.announce("simplify");
        // Under a time limit, half of it is kept for folding.
        let share = options.time_limit.filter(|_| self.settings.searches()).map(|limit| limit / 2);
        let cancel = self.settings.cancel.within(share);
        let level = self.settings.tuning.simplify;
        let mut simplified = simplify::simplify_for(options.cost, nfa, level, &cancel);
        // An earlier folding is of little use on another form than the one it was made for.
        let task = self.settings.task(&simplified.forms[0].nfa);
        if level == Level::Quick
            && task.is_small()
            && earlier.is_some_and(|it| !it.lives_on_in(task.nfa))
        {
            simplified = simplify::simplify_for(options.cost, nfa, Level::Normal, &cancel);
        }
        self.stopped_early |= cancel.is_cancelled();
        simplified
    }

    /// Picks a form and its hubs: those that `earlier` suits if it is close enough, else by trials.
    pub(super) fn choose<'f>(&mut self, forms: &'f [Form], earlier: Option<&Earlier>) -> Choice<'f>
    where
        'a: 'f,
    {
        let settings = self.settings;
        let nfas: Vec<_> = forms.iter().map(|form| &form.nfa).collect();
        let choice = earlier
            .and_then(|earlier| choice::by_likeness(settings, &nfas, earlier))
            .unwrap_or_else(|| self.log.ahead_of("greedy", || choice::by_trial(settings, &nfas)));
        if settings.options.simplify {
            self.record("simplify", choice.subject.nfa().size());
        }
        choice
    }

    /// If a trial has run the finder already, `found` is its folding with the size.
    pub(super) fn greedy(&mut self, subject: &Subject, found: Option<(Folding, Size)>) -> Folding {
        self.announce("greedy");
        let (folding, size) = found.unwrap_or_else(|| {
            let (task, options) = (subject.task(), self.settings.options);
            let folding = if self.settings.as_published() {
                greedy::find_as_published(task, options.depth)
            } else if self.settings.tuning.polish > 0.0 && task.is_small() {
                let params = SearchParams::new(self.settings.tuning.polish, options.seed);
                search::improve(task, &wide::find(task, options.depth), params)
            } else {
                wide::find(task, options.depth)
            };
            let size = subject.size(&folding);
            (folding, size)
        });
        self.record("greedy", size);
        folding
    }

    /// `tried` is the outcome of a trial's search, which is fused with what this stage finds.
    pub(super) fn depth(
        &mut self,
        subject: &Subject,
        first: &Folding,
        tried: Option<&Folding>,
    ) -> Folding {
        self.announce("depth");
        let mixed = depth::choose(subject.task(), first, self.settings.options.depth);
        self.record("depth", subject.size(&mixed));
        tried.into_iter().fold(mixed, |mixed, tried| fuse(subject.task(), &mixed, tried))
    }

    /// Folds the states that an edit has added, and mends the procedures around them.
    pub(super) fn repair(&mut self, subject: &Subject, carried: &Carried) -> Folding {
        let (task, options) = (subject.task(), self.settings.options);
        self.announce("search");
        let params = SearchParams::new(self.settings.tuning.repair, options.seed);
        let Carried { folding, new, earlier_cost, .. } = carried;
        let mut extended = wide::extend(task, folding, options.depth, PASSES[0]);
        let has_lost = |folding: &Folding| {
            subject.cost(folding) as f64 > (1.0 + CARRIED_LOSS) * *earlier_cost as f64
        };
        // One unmatched state can break a shared edge for its whole group.
        if has_lost(&extended) {
            let fresh = wide::find(task, options.depth);
            if !self.settings.searches() && !has_lost(&fresh) {
                // Mixing and mending would delay a first answer more than they could shrink it.
                self.record("greedy", subject.size(&fresh));
                return fresh;
            }
            extended = fuse(task, &fresh, &extended);
        }
        let found =
            search::improve(task, &extended, SearchParams { start: Start::Edited(new), ..params });
        self.record("search", subject.size(&found));
        found
    }

    /// Each `round` searches with other seeds.
    pub(super) fn search(
        &mut self,
        subject: &Subject,
        mut found: Folding,
        round: u32,
        start: Start,
    ) -> Folding {
        self.announce("search");
        let (task, report) = (subject.task(), self.progress);
        let unfolded = task.cost.of(subject.nfa().size());
        let seed = self.settings.options.seed ^ u64::from(round) << 32;
        let (mut spent, total) = (0.0, self.settings.tuning.searches.iter().sum::<f64>());
        for &effort in self.settings.tuning.searches {
            let progress = &|done, saving| {
                let done = (spent + done * effort) / total;
                report(Progress { stage: "search", done, best: unfolded - saving });
            };
            let params = SearchParams { effort, seed, start, progress, journal: self.journal };
            found = search::improve(task, &found, params);
            spent += effort;
        }
        self.record("search", subject.size(&found));
        found
    }

    /// This stage is logged in [`verify`](Self::verify), since only then is it known which of
    /// several outcomes is kept.
    pub(super) fn register<'s>(&self, subject: &Subject<'s>, folding: &Folding) -> Outcome<'s> {
        self.announce("register");
        subject.finish(folding)
    }

    /// Checks `outcome` and completes `report`. If the NFA that was folded is not the input itself,
    /// `simplification` holds the input and the certificate that leads from it.
    pub(super) fn verify(
        mut self,
        outcome: Outcome,
        simplification: Option<(&Nfa, &Certificate)>,
        mut report: Report,
    ) -> Result<Reduction, Error> {
        #[cfg(test)]
        let outcome = super::testing::spoil_outcome(outcome);
        let Outcome { original, copied, sra, register } = outcome;
        report.stopped_early = self.stopped_early || self.settings.cancel.is_cancelled();
        (report.result, report.register) = (sra.size(), register);
        self.record("register", report.result);

        self.announce("verify");
        let automaton = Automaton { body: Body::Sra(sra), rules: report.rules.clone() };
        check::all(&automaton, (original, &copied), simplification, self.settings.threads)?;
        self.record("verify", report.result);
        report.stages = self.log.stages;
        Ok(Reduction { automaton, report, table: None })
    }

    pub(super) fn announce(&self, stage: &'static str) {
        let best = self.bytes.unwrap_or_else(|| self.settings.options.cost.of(self.size));
        (self.progress)(Progress { stage, done: 0.0, best });
    }

    fn record(&mut self, stage: &str, size: Size) {
        self.size = size;
        self.log.record(stage, size, self.bytes);
    }

    /// Logs a stage after which the table of `nfa` has this many bytes.
    pub(super) fn record_table(&mut self, stage: &str, nfa: &Nfa, bytes: usize) {
        self.bytes = Some(bytes as u64);
        self.record(stage, nfa.size());
    }

    /// Does `work` now, and counts its time for the stage `verify`, which is logged last.
    pub(super) fn verify_ahead<T>(&mut self, work: impl FnOnce() -> T) -> T {
        self.announce("verify");
        self.log.ahead_of("verify", work)
    }
}
