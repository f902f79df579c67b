//! The size of a filter: what a pattern is expected to add to it, and what it really is.
//!
//! This is the only module that knows the units. The expectation needs to be right only in
//! proportion, since `fit` corrects its scale with the real size.

use super::options::FilterUnit;
use super::pattern::{PatternNfa, SINK, SOURCE, bytes_of};
use crate::automata::paths::Paths;
use crate::automata::{Automaton, SymbolSet};
use crate::base::{Cancel, Error};
use crate::circuit::{CircuitOptions, FLAG_INPUTS, estimated_luts, low_bits, lut_inputs};
use crate::cost::Cost;
use crate::pipeline::{Effort, Options, Reducer, Reduction};

/// A shorter repeat is built step by step.
const SHORTEST_COUNTED: usize = 16;

#[derive(Clone, Copy)]
pub(super) struct Measure<'a> {
    pub(super) unit: FilterUnit,
    pub(super) circuit: &'a CircuitOptions,
    pub(super) cancel: &'a Cancel,
}

/// The table that a budget of bytes is for.
pub(crate) fn default_table(
    filter: &Automaton,
    threads: usize,
    cancel: &Cancel,
) -> Result<Vec<u8>, Error> {
    Ok(Reducer::new(&Options { threads, ..Options::default() })
        .cancel_with(cancel)
        .table(filter)?
        .bytes)
}

