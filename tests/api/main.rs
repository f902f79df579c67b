//! The released public API, as a program that compiles only while all of it is there.
//!
//! It names every item, signature, field, variant and trait, the automatic traits included. Never
//! change or remove a line. A release adds its own.

use std::error::Error as StdError;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io;
use std::ops::ControlFlow;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use procfold::{
    Automaton, Cancel, Circuit, CircuitChecks, CircuitOptions, CircuitReport, CircuitStyle,
    CircuitTarget, Cost, Difference, Effort, Error, FormSaving, Format, InputError, LanesReport,
    LimitError, LoadOptions, Options, Progress, Reducer, Reduction, RegisterReport, Report,
    Resources, RuleNote, RulesReport, Scanner, Size, Stage, Table, TableReport, Verdict, Verified,
};
use procfold::{
    Filter, FilterChoice, FilterInput, FilterOptions, FilterPoint, FilterReport, FilterUnit,
    Inclusion, RuleHits, Sample, SampleReport,
};
use serde::Serialize;
use serde::de::DeserializeOwned;

macro_rules! implement {
    ($($kind:ty),+: $($bounds:tt)+) => {
        const _: () = {
            const fn check<T: $($bounds)+>() {}
            $(check::<$kind>();)+
        };
    };
}

macro_rules! fields {
    ($kind:ty { $($field:ident: $type:ty),+ $(,)? }) => {
        $(const _: fn(&mut $kind) -> &mut $type = |value| &mut value.$field;)+
    };
}

