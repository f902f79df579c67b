//! What each candidate is expected to add to a filter's size.

use super::{ALWAYS, Candidate, Candidates};
use crate::automata::{Automaton, Body};
use crate::base::{Error, parallel, sorted_set};
use crate::filter::assemble::assemble;
use crate::filter::measure::Measure;
use crate::filter::pattern::PatternNfa;
use crate::filter::tuning::candidates::{
    EDGES_TO_BUILD, HITS_WORTH_BUILDING, MOST_BUILT, STEPS_WORTH_BUILDING,
};

impl Candidates {
    /// `class_shares` has the classes that windows have.
    pub(super) fn set_prices(&mut self, measure: Measure, threads: usize, class_shares: &[f64]) {
        let price = |candidate: &Candidate| match candidate {
            &Candidate::Window(window) => match self.windows.steps(window) {
                steps @ ..=6 => measure.window_price(steps),
                _ => measure.price(&PatternNfa::of_sequences(
                    &self.windows.labels,
                    [self.windows.sequence(window)],
                )),
            },
            Candidate::Pattern(pattern) => measure.price(pattern),
        };
        self.prices = parallel::map(threads, &self.candidates, price);
        for candidate in &self.candidates {
            self.classes.push(match candidate {
                &Candidate::Window(window) => sorted_set(self.windows.labels_backward(window)),
                Candidate::Pattern(it) => it
                    .nfa()
                    .labels()
                    .sets()
                    .iter()
                    .map(|set| self.windows.labels.intern(set))
                    .collect(),
            });
        }
        (self.prices[ALWAYS], self.classes[ALWAYS]) = (0.0, Vec::new());
        let prices =
            self.windows.labels.sets().iter().map(|set| measure.class_price(set)).enumerate();
        self.class_prices = prices
            .map(|(at, price)| (price, class_shares.get(at).copied().unwrap_or(price)))
            .collect();
    }

    /// Builds the large candidates that would save most, each alone. One with hundreds of like
    /// branches can be a seventh of its expected size, and would never be chosen at that price.
    pub(super) fn correct_prices(&mut self, measure: Measure, threads: usize) -> Result<(), Error> {
        let is_large = |facility: u32| {
            self.prices[facility as usize] >= STEPS_WORTH_BUILDING * measure.step_price()
        };
        let mut gains = vec![0.0; self.prices.len()];
        for offers in &self.offers {
            let (large, small): (Vec<_>, Vec<_>) =
                offers.iter().copied().partition(|it| is_large(it.facility));
            let otherwise =
                small.iter().map(|offer| offer.false_hits).fold(f64::INFINITY, f64::min);
            large
                .iter()
                .for_each(|it| gains[it.facility as usize] += (otherwise - it.false_hits).max(0.0));
        }
        let mut promising: Vec<_> =
            (0..gains.len()).filter(|&it| gains[it] >= HITS_WORTH_BUILDING).collect();
        promising.sort_by(|&a, &b| gains[b].total_cmp(&gains[a]));
        let mut edges_left = EDGES_TO_BUILD;
        promising.retain(|&it| {
            let left = edges_left.checked_sub(self.pattern(it as u32).nfa().edge_count());
            left.map(|left| edges_left = left).is_some()
        });
        promising.truncate(MOST_BUILT);

        let size = |&facility: &usize| {
            let nfa =
                assemble(vec![String::from("1")], [(&*self.pattern(facility as u32), vec![0])])?;
            measure.built_price(&Automaton::new(Body::Nfa(nfa)))
        };
        let sizes = parallel::map(threads, &promising, size)
            .into_iter()
            .collect::<Result<Vec<_>, Error>>()?;
        for (facility, size) in promising.into_iter().zip(sizes) {
            let shares =
                self.classes[facility].iter().map(|class| self.class_prices[class.index()].1);
            // The real size includes the classes.
            if size < self.prices[facility] + shares.sum::<f64>() {
                (self.prices[facility], self.classes[facility]) = (size, Vec::new());
            }
        }
        Ok(())
    }
}
