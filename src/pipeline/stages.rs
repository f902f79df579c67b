//! Each stage of a run: it announces itself, does its work and enters the log.

use super::check;
use super::choice::{self, Choice};
use super::report::{Progress, Reduction, Report};
use super::settings::{self, Settings};
use super::stage_log::StageLog;
use super::subject::{self, Outcome, Subject};
use crate::automata::{Automaton, Body, Nfa, Size};
use crate::base::Error;
use crate::fold::search::{self, SearchParams, Start};
use crate::fold::{Folding, depth, fuse, greedy};
use crate::simplify::{self, Form, Simplified};
use crate::verify::{self, Certificate};

pub(super) struct Stages<'a> {
    pub(super) settings: &'a Settings<'a>,
    progress: &'a (dyn Fn(Progress) + Sync),
    log: StageLog,
    /// The size after the latest stage.
    size: Size,
}

impl<'a> Stages<'a> {
    pub(super) fn new(settings: &'a Settings, progress: &'a (dyn Fn(Progress) + Sync)) -> Self {
        Self { settings, progress, log: StageLog::new(), size: Size::default() }
    }

    /// Carries on the log of an earlier run.
    pub(super) fn resume(&mut self, report: &Report) {
        self.log.stages.clone_from(&report.stages);
        self.size = report.result;
    }

    pub(super) fn simplify(&mut self, nfa: &Nfa) -> Simplified {
        let options = self.settings.options;
        self.size = nfa.size();
        if !options.simplify {
            let form = Form { nfa: nfa.clone(), certificate: Certificate::default() };
            return Simplified { forms: vec![form], left_out: Vec::new() };
        }
        self.announce("simplify");
        simplify::simplify(nfa, settings::level(options.effort), &self.settings.cancel)
    }

    /// Picks a form and its hubs: those that `earlier` suits if it is close enough, else by trials.
    pub(super) fn choose<'f>(
        &mut self,
        forms: &'f [Form],
        earlier: Option<&Automaton>,
    ) -> Result<Choice<'f>, Error>
    where
        'a: 'f,
    {
        let settings = self.settings;
        let nfas: Vec<_> = forms.iter().map(|form| &form.nfa).collect();
        let earlier = earlier.filter(|_| settings.searches());
        let earlier = earlier.map(|it| subject::unfold(settings, &it.sra())).transpose()?;
        let choice = earlier
            .and_then(|(old, folding)| choice::by_likeness(settings, &nfas, &old, &folding))
            .unwrap_or_else(|| self.log.ahead_of("search", || choice::by_trial(settings, &nfas)));
        if settings.options.simplify {
            self.record("simplify", choice.subject.nfa().size());
        }
        Ok(choice)
    }

    pub(super) fn greedy(&mut self, subject: &Subject) -> Folding {
        self.announce("greedy");
        let find =
            if self.settings.as_published() { greedy::find_as_published } else { greedy::find };
        let found = find(subject.task(), self.settings.options.depth);
        self.record("greedy", subject.size(&found));
        found
    }

    /// `tried` is what a trial has found already.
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

    /// Each `round` searches with other seeds.
    pub(super) fn search(
        &mut self,
        subject: &Subject,
        mut found: Folding,
        round: u32,
        start: Start,
    ) -> Folding {
        let (task, report) = (subject.task(), self.progress);
        let unfolded = task.cost.of(subject.nfa().size());
        let seed = self.settings.options.seed ^ u64::from(round) << 32;
        let (mut spent, total) = (0.0, task.tuning.searches.iter().sum::<f64>());
        for &effort in task.tuning.searches {
            let progress = &|done, saving| {
                let done = (spent + done * effort) / total;
                report(Progress { stage: "search", done, best: unfolded - saving });
            };
            found = search::improve(task, &found, SearchParams { effort, seed, start, progress });
            spent += effort;
        }
        self.record("search", subject.size(&found));
        found
    }

    /// It enters the log in [`verify`](Self::verify), with the outcome that is kept.
    pub(super) fn register<'s>(&self, subject: &Subject<'s>, folding: &Folding) -> Outcome<'s> {
        self.announce("register");
        subject.finish(folding)
    }

    /// Checks `outcome`, and the simplification that led to it from an NFA by a certificate.
    /// Completes `report`.
    pub(super) fn verify(
        mut self,
        outcome: Outcome,
        simplification: Option<(&Nfa, &Certificate)>,
        mut report: Report,
    ) -> Result<Reduction, Error> {
        let Outcome { source, copied, sra, register } = outcome;
        report.stopped_early = self.settings.cancel.is_cancelled();
        (report.result, report.register) = (sra.size(), register);
        self.record("register", report.result);

        self.announce("verify");
        if let Some((input, certificate)) = simplification {
            report.verified = verify::check_simplification(input, source, certificate)
                .map_err(Error::Verification)?;
        }
        verify::check_copies(source, &copied.nfa, &copied.originals)
            .map_err(Error::Verification)?;
        let automaton = Automaton { body: Body::Sra(sra), rules: report.rules.clone() };
        check::as_written(&automaton, &copied.nfa, &copied.folding, self.settings.threads)?;
        self.record("verify", report.result);
        report.stages = self.log.stages;
        Ok(Reduction { automaton, report })
    }

    fn announce(&self, stage: &'static str) {
        let best = self.settings.options.cost.of(self.size);
        (self.progress)(Progress { stage, done: 0.0, best });
    }

    fn record(&mut self, stage: &str, size: Size) {
        self.size = size;
        self.log.record(stage, size);
    }
}
