//! Fits a rule set into a budget by keeping only a part of each rule, so that no hit is lost.
//!
//! ```text
//! conditions --> candidates --> choice --> automaton --> size --> proof
//!                    ^             ^                       |
//!                  sample          +---- until it fits ----+
//! ```
//!
//! | module | job |
//! |---|---|
//! | `input`, `sample` | the rules as conjunctions of conditions, and the payloads to learn from |
//! | `pattern` | one condition, or a part of one, as a small automaton |
//! | `widen`, `classes`, `around` | patterns with wider repeats or classes, and cut down around one state |
//! | `strands`, `windows` | the straight pieces of patterns, and every short window of those |
//! | `count`, `model` | how often each window occurs in the sample, and how often to expect it elsewhere |
//! | `candidates` | what may stand for each rule, with its expected false hits |
//! | `measure` | what a candidate is expected to cost, and what a whole filter really does |
//! | `choice`, `fit` | one candidate for each rule, corrected until the real size is within the budget |
//! | `assemble`, `describe` | the chosen patterns as one automaton, and in words |
//! | `hits` | scans the sample |

mod around;
mod assemble;
mod candidates;
mod choice;
mod classes;
mod count;
mod describe;
mod fit;
mod hits;
mod input;
mod measure;
mod model;
mod options;
mod pattern;
mod report;
mod run;
mod sample;
mod strands;
#[cfg(test)]
mod tests;
mod tuning;
mod widen;
mod windows;

pub use self::input::FilterInput;
pub(crate) use self::measure::default_table;
pub use self::options::{FilterOptions, FilterUnit};
pub use self::report::{FilterChoice, FilterPoint, FilterReport, RuleHits, SampleReport};
pub(crate) use self::run::Task;
pub use self::sample::Sample;
use crate::automata::Automaton;
use crate::base::{Cancel, Error};
use crate::pipeline::Progress;
use crate::verify::{self, Inclusion};

/// A proved filter and its report.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Filter {
    /// An ordinary result, which can be saved, scanned with, and made into a circuit or a table.
    pub automaton: Automaton,
    /// Its size, and the false hits to expect of it.
    pub report: FilterReport,
}

/// Makes an automaton within a budget that reports every hit of `input`, and as few others as can
/// be found on payloads like those of `sample`.
///
/// The same input, sample and options give the same filter. A budget that nothing meets, an empty
/// sample and an input that is not over bytes are refused with [`Error::Unsupported`].
///
/// ```
/// use procfold::{FilterInput, FilterOptions, LoadOptions, Sample, Scanner};
///
/// let patterns = b"7:/user=administrator&debug=[0-9]{8}/\n8:/\\.\\.\\/\\.\\.\\/etc\\/passwd/\n";
/// let input = FilterInput::from_bytes(patterns, "web.pcre", &LoadOptions::default())?;
/// let sample: Sample = (0..500).map(|id| format!("GET /?user=u{id}&debug=0")).collect();
/// let mut options = FilterOptions::default();
/// options.max_edges = Some(10);
///
/// let filter = procfold::filter(&input, &sample, &options)?;
/// assert!(filter.automaton.size().edges <= 10);
/// assert_eq!(filter.report.held_out.false_hits, 0);
/// assert_eq!(Scanner::new(&filter.automaton).scan(b"GET /../../etc/passwd"), ["8"]);
/// # Ok::<(), procfold::Error>(())
/// ```
pub fn filter(
    input: &FilterInput,
    sample: &Sample,
    options: &FilterOptions,
) -> Result<Filter, Error> {
    filter_with(input, sample, options, &Cancel::new(), |_| {})
}

/// Like [`filter`], and calls `progress` now and then, from any of the run's threads. After `cancel`
/// it ends soon with [`Error::Unsupported`], since an unfinished filter may not fit its budget.
pub fn filter_with(
    input: &FilterInput,
    sample: &Sample,
    options: &FilterOptions,
    cancel: &Cancel,
    progress: impl Fn(Progress) + Sync,
) -> Result<Filter, Error> {
    let circuit = &options.circuit();
    let (reduction, report) =
        Task { options, circuit, cancel, progress: &progress }.run(input, sample)?;
    Ok(Filter { automaton: reduction.automaton, report })
}

/// Whether `automaton` reports every hit of `input`, rule by rule.
///
/// The work is bounded, as that of [`verify`](crate::verify()) is.
pub fn includes(input: &FilterInput, automaton: &Automaton) -> Result<Inclusion, Error> {
    verify::includes(&input.0, &*automaton.nfa()?)
}