impl Measure<'_> {
    /// The verified result that is stored for `automaton`, and its size.
    pub(super) fn build(
        &self,
        automaton: &Automaton,
        threads: usize,
    ) -> Result<(Reduction, u64), Error> {
        let options = match self.unit {
            FilterUnit::Edges => Options { cost: Cost::Edges, threads, ..Options::default() },
            // Circuits and tables simplify the automaton themselves, so it is stored unreduced.
            FilterUnit::Luts | FilterUnit::Bytes => Options {
                effort: Effort::Quick,
                simplify: false,
                max_symbols: 0,
                threads,
                ..Options::default()
            },
        };
        let reduction = Reducer::new(&options).cancel_with(self.cancel).run(automaton)?;
        let size = match self.unit {
            FilterUnit::Luts => estimated_luts(&reduction.automaton, self.circuit, self.cancel),
            FilterUnit::Bytes => {
                default_table(&reduction.automaton, threads, self.cancel).map(|it| it.len() as u64)
            }
            FilterUnit::Edges => Ok(reduction.report.result.edges),
        };
        self.cancel.check()?;
        Ok((reduction, size?))
    }

    /// The real price of an automaton of one pattern, with its classes.
    pub(super) fn built_price(&self, pattern: &Automaton) -> Result<f64, Error> {
        let matcher = &CircuitOptions { lanes: 0, ..self.circuit.clone() };
        let (_, size) = Measure { circuit: matcher, ..*self }.build(pattern, 1)?;
        Ok(size as f64 + self.flag_steps() as f64 * self.step_price())
    }

    /// What one more step adds to a pattern, on average.
    pub(super) fn step_price(&self) -> f64 {
        match self.unit {
            FilterUnit::Luts => 1.0 / (lut_inputs(self.circuit.target) - 1) as f64,
            FilterUnit::Bytes | FilterUnit::Edges => 1.0,
        }
    }

    /// How many times a filter pays for each price. Prices are those of one lane.
    pub(super) fn copies(&self) -> f64 {
        if self.has_lanes() { self.circuit.lanes as f64 } else { 1.0 }
    }

    pub(super) fn has_lanes(&self) -> bool {
        self.unit == FilterUnit::Luts && self.circuit.lanes > 0
    }

    /// What the flag that remembers a hit in a lane adds to a pattern, counted as steps.
    fn flag_steps(&self) -> usize {
        if self.has_lanes() { FLAG_INPUTS } else { 0 }
    }

    /// The price of a window with this many steps.
    pub(super) fn window_price(&self, steps: usize) -> f64 {
        self.state_price(steps + self.flag_steps())
    }

    /// The price of a state that is entered by paths with this many steps in all.
    fn state_price(&self, steps: usize) -> f64 {
        match self.unit {
            FilterUnit::Luts => {
                steps.saturating_sub(1).div_ceil(lut_inputs(self.circuit.target) - 1) as f64
            }
            // Code is reached by a fork or a case of a switch.
            FilterUnit::Bytes => (steps + 2 * steps.min(1)) as f64,
            FilterUnit::Edges => steps as f64,
        }
    }

    /// How many low bits of a byte are cheaper to test than a class, if any are.
    pub(super) fn low_bits(&self) -> Option<u32> {
        (self.unit == FilterUnit::Luts).then(|| low_bits(self.circuit.target))
    }

    /// What a filter pays once for using a class.
    pub(super) fn class_price(&self, class: &SymbolSet) -> f64 {
        match self.unit {
            // The decoder looks up each rectangle of a class, and the class has a delay line.
            FilterUnit::Luts => {
                let low_bits = low_bits(self.circuit.target);
                let all_rows = u32::MAX >> (32 - (256 >> low_bits));
                let rectangles = bytes_of(class).rectangles(low_bits);
                1.5 + 0.75 * rectangles.iter().filter(|it| it.rows != all_rows).count() as f64
            }
            // A byte or a letter needs no entry among the classes. Others are ranges or a bitmap.
            FilterUnit::Bytes if class.len() <= 2 => 0.0,
            FilterUnit::Bytes => (3 + 2 * class.ranges().len()).min(35) as f64,
            FilterUnit::Edges => 0.0,
        }
    }

    /// How many steps a repeat counts as, and what it costs besides.
    fn repeat_price(&self, steps: usize, is_last: bool) -> (usize, f64) {
        match (self.unit, steps) {
            // Other patterns have gates for runs of the same class, and two of those cover it.
            (FilterUnit::Luts, 4..SHORTEST_COUNTED) => (2, 0.3),
            (FilterUnit::Bytes, _) => (steps.min(4), 0.0),
            (_, ..SHORTEST_COUNTED) => (steps, 0.0),
            // What comes before a counter is delayed until its end, unless nothing follows it.
            (FilterUnit::Luts, _) => (1, 3.0 + if is_last { 2.0 } else { steps as f64 / 32.0 }),
            (FilterUnit::Edges, _) => (SHORTEST_COUNTED, steps as f64 / 8.0),
        }
    }

    /// The price of a ladder, beyond that of a loop.
    fn ladder_price(&self, rungs: usize) -> f64 {
        match self.unit {
            FilterUnit::Luts => 3.5,
            FilterUnit::Bytes => 1.0,
            FilterUnit::Edges => 2.0 * rungs.min(SHORTEST_COUNTED) as f64 + rungs as f64 / 4.0,
        }
    }

    /// The price of a pattern without its classes.
    pub(super) fn price(&self, pattern: &PatternNfa) -> f64 {
        let (pattern, ladders) = pattern.without_ladders();
        let (nfa, mut price) =
            (pattern.nfa(), ladders.into_iter().map(|it| self.ladder_price(it)).sum::<f64>());
        let (paths, mut steps) = (Paths::new(nfa, |_| false), vec![0; nfa.state_count()]);
        steps[SINK.index()] = self.flag_steps();
        for path in nfa.states().flat_map(|state| paths.leaving(state)) {
            // A gate also takes the state at which the path starts.
            let entering = &mut steps[path.target().index()];
            *entering += usize::from(path.source != SOURCE && self.unit != FilterUnit::Edges);
            for repeat in path.repeats() {
                let is_last =
                    path.target() == SINK && repeat.offset + repeat.len == path.steps.len();
                let (own_steps, extra) = self.repeat_price(repeat.len, is_last);
                (*entering, price) = (*entering + own_steps, price + extra);
            }
        }
        price + steps.into_iter().map(|steps| self.state_price(steps)).sum::<f64>()
    }
}
