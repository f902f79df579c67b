//! Builds filters until one has nearly all of its budget and no more.
//!
//! A choice knows only an expected size. Each filter that is built gives a pair of an expected and
//! a real size, and the next choice aims at the expected size that those pairs suggest.

use std::collections::BTreeMap;

use procfold_solvers::{Location, Offer};
use rustc_hash::FxHashMap;

use super::assemble::assemble;
use super::candidates::{ALWAYS, Candidates};
use super::choice::Chooser;
use super::describe::notes;
use super::measure::Measure;
use super::tuning::fit::{FEW_EDGES, MORE_TRIALS, Patience};
use crate::automata::{Automaton, Body, Conditions, Conjunction, Nfa};
use crate::base::{Error, sorted_set};
use crate::pipeline::Reduction;

/// A filter that has been built and measured.
#[derive(Clone)]
pub(super) struct Built {
    pub(super) choice: Location,
    /// The chosen patterns as they are. The reduction is proved to match the same.
    pub(super) nfa: Nfa,
    pub(super) reduction: Reduction,
    pub(super) size: u64,
}

/// An expected size and the real one.
pub(super) type Sizes = (f64, f64);

pub(super) struct Fitter<'a> {
    pub(super) input: &'a Conditions,
    pub(super) candidates: &'a Candidates,
    pub(super) measure: Measure<'a>,
    pub(super) threads: usize,
}

impl Built {
    pub(super) fn sizes(&self) -> Sizes {
        (self.choice.cost, self.size as f64)
    }
}

/// The expected size that gives the real size `wanted`, on the line through two known pairs.
pub(super) fn aim(low: Sizes, high: Sizes, wanted: f64) -> f64 {
    let slope =
        if high.1 > low.1 && high.0 > low.0 { (high.0 - low.0) / (high.1 - low.1) } else { 1.0 };
    (low.0 + (wanted - low.1) * slope).max(0.0)
}

