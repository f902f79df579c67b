//! The order of the steps that make a filter, and its report.

use super::candidates::{ALWAYS, Candidates};
use super::choice::Chooser;
use super::fit::{Built, Fitter, aim};
use super::hits::Truth;
use super::input::FilterInput;
use super::measure::Measure;
use super::options::{FilterOptions, FilterUnit};
use super::report::{FilterChoice, FilterPoint, FilterReport};
use super::sample::{Sample, Split};
use super::tuning::fit::{
    CURVE_FACTORS, EXACT_RULED_OUT, EXACT_WITHIN, FEW_EDGES, FOR_THE_BUDGET, FOR_THE_REPORT,
    REPORTED_FACTORS,
};
use crate::base::{Cancel, Error, parallel};
use crate::circuit::CircuitOptions;
use crate::pipeline::{Progress, Reduction};
use crate::verify::{Verified, check_filter};

/// How one filter is to be made.
pub(crate) struct Task<'a> {
    pub(crate) options: &'a FilterOptions,
    /// The options of the circuit whose LUTs count. They stand for those that `options` has too.
    pub(crate) circuit: &'a CircuitOptions,
    pub(crate) cancel: &'a Cancel,
    pub(crate) progress: &'a (dyn Fn(Progress) + Sync),
}

/// The filters for the budget and for the other points of the report.
struct Filters {
    own: Built,
    /// `None` if it is the exact automaton.
    choice: Option<FilterChoice>,
    /// Half and twice the budget come first. A budget that nothing meets has no filter.
    others: Vec<(u64, Option<Built>)>,
}