implement!(
    Automaton, Cancel, Cost, Difference, Effort, Format, InputError, LimitError, LoadOptions,
    Options, Progress, Reduction, RegisterReport, Report, RuleNote, RulesReport, Scanner, Size,
    Stage, Verdict, Verified:
    Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static
);
implement!(Cost, Effort, Format, LimitError, Progress, RegisterReport, Size, Verified: Copy);
implement!(
    Cancel, Cost, Effort, InputError, LoadOptions, Options, RegisterReport, Report, RuleNote,
    RulesReport, Size, Stage, Verified:
    Default
);
implement!(
    Cost, Difference, Effort, Format, InputError, LimitError, LoadOptions, Options, RegisterReport,
    RuleNote, RulesReport, Size, Verdict, Verified:
    Eq
);
implement!(Report, Stage: PartialEq);
implement!(Cost, Effort, Format: Hash);
implement!(
    Cost, Effort, RegisterReport, Report, RuleNote, RulesReport, Size, Stage, Verified:
    Serialize + DeserializeOwned
);
implement!(Difference, Format: Display);
implement!(Error, InputError, LimitError: StdError + Send + Sync + Unpin + 'static);
implement!(Error: From<InputError> + From<LimitError>);
implement!(Cancel: From<Arc<AtomicBool>>);
implement!(Scanner: io::Write);
implement!(Reducer<'static>: Sync + Unpin);

fields!(Difference { word: Vec<String>, rule: Option<String>, first_matches: bool });
fields!(InputError { file: String, line: Option<usize>, column: Option<usize>, cause: String });
fields!(LoadOptions { format: Option<Format>, strict: bool, approximate: bool, contents: bool });
fields!(LoadOptions { utf8: bool });
fields!(Options {
    effort: Effort,
    depth: usize,
    max_symbols: usize,
    cost: Cost,
    simplify: bool,
    copies: bool,
    seed: u64,
    time_limit: Option<Duration>,
    threads: usize,
});
fields!(Progress { stage: &'static str, done: f64, best: u64 });
fields!(Reduction { automaton: Automaton, report: Report });
fields!(RegisterReport { lower_bound: u64, optimal: bool });
fields!(Report {
    schema: u32,
    effort: Effort,
    cost: Cost,
    input: Size,
    simplified: Size,
    result: Size,
    stages: Vec<Stage>,
    register: RegisterReport,
    verified: Verified,
    rules: RulesReport,
    left_out: Vec<String>,
    stopped_early: bool,
});
fields!(RuleNote { id: String, line: usize, reason: String });
fields!(RulesReport { compiled: u64, skipped: Vec<RuleNote>, approximated: Vec<RuleNote> });
fields!(Size { states: u64, transitions: u64, edges: u64, register_symbols: u64 });
fields!(Stage {
    name: String,
    states: u64,
    transitions: u64,
    edges: u64,
    register_symbols: u64,
    seconds: f64,
});

type Fallible<T> = Result<T, Error>;

const _: fn(&Automaton, &Options) -> Fallible<Reduction> = procfold::reduce;
const _: fn(&Automaton, &Automaton) -> Fallible<Verdict> = procfold::verify;
#[cfg(feature = "cli")]
const _: fn() -> std::process::ExitCode = procfold::cli::run;

const _: fn(&[u8], &str, &LoadOptions) -> Fallible<Automaton> = Automaton::from_bytes;
const _: fn(&Automaton, Format) -> Fallible<Vec<u8>> = Automaton::to_bytes;
const _: fn(&Automaton) -> Size = Automaton::size;
const _: fn(&Automaton) -> &[String] = Automaton::rule_ids;
const _: fn(&Automaton) -> &RulesReport = Automaton::rules_report;

fn _paths<P: AsRef<Path>>() {
    let _: fn(P, &LoadOptions) -> Fallible<Automaton> = Automaton::load;
    let _: fn(&Automaton, P) -> Fallible<()> = Automaton::save;
}

const _: fn() -> Cancel = Cancel::new;
const _: fn(&Cancel) = Cancel::cancel;
const _: fn(&Cancel) -> bool = Cancel::is_cancelled;

const _: &[Format] = Format::ALL;
const _: fn(Format) -> &'static str = Format::name;
const _: fn(&str) -> Option<Format> = Format::from_name;
const _: fn(&Path) -> Option<Format> = Format::from_path;

const _: fn(&LimitError) -> usize = LimitError::limit;
const _: [usize; 2] = [Options::MAX_DEPTH, Options::MAX_SYMBOLS];

fn _reducer<'a, F: Fn(Progress) + Sync + 'a>() {
    let _: fn(&Options) -> Reducer<'a> = Reducer::new;
    let _: fn(Reducer<'a>, &Cancel) -> Reducer<'a> = Reducer::cancel_with;
    let _: fn(Reducer<'a>, F) -> Reducer<'a> = Reducer::on_progress;
    let _: fn(&Reducer<'a>, &Automaton) -> Fallible<Reduction> = Reducer::run;
    let _: fn(Reducer<'static>) -> Reducer<'a> = |covariant| covariant;
}

const _: &str = Scanner::ACCEPT;
const _: fn(&Automaton) -> Scanner = Scanner::new;
const _: fn(&mut Scanner, &[u8]) = Scanner::feed;
const _: fn(&mut Scanner, &str) = Scanner::feed_symbol;
const _: fn(&Scanner) -> Vec<&str> = Scanner::matched;
const _: fn(&mut Scanner) -> Vec<&str> = Scanner::finish;
const _: for<'a> fn(&'a mut Scanner, &[u8]) -> Vec<&'a str> = Scanner::scan;
const _: fn(&mut Scanner) = Scanner::reset;

const _: fn(InputError) -> Error = Error::Input;
const _: fn(LimitError) -> Error = Error::Limit;
const _: [fn(String) -> Error; 2] = [Error::Unsupported, Error::Verification];
const _: fn(Error) -> Option<(PathBuf, io::Error)> =
    |error| if let Error::Io { path, cause, .. } = error { Some((path, cause)) } else { None };
const _: fn(Verified) -> Verdict = Verdict::Equal;
const _: fn(Difference) -> Verdict = Verdict::Different;

// All above is release 0413e01. Circuits, callbacks and what a result lacks came after it.

implement!(
    Circuit, CircuitChecks, CircuitOptions, CircuitReport, CircuitStyle, CircuitTarget, FormSaving,
    Resources:
    Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static
);
implement!(CircuitChecks, CircuitStyle, CircuitTarget, Resources: Copy);
implement!(CircuitChecks, CircuitOptions, CircuitStyle, CircuitTarget, FormSaving, Resources: Eq);
implement!(CircuitStyle, CircuitTarget: Hash);
implement!(CircuitOptions: Default);
implement!(
    CircuitChecks, CircuitReport, CircuitStyle, CircuitTarget, FormSaving, Resources:
    Default + PartialEq + Serialize + DeserializeOwned
);

fields!(Circuit { verilog: String, report: CircuitReport });
fields!(CircuitChecks { plan: Verified, netlist: Verified, payloads: u64 });
fields!(CircuitOptions {
    module: String,
    target: CircuitTarget,
    style: CircuitStyle,
    runs: bool,
    words: bool,
    calls: bool,
    solvers: bool
});
fields!(CircuitReport { schema: u32, module: String, target: CircuitTarget, style: CircuitStyle, input: Size, simplified: Size, estimate: Resources, one_hot: Resources, forms: Vec<FormSaving>, latency: u32, hits: Vec<String>, verified: CircuitChecks, rules: RulesReport });
fields!(FormSaving { name: String, count: u64, luts_saved: i64, flip_flops_saved: i64 });
fields!(Resources { luts: u64, flip_flops: u64 });
fields!(RuleNote { member: Option<String> });
fields!(RulesReport { notices: Vec<RuleNote>, contents_left_out: u64, passed_over: Vec<String>, unknown: bool });

implement!(LanesReport: Clone + Debug + Default + Eq + Send + Sync + Serialize + DeserializeOwned);
fields!(CircuitOptions { lanes: usize, bus: usize });
fields!(CircuitReport { lanes: Option<LanesReport> });
fields!(LanesReport {
    module: String,
    lanes: u32,
    bus: u32,
    estimate: Resources,
    lane: Resources,
    shared: Resources,
    buffer_bits: u64,
    bits_per_clock: u32,
    clocks_per_packet: u32,
    lane_clocks_per_packet: u32,
    packets: u64
});
const _: fn(&Automaton, &CircuitOptions) -> Fallible<Circuit> = procfold::circuit;
const _: [CircuitStyle; 2] = [CircuitStyle::Best, CircuitStyle::OneHot];
const _: [CircuitTarget; 2] = [CircuitTarget::Xilinx, CircuitTarget::Generic];

fn _callbacks<B, F: FnMut(usize) -> ControlFlow<B>>() {
    let _: fn(&mut Scanner, &[u8], F) -> ControlFlow<B> = Scanner::feed_with;
    let _: fn(&mut Scanner, F) -> ControlFlow<B> = Scanner::finish_with;
    let _: fn(&mut Scanner, &[u8], F) -> ControlFlow<B> = Scanner::scan_with;
}

// Filters came after those.

implement!(
    Filter, FilterChoice, FilterInput, FilterOptions, FilterPoint, FilterReport, FilterUnit,
    Inclusion, RuleHits, Sample, SampleReport:
    Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static
);
implement!(FilterChoice, FilterPoint, FilterUnit: Copy);
implement!(FilterOptions, FilterUnit, Inclusion, RuleHits, SampleReport: Eq);
implement!(FilterUnit: Hash);
implement!(FilterOptions, Sample: Default);
implement!(Sample: FromIterator<Vec<u8>> + FromIterator<&'static str>);
implement!(
    FilterChoice, FilterPoint, FilterReport, FilterUnit, RuleHits, SampleReport:
    Default + PartialEq + Serialize + DeserializeOwned
);

fields!(Filter { automaton: Automaton, report: FilterReport });
fields!(FilterChoice { chosen: f64, greedy: f64, lower_bound: f64 });
fields!(FilterOptions { max_luts: Option<u64>, max_bytes: Option<u64>, max_edges: Option<u64>, target: CircuitTarget, lanes: usize, bus: usize, ilp: bool, curve: bool, threads: usize });
fields!(FilterPoint {
    budget: u64,
    size: u64,
    false_hits: u64,
    false_hits_per_payload: f64,
    hits_per_payload: f64,
    share_with_hit: f64
});
fields!(FilterReport { schema: u32, unit: FilterUnit, target: Option<CircuitTarget>, lanes: Option<u32>, bus: Option<u32>, budget: u64, size: u64, exact: bool, input: Size, result: Size, sample: SampleReport, held_out: FilterPoint, worst_rules: Vec<RuleHits>, half: Option<FilterPoint>, twice: Option<FilterPoint>, curve: Vec<FilterPoint>, choice: Option<FilterChoice>, always_possible: Vec<String>, verified: Verified, rules: RulesReport });
fields!(RuleHits { id: String, false_hits: u64 });
fields!(RulesReport { filter: bool, whole_rules: bool });
fields!(SampleReport { payloads: u64, learned: u64, held_out: u64, notices: Vec<String> });

const _: fn(&FilterInput, &Sample, &FilterOptions) -> Fallible<Filter> = procfold::filter;
const _: fn(&FilterInput, &Automaton) -> Fallible<Inclusion> = procfold::includes;
const _: fn(PathBuf, &LoadOptions) -> Fallible<FilterInput> = FilterInput::load;
const _: fn(&[u8], &str, &LoadOptions) -> Fallible<FilterInput> = FilterInput::from_bytes;
const _: fn(&Automaton) -> Fallible<FilterInput> = FilterInput::from_automaton;
const _: fn(&FilterInput) -> &[String] = FilterInput::rule_ids;
const _: fn(&FilterInput) -> &RulesReport = FilterInput::rules_report;
const _: fn() -> Sample = Sample::new;
const _: fn(&mut Sample, &[u8]) = Sample::add;
const _: fn(&mut Sample, PathBuf, bool) -> Fallible<()> = Sample::add_path;
const _: fn(&mut Sample, io::Empty, &str, bool) -> Fallible<()> = Sample::add_reader;
const _: fn(&Sample) -> Fallible<Vec<String>> = Sample::notices;
const _: [FilterUnit; 3] = [FilterUnit::Luts, FilterUnit::Bytes, FilterUnit::Edges];
const _: fn(Verified) -> Inclusion = Inclusion::Holds;
const _: fn(Difference) -> Inclusion = Inclusion::Lost;

fn _filter_progress<F: Fn(Progress) + Sync>() {
    let _: fn(&FilterInput, &Sample, &FilterOptions, &Cancel, F) -> Fallible<Filter> =
        procfold::filter_with;
}

/// A program may have cast a variant to its number.
#[test]
fn variants_keep_their_numbers() {
    use Format::{Anml, Ba, Dot, Mata, Patterns, Snort, Sra, Srab, Timbuk, Vtf};
    let formats = [Mata, Vtf, Timbuk, Ba, Anml, Sra, Srab, Dot, Patterns, Snort];
    assert_eq!(formats.map(|format| format as u8), [0, 1, 2, 3, 4, 5, 6, 7, 8, 9]);
    assert!(formats.iter().all(|format| Format::ALL.contains(format)));
    assert_eq!(
        formats.map(Format::name),
        ["mata", "vtf", "timbuk", "ba", "anml", "sra", "srab", "dot", "pcre", "rules"]
    );
    let efforts = [Effort::Paper, Effort::Quick, Effort::Normal, Effort::Thorough];
    assert_eq!(efforts.map(|effort| effort as u8), [0, 1, 2, 3]);
    assert_eq!([Cost::Transitions as u8, Cost::Edges as u8], [0, 1]);
    assert_eq!([Verified::Proved as u8, Verified::Tested as u8], [0, 1]);
}

#[test]
fn constants_and_defaults_keep_their_values() {
    assert_eq!((Options::MAX_DEPTH, Options::MAX_SYMBOLS, Scanner::ACCEPT), (1000, 255, "accept"));
    let Options { effort, depth, max_symbols, cost, simplify, copies, .. } = Options::default();
    assert_eq!((effort, depth, max_symbols, cost), (Effort::Normal, 10, 14, Cost::Transitions));
    assert!(simplify && copies);
    let Options { seed, time_limit, threads, .. } = Options::default();
    assert_eq!((seed, time_limit, threads), (0, None, 0));
    let LoadOptions { format, strict, approximate, contents, .. } = LoadOptions::default();
    assert_eq!((format, strict, approximate, contents), (None, false, false, false));
}

// Tables came after release 9dfcfa3.

implement!(Table, TableReport: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static);
implement!(TableReport: Copy + Default + Eq + Serialize + DeserializeOwned);
fields!(Table { bytes: Vec<u8>, report: Report });
fields!(TableReport {
    bytes: u64,
    scratch: u64,
    unfolded_bytes: u64,
    code_bytes: u64,
    opcode_bytes: u64,
    class_bytes: u64,
    id_bytes: u64,
});
fields!(Report { table: Option<TableReport> });
fields!(Stage { bytes: Option<u64> });
const _: fn(&Automaton, &Options) -> Fallible<Table> = procfold::table;
const _: fn(Reducer<'static>, &Automaton) -> Fallible<Table> = Reducer::table;
const _: fn(&Table, &str) -> Fallible<String> = Table::to_c;
const _: &[(&str, &str)] = Table::RUNTIME;
const _: (Cost, Format) = (Cost::Bytes, Format::Pft);
