//! One run through the stages.

use std::borrow::Cow;

use super::ledger::Ledger;
use super::outcome::Outcome;
use super::terms::Terms;
use super::{Progress, Reduction, Report, candidate, check};
use crate::automata::{Automaton, Body, Nfa, Size};
use crate::base::Error;
use crate::fold::copies::{Hubs, merge_copies};
use crate::fold::search::{self, Course, Start};
use crate::fold::{Folding, depth, fuse, greedy};
use crate::simplify::{self, Form, Simplified};
use crate::verify::{self, Certificate, Verified};

pub(super) struct Run<'a> {
    terms: &'a Terms<'a>,
    progress: &'a (dyn Fn(Progress) + Sync),
    ledger: Ledger,
}

impl<'a> Run<'a> {
    pub(super) fn new(terms: &'a Terms, progress: &'a (dyn Fn(Progress) + Sync)) -> Self {
        Self { terms, progress, ledger: Ledger::new() }
    }

    pub(super) fn reduce(
        mut self,
        input: &Automaton,
        earlier: Option<&Automaton>,
    ) -> Result<Reduction, Error> {
        let terms = self.terms;
        let (nfa, given) = match &input.body {
            Body::Nfa(nfa) if terms.options.simplify => (Cow::Borrowed(nfa), None),
            // An SRA has no way to hold a state that no run gets to.
            Body::Nfa(nfa) => (Cow::Owned(nfa.restricted(&nfa.reachable()).0), None),
            Body::Sra(sra) => {
                Folding::of_sra(sra).map(|(nfa, given)| (Cow::Owned(nfa), Some(given)))?
            }
        };
        let Simplified { forms, left_out } = self.simplify(&nfa);
        let (form, fresh) = self.fold_best(&forms, earlier)?;
        let given =
            given.map(|given| Outcome::new(terms, &Hubs::none(&nfa), &given)).filter(|given| {
                given.copied.folding.fits(terms.width())
                    && terms.rank(given.sra.size()) < terms.rank(fresh.sra.size())
            });
        let stopped_early = terms.cancel.is_cancelled();
        let size = given.as_ref().unwrap_or(&fresh).sra.size();
        self.ledger.enter("register", size);

        self.announce("verify", size);
        let (folded, outcome, verified) = match given {
            Some(given) => (&*nfa, given, Verified::Proved),
            None => {
                let verified =
                    verify::check_simplification(&nfa, &form.nfa, &form.certificate, &terms.cancel);
                (&form.nfa, fresh, verified.map_err(Error::Verification)?)
            }
        };
        let report = Report {
            schema: 1,
            effort: terms.options.effort,
            cost: terms.options.cost,
            input: input.size(),
            simplified: folded.size(),
            verified,
            rules: input.rules.clone(),
            left_out,
            stopped_early,
            ..Report::default()
        };
        self.publish(folded, outcome, report)
    }

    pub(super) fn refine(
        mut self,
        best: &Reduction,
        round: u32,
    ) -> Result<Option<Reduction>, Error> {
        let terms = self.terms;
        let (mut nfa, mut folding) = Folding::of_sra(&best.automaton.sra())?;
        if !folding.fits(terms.width()) {
            return Ok(None);
        }
        if terms.copies() {
            let (merged, kept, originals) = merge_copies(&nfa, &folding);
            verify::check_copies(&merged, &nfa, &originals).map_err(Error::Verification)?;
            (nfa, folding) = (merged, kept);
        }
        self.ledger.stages.clone_from(&best.report.stages);
        let hubs = candidate::best_hubs(terms, &nfa, &folding);
        let seed = terms.options.seed ^ u64::from(round) << 32;
        let outcome =
            Outcome::new(terms, &hubs, &self.search(&hubs, folding, seed, Start::Searched));
        if terms.rank(outcome.sra.size()) >= terms.rank(best.automaton.size()) {
            return Ok(None);
        }
        self.ledger.enter("register", outcome.sra.size());
        // The result is proved equal to `best`, so it is as well verified.
        let report = Report { stopped_early: terms.cancel.is_cancelled(), ..best.report.clone() };
        self.publish(&nfa, outcome, report).map(Some)
    }

    fn simplify(&self, nfa: &Nfa) -> Simplified {
        if !self.terms.options.simplify {
            let form = Form { nfa: nfa.clone(), certificate: Certificate::default() };
            return Simplified { forms: vec![form], left_out: Vec::new() };
        }
        self.announce("simplify", nfa.size());
        simplify::simplify(nfa, self.terms.level(), &self.terms.cancel)
    }