impl Task<'_> {
    /// The filter, with the account of its reduction and its own.
    pub(crate) fn run(
        &self,
        input: &FilterInput,
        sample: &Sample,
    ) -> Result<(Reduction, FilterReport), Error> {
        let (unit, budget) = self.options.budget().map_err(Error::Unsupported)?;
        let (input, threads, cancel) =
            (&input.0, parallel::thread_count(self.options.threads), self.cancel);
        let Split { learned, held_out, report: sample } = sample.split()?;
        // Wrong options or a wrong alphabet are refused here, before any time goes into the sample.
        self.circuit.check().map_err(Error::Unsupported)?;
        input.nfa.byte_labels("a filter")?;
        self.tell("sample", 0.0, 0);
        let truth = Truth::new(input, &learned, &held_out, cancel);
        let measure = Measure { unit, circuit: self.circuit, cancel };
        let mut candidates =
            Candidates::new(input, &learned, &truth, (measure, threads), |done| {
                self.tell("learn", done, 0)
            })?;

        let Filters { own, choice, others } = loop {
            let filters =
                self.fit_all(&Fitter { input, candidates: &candidates, measure, threads }, budget)?;
            // The exact automaton is the input's own, and its reduction has been proved.
            if filters.choice.is_none() {
                break filters;
            }
            self.tell("verify", 0.0, filters.own.size);
            let offers = &filters.own.choice.offers;
            let evidence: Vec<usize> =
                candidates.evidence.iter().zip(offers).map(|(it, &at)| it[at]).collect();
            let unproved = check_filter(input, &filters.own.nfa, &evidence)?;
            if unproved.is_empty() {
                break filters;
            }
            // A candidate that is too hard to prove is not used. The candidate that matches
            // everything is always easy to prove.
            tracing::debug!(count = unproved.len(), "choosing again without unproved candidates");
            if unproved.iter().any(|&at| offers[at] == ALWAYS) {
                return Err(Error::Verification(
                    "a rule that is always reported was not proved".into(),
                ));
            }
            unproved.into_iter().for_each(|at| candidates.withdraw(at, offers[at]));
        };

        let judge = |budget, built: &Built| {
            let (point, worst) = truth.judge(&built.reduction.automaton, &held_out, cancel);
            (FilterPoint { budget, size: built.size, ..point }, worst)
        };
        let (held_out, worst_rules) = judge(budget, &own);
        let others = parallel::map(threads, &others, |(budget, built)| {
            Some(judge(*budget, built.as_ref()?).0)
        });
        let mut curve: Vec<_> =
            [held_out].into_iter().chain(others.iter().flatten().copied()).collect();
        curve.sort_by_key(|point| point.budget);
        curve.dedup_by_key(|point| point.budget);
        let rules = own.reduction.automaton.rules.clone();
        let per_payload = |false_hits: f64| false_hits / learned.len() as f64;
        let lanes = measure.has_lanes().then_some(self.circuit);
        let report = FilterReport {
            schema: 1,
            unit,
            target: (unit == FilterUnit::Luts).then_some(self.circuit.target),
            lanes: lanes.map(|circuit| circuit.lanes as u32),
            bus: lanes.map(|circuit| circuit.bus as u32),
            budget,
            size: own.size,
            exact: choice.is_none() && !rules.whole_rules && rules.is_exact(),
            input: input.nfa.size(),
            result: own.reduction.report.result,
            sample,
            held_out,
            worst_rules,
            half: others[0],
            twice: others[1],
            curve,
            choice: choice.map(|it| FilterChoice {
                chosen: per_payload(it.chosen),
                greedy: per_payload(it.greedy),
                lower_bound: per_payload(it.lower_bound),
            }),
            always_possible: rules.always_possible(),
            verified: Verified::Proved,
            rules,
        };
        cancel.check().map(|()| (own.reduction, report))
    }

    fn tell(&self, stage: &'static str, done: f64, best: u64) {
        (self.progress)(Progress { stage, done, best });
    }

    fn fit_all(&self, fitter: &Fitter, budget: u64) -> Result<Filters, Error> {
        self.tell("choose", 0.0, 0);
        let (least, copies) = (fitter.least()?, fitter.measure.copies());
        let is_small = fitter.input.nfa.edge_count() < FEW_EDGES;
        let is_near =
            fitter.uncut().is_some_and(|it| it.cost * copies <= EXACT_WITHIN * budget as f64);
        let tries_exact = is_small || is_near || least.size > budget;
        let mut exact = if tries_exact { fitter.exact()? } else { None };
        let smallest = exact.iter().map(|it| it.size).fold(least.size, u64::min);
        if smallest > budget {
            let unit = fitter.measure.unit.name();
            return Err(Error::Unsupported(format!(
                "no filter fits in {budget} {unit}: the least is {smallest}, which reports every rule on every payload"
            )));
        }

        // One greedy filter tells the scale of the expected sizes, for all budgets.
        let first = budget
            .min(exact.as_ref().map_or(u64::MAX, |it| it.size))
            .saturating_sub(least.size) as f64
            / copies;
        let scale = fitter
            .build(Chooser::new(fitter.candidates, first, self.cancel).choose(first))?
            .sizes();
        let factors =
            REPORTED_FACTORS.iter().chain(CURVE_FACTORS.iter().filter(|_| self.options.curve));
        let budgets: Vec<u64> =
            [budget].into_iter().chain(factors.map(|it| (budget as f64 * it) as u64)).collect();
        let mut fitted = parallel::map(
            fitter.threads,
            budgets.iter().enumerate(),
            |(at, &budget)| match &exact {
                Some(exact) if exact.size <= budget => Ok((Some(exact.clone()), None)),
                _ if least.size > budget => Ok((None, None)),
                _ => self.fit_one(
                    fitter,
                    (budget, &least),
                    aim(least.sizes(), scale, budget as f64),
                    at == 0,
                ),
            },
        )
        .into_iter()
        .collect::<Result<Vec<_>, Error>>()?;

        let largest = fitted.iter().flat_map(|it| &it.0).map(|it| it.size).max().unwrap_or(0);
        if !tries_exact && (largest as f64) < EXACT_RULED_OUT * budget as f64 {
            exact = fitter.exact()?;
            for (fitted, &budget) in fitted.iter_mut().zip(&budgets) {
                if let Some(exact) = exact.as_ref().filter(|exact| exact.size <= budget) {
                    *fitted = (Some(exact.clone()), None);
                }
            }
        }
        let (own, choice) = fitted.remove(0);
        let others = budgets.into_iter().skip(1).zip(fitted.into_iter().map(|it| it.0)).collect();
        Ok(Filters { own: own.unwrap_or(least), choice, others })
    }

    /// The filter for one budget. Only the budget that was asked for gets the ILP and its bound.
    fn fit_one(
        &self,
        fitter: &Fitter,
        within: (u64, &Built),
        first: f64,
        is_own: bool,
    ) -> Result<(Option<Built>, Option<FilterChoice>), Error> {
        let mut chooser = Chooser::new(fitter.candidates, first, self.cancel);
        if !is_own {
            let first = first * (1.0 + FOR_THE_REPORT.close_enough) / 2.0;
            return Ok((
                Some(fitter.fit(&mut chooser, within, first, FOR_THE_REPORT, |_, _| {})?),
                None,
            ));
        }
        if self.options.ilp {
            chooser.solve(first);
        }
        let built = fitter.fit(&mut chooser, within, first, FOR_THE_BUDGET, |done, size| {
            self.tell("fit", done, size)
        })?;
        let (chosen, greedy) =
            (built.choice.false_hits, chooser.greedily(built.choice.cost).false_hits);
        let choice = FilterChoice {
            chosen,
            greedy: if self.options.ilp { greedy } else { chosen },
            lower_bound: chooser.lower_bound(&built.choice),
        };
        Ok((Some(built), Some(choice)))
    }
}
