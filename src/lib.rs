//! Shrinks finite automata by storing repeated sub-graphs once, as procedures.
//!
//! The result is an automaton with one small register, which remembers who called a procedure. It
//! matches exactly what the input matches, and is verified before it is returned.
//!
//! ```
//! use procfold::{Automaton, Format, LoadOptions, Options, Scanner, Verdict, Verified};
//!
//! let rules = "1:/user=[a-z]{20};/\n2:/pass=[a-z]{20}&/\n";
//! let input = Automaton::from_bytes(rules.as_bytes(), "login.pcre", &LoadOptions::default())?;
//!
//! let result = procfold::reduce(&input, &Options::default())?.automaton;
//! assert!(result.size().transitions < input.size().transitions / 2);
//! assert_eq!(procfold::verify(&input, &result)?, Verdict::Equal(Verified::Proved));
//!
//! let stored = result.to_bytes(Format::Srab)?;
//! let loaded = Automaton::from_bytes(&stored, "login.srab", &LoadOptions::default())?;
//! let mut scanner = Scanner::new(&loaded);
//! scanner.feed(b"?pass=abcdefghijklmnopqrst&x=1");
//! assert_eq!(scanner.finish(), ["2"]);
//! # Ok::<(), procfold::Error>(())
//! ```
//!
//! | to | use |
//! |---|---|
//! | load and save | [`Automaton`], [`LoadOptions`], [`Format`] |
//! | reduce | [`reduce`], [`Options`], [`Report`] |
//! | watch progress or cancel | [`Reducer`], [`Cancel`] |
//! | compare two automata | [`verify()`] |
//! | match input | [`Scanner`] |
//! | make a table for the C runtime | [`table()`], [`Table`] |
//! | write Verilog | [`circuit()`], [`CircuitOptions`] |
//! | fit rules into a budget, and lose no hit | [`filter()`], [`FilterInput`], [`Sample`], [`includes`] |
//!
//! The default feature `cli` builds the command and the daemon. The library needs neither.

// Some of the crate's internals serve the command alone. The build with it finds what is dead.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod automata;
mod base;
mod capture;
mod circuit;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod cost;
#[cfg(feature = "cli")]
mod daemon;
mod filter;
mod fold;
mod formats;
mod pipeline;
mod rules;
mod scan;
mod simplify;
mod table;
mod verify;

pub use automata::{Automaton, RuleNote, RulesReport, Size};
pub use base::{Cancel, Error, InputError, LimitError};
pub use circuit::{
    Circuit, CircuitChecks, CircuitOptions, CircuitReport, CircuitStyle, CircuitTarget, FormSaving,
    LanesReport, Resources, circuit,
};
pub use cost::Cost;
pub use filter::{
    Filter, FilterChoice, FilterInput, FilterOptions, FilterPoint, FilterReport, FilterUnit,
    RuleHits, Sample, SampleReport, filter, filter_with, includes,
};
pub use fold::RegisterReport;
pub use formats::{Format, LoadOptions};
pub use pipeline::{
    Effort, Options, Progress, Reducer, Reduction, Report, Stage, Table, reduce, table, verify,
};
pub use scan::Scanner;
pub use table::TableReport;
pub use verify::{Difference, Inclusion, Verdict, Verified};

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct LibraryManual;