    /// Picks one of the forms and folds it, starting from `earlier` if that is close enough.
    fn fold_best<'f>(
        &mut self,
        forms: &'f [Form],
        earlier: Option<&Automaton>,
    ) -> Result<(&'f Form, Outcome), Error> {
        let terms = self.terms;
        let nfas: Vec<_> = forms.iter().map(|form| &form.nfa).collect();
        let earlier =
            earlier.filter(|_| terms.searches()).map(|earlier| Folding::of_sra(&earlier.sra()));
        let warm = earlier.transpose()?.and_then(|(old, folding)| {
            let (old, folding, _) = merge_copies(&old, &folding);
            candidate::by_likeness(terms, &nfas, &old, &folding)
        });
        let (candidate, start, new) = match warm {
            Some((candidate, carried, new)) => (candidate, Some(carried), Some(new)),
            None => {
                let (candidate, tried) =
                    self.ledger.ahead_of("search", || candidate::by_trial(terms, &nfas));
                (candidate, tried, None)
            }
        };
        let (form, hubs) = (&forms[candidate.form], &candidate.hubs);
        if terms.options.simplify {
            self.ledger.enter("simplify", form.nfa.size());
        }
        let folding = match (start, new) {
            (Some(carried), Some(new)) => {
                self.search(hubs, carried, terms.options.seed, Start::Edited(&new))
            }
            (tried, _) => self.fold_afresh(hubs, tried),
        };
        Ok((form, Outcome::new(terms, hubs, &folding)))
    }

    /// `tried` is what a trial search has found already.
    fn fold_afresh(&mut self, hubs: &Hubs, tried: Option<Folding>) -> Folding {
        let (task, options) = (self.terms.task(hubs.nfa()), self.terms.options);
        self.announce("greedy", hubs.whole().size());
        let find = if self.terms.as_published() { greedy::find_as_published } else { greedy::find };
        let first = find(task, options.depth);
        let size = self.book("greedy", hubs, &first);
        if !self.terms.searches() {
            return first;
        }
        self.announce("depth", size);
        let mixed = depth::choose(task, &first, options.depth);
        self.book("depth", hubs, &mixed);
        let start = tried.iter().fold(mixed, |mixed, tried| fuse(task, &mixed, tried));
        self.search(hubs, start, options.seed, Start::Rough)
    }

    fn search(&mut self, hubs: &Hubs, mut found: Folding, seed: u64, start: Start) -> Folding {
        let (task, report) = (self.terms.task(hubs.nfa()), self.progress);
        let unfolded = task.cost.of(hubs.whole().size());
        let efforts = self.terms.search_efforts();
        let (mut spent, total) = (0.0, efforts.iter().sum::<f64>());
        for &effort in efforts {
            let progress = &|done, saving| {
                let done = (spent + done * effort) / total;
                report(Progress { stage: "search", done, best: unfolded - saving });
            };
            found = search::improve(task, &found, Course { effort, seed, start, progress });
            spent += effort;
        }
        let size = self.book("search", hubs, &found);
        self.announce("register", size);
        found
    }

    /// Verifies that `outcome` stands for `folded`, and completes the report.
    fn publish(
        mut self,
        folded: &Nfa,
        outcome: Outcome,
        report: Report,
    ) -> Result<Reduction, Error> {
        let Outcome { copied, sra, register } = outcome;
        let automaton = Automaton { body: Body::Sra(sra), rules: report.rules.clone() };
        verify::check_copies(folded, &copied.nfa, &copied.originals)
            .map_err(Error::Verification)?;
        check::as_written(&automaton, &copied.nfa, &copied.folding, self.terms.threads)?;
        let result = automaton.size();
        self.ledger.enter("verify", result);
        Ok(Reduction {
            automaton,
            report: Report { result, register, stages: self.ledger.stages, ..report },
        })
    }

    fn announce(&self, stage: &'static str, best: Size) {
        (self.progress)(Progress { stage, done: 0.0, best: self.terms.options.cost.of(best) });
    }

    fn book(&mut self, stage: &str, hubs: &Hubs, folding: &Folding) -> Size {
        let cost = self.terms.options.cost;
        let copied = hubs.copy(cost, folding);
        let size = copied.folding.to_sra(&copied.nfa, cost).size();
        self.ledger.enter(stage, size);
        size
    }
}