impl Fitter<'_> {
    /// The smallest filter, which reports every rule on every payload.
    pub(super) fn least(&self) -> Result<Built, Error> {
        let offers = vec![ALWAYS; self.candidates.offers.len()];
        let false_hits =
            self.candidates.offers.iter().map(|offers| offers[ALWAYS].false_hits).sum();
        self.build(Location { offers, false_hits, cost: 0.0 })
    }

    /// The choice that leaves every condition uncut, unless a rule has several.
    pub(super) fn uncut(&self) -> Option<Location> {
        let (offers, uncut) = (&self.candidates.offers, &self.candidates.uncut);
        let position =
            |(conjunction, offers): (&Conjunction, &Vec<Offer>)| match conjunction.conditions[..] {
                [only] => offers.iter().position(|offer| offer.facility == uncut[only]),
                _ => None,
            };
        let offers =
            self.input.conjunctions.iter().zip(offers).map(position).collect::<Option<_>>()?;
        let cost =
            sorted_set(uncut).into_iter().map(|&it| self.candidates.prices[it as usize]).sum();
        Some(Location { offers, false_hits: 0.0, cost })
    }

    /// The input's own automaton, unless there is none or it is too large to be measured.
    pub(super) fn exact(&self) -> Result<Option<Built>, Error> {
        let Some((choice, nfa)) = self.uncut().zip(self.input.exact()) else { return Ok(None) };
        match self.measured(choice, nfa) {
            Err(Error::Limit(_)) => Ok(None),
            built => built.map(Some),
        }
    }

    pub(super) fn build(&self, choice: Location) -> Result<Built, Error> {
        let mut rules = BTreeMap::<u32, Vec<usize>>::new();
        for ((conjunction, offers), &at) in
            self.input.conjunctions.iter().zip(&self.candidates.offers).zip(&choice.offers)
        {
            rules.entry(offers[at].facility).or_default().push(conjunction.rule);
        }
        let patterns: Vec<_> =
            rules.keys().map(|&facility| self.candidates.pattern(facility)).collect();
        let nfa = assemble(
            self.input.rules.clone(),
            patterns.iter().map(|it| &**it).zip(rules.into_values()),
        )?;
        self.measured(choice, nfa)
    }

    fn measured(&self, choice: Location, nfa: Nfa) -> Result<Built, Error> {
        let rules = notes(self.input, self.candidates, &choice.offers);
        let (reduction, size) =
            self.measure.build(&Automaton { body: Body::Nfa(nfa.clone()), rules }, self.threads)?;
        tracing::debug!(
            expected = choice.cost,
            size,
            false_hits = choice.false_hits,
            "built a filter"
        );
        Ok(Built { choice, nfa, reduction, size })
    }

    /// The best filter within `budget` that a few trials find. `least` is within it, and `size` is
    /// the expected size to try first. `on_trial` is told the share of the trials that are done, and
    /// the size of the best filter so far.
    pub(super) fn fit(
        &self,
        chooser: &mut Chooser,
        (budget, least): (u64, &Built),
        mut size: f64,
        patience: Patience,
        on_trial: impl Fn(f64, u64),
    ) -> Result<Built, Error> {
        // It aims a little low, since a filter just above the budget is of no use.
        let wanted = budget as f64 * (1.0 - (1.0 - patience.close_enough) / 3.0);
        let mut bracket =
            Bracket { least: least.sizes(), fitting: None, too_large: None, misses: 0 };
        let (mut best, mut tried) = (least.clone(), FxHashMap::default());
        let (mut work, allowed) = (0, patience.trials * MORE_TRIALS);
        while work < allowed || bracket.fitting.is_none() && work < 4 * allowed {
            let choice = chooser.choose(size);
            work += 1;
            let real = match tried.get(&choice.offers) {
                Some(&real) => real,
                None => {
                    let built = self.build(choice)?;
                    work += if built.nfa.edge_count() < FEW_EDGES { 0 } else { MORE_TRIALS - 1 };
                    let real = *tried.entry(built.choice.offers.clone()).or_insert(built.size);
                    if real <= budget && built.choice.false_hits < best.choice.false_hits {
                        best = built;
                    }
                    real
                }
            };
            on_trial((work as f64 / allowed as f64).min(1.0), best.size);
            let is_close = real as f64 >= patience.close_enough * budget as f64;
            let gain = chooser.price() * budget.saturating_sub(real) as f64 / self.measure.copies();
            if real <= budget
                && (is_close
                    || best.choice.false_hits == 0.0
                    || gain < patience.negligible_gain * best.choice.false_hits)
            {
                break;
            }
            size = bracket.next((size, real as f64), real <= budget, wanted);
        }
        Ok(best)
    }
}

/// What the trials so far say of the expected size that is wanted.
struct Bracket {
    least: Sizes,
    fitting: Option<Sizes>,
    too_large: Option<Sizes>,
    /// How many trials were too large.
    misses: i32,
}

impl Bracket {
    /// Takes in a trial, and gives the expected size to try next. Real sizes rise in steps and not
    /// quite steadily, so that keeps some way off what has been tried.
    fn next(&mut self, trial: Sizes, fits: bool, wanted: f64) -> f64 {
        *if fits { &mut self.fitting } else { &mut self.too_large } = Some(trial);
        self.misses += i32::from(!fits);
        match (self.fitting, self.too_large) {
            (Some(low), Some(high)) => {
                let margin = (high.0 - low.0) / 6.0;
                aim(low, high, wanted).max(low.0 + margin).min(high.0 - margin)
            }
            // It backs off further each time, until a filter fits.
            (None, _) => aim(self.least, trial, wanted)
                .min(trial.0 * (1.0 - 0.001 * libm::pow(2.5, self.misses.into())).max(0.5)),
            (_, None) => aim(self.least, trial, wanted).max(trial.0 + 1.0),
        }
    }
}
