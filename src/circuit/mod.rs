//! Turns an automaton over bytes into a Verilog module that reads one byte a clock.
//!
//! ```text
//! NFA --> network --counters--> network --calls--> network --paths--> logic --> netlist --> Verilog
//! ```
//!
//! | module | job |
//! |---|---|
//! | `graph` | the network and the logic |
//! | `passes` | the three named arrows, each of which makes the circuit smaller |
//! | `proof` | proves that a pass has changed no match |
//! | `plan` | runs the passes and their proofs, and keeps the smallest design |
//! | `netlist` | gates and registers, and an estimate of their size |
//! | `simulation` | tests the netlist against the scanner, which covers the arrows that have no proof |
//! | `verilog` | prints the netlist |

mod control;
mod costs;
mod graph;
mod netlist;
mod options;
mod passes;
mod plan;
mod proof;
mod report;
mod simulation;
#[cfg(test)]
mod tests;
mod tuning;
mod verilog;

use std::time::Duration;

use self::control::Control;
use self::graph::classes_of_labels;
pub use self::options::{CircuitOptions, CircuitStyle, CircuitTarget};
pub use self::report::{CircuitChecks, CircuitReport, FormSaving, Resources};
use self::simulation::Payloads;
use crate::automata::{Automaton, Body};
use crate::base::{Cancel, Error, Progress};
use crate::scan::Scanner;
use crate::simplify::{Level, simplify};
use crate::verify::{Verified, check_simplification};

/// A checked circuit and its report.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Circuit {
    /// One module of synthesisable Verilog-2005.
    pub verilog: String,
    /// What it needs and what it reports.
    pub report: CircuitReport,
}

/// Makes a circuit that reports, for each payload, the rules that a [`Scanner`] does.
///
/// The same input and options give the same text. An input that is not over bytes is refused with
/// [`Error::Unsupported`].
///
/// ```
/// use procfold::{Automaton, CircuitOptions, LoadOptions};
///
/// let patterns = b"7:/user=[^&]{200}/\n8:/\\.php$/\n";
/// let rules = Automaton::from_bytes(patterns, "web.pcre", &LoadOptions::default())?;
/// let circuit = procfold::circuit(&rules, &CircuitOptions::default())?;
/// assert_eq!(circuit.report.hits, ["7", "8"]);
/// assert!(circuit.report.estimate.luts < circuit.report.one_hot.luts / 2);
/// assert!(circuit.verilog.contains("module matcher"));
/// # Ok::<(), procfold::Error>(())
/// ```
pub fn circuit(input: &Automaton, options: &CircuitOptions) -> Result<Circuit, Error> {
    watched_circuit(input, options, &|_| {})
}

/// Like [`circuit`], and calls `progress` now and then. The sizes that it tells are estimated LUTs.
pub(crate) fn watched_circuit(
    input: &Automaton,
    options: &CircuitOptions,
    progress: &(dyn Fn(Progress) + Sync),
) -> Result<Circuit, Error> {
    make(input, options, Control { progress, ..Control::new(&Cancel::new()) })
}

/// Like [`circuit`], but can be stopped in two ways.
///
/// After `cancel`, the work is dropped and the answer is `None`. After `time_limit`, no more is
/// optimised: the smallest circuit so far is checked as usual, and its report says `stopped_early`.
pub(crate) fn cancellable_circuit(
    input: &Automaton,
    options: &CircuitOptions,
    cancel: &Cancel,
    time_limit: Option<Duration>,
) -> Result<Option<Circuit>, Error> {
    let deadline = &cancel.within(time_limit);
    let made = make(input, options, Control { deadline, ..Control::new(cancel) });
    (!cancel.is_cancelled()).then_some(made).transpose()
}

/// The LUTs that [`circuit`] would report, without the time that its checks take.
pub(crate) fn estimated_luts(
    input: &Automaton,
    options: &CircuitOptions,
    cancel: &Cancel,
) -> Result<u64, Error> {
    let nfa = input.nfa()?;
    classes_of_labels(&nfa)?;
    let forms = simplify(&nfa, Level::Normal, cancel).forms;
    Ok(plan::plan(&forms, options, Control::new(cancel))?.design.estimate.resources.luts)
}

/// How many inputs a LUT has on `target`.
pub(crate) fn lut_inputs(target: CircuitTarget) -> usize {
    costs::Costs::of(target).lut_inputs
}

/// How many low bits of a byte the decoder looks up together on `target`.
pub(crate) fn low_bits(target: CircuitTarget) -> u32 {
    costs::Costs::of(target).low_bits()
}

fn make(input: &Automaton, options: &CircuitOptions, control: Control) -> Result<Circuit, Error> {
    let Control { cancel, deadline, .. } = control;
    verilog::check_module_name(&options.module).map_err(Error::Unsupported)?;
    let nfa = input.nfa()?;
    // A wrong alphabet or size is refused here, before any time goes into simplifying.
    classes_of_labels(&nfa)?;

    control.stage("simplify", 0)(0.0);
    let forms = simplify(&nfa, Level::Normal, deadline).forms;
    let plan = plan::plan(&forms, options, control)?;
    let luts = plan.design.estimate.resources.luts;
    control.stage("verify", luts)(0.0);
    let (form, stopped_early) = (&forms[plan.origin], deadline.is_cancelled());
    cancel.check()?;
    let simplification =
        check_simplification(&nfa, &form.nfa, &form.certificate).map_err(Error::Verification)?;
    cancel.check()?;

    let netlist = &plan.design.netlist;
    let names = input.rule_ids().iter().map(String::as_str).chain([Scanner::ACCEPT]);
    let hits: Vec<String> = names.take(netlist.hits.len()).map(String::from).collect();
    let simplified = Automaton::new(Body::Nfa(form.nfa.clone()));
    let payloads = Payloads::new(&nfa, &form.nfa, &plan.counters);
    let tell = control.stage("simulate", luts);
    let payloads = simulation::check(netlist, &simplified, payloads, cancel, &tell)
        .map_err(Error::Verification)?;
    cancel.check()?;

    let report = CircuitReport {
        schema: 1,
        module: options.module.clone(),
        target: options.target,
        style: options.style,
        input: input.size(),
        simplified: form.nfa.size(),
        estimate: plan.design.estimate.resources,
        one_hot: plan.one_hot,
        forms: plan.savings,
        latency: netlist::LATENCY,
        hits,
        verified: CircuitChecks { plan: simplification, netlist: Verified::Tested, payloads },
        rules: input.rules_report().clone(),
        stopped_early,
    };
    Ok(Circuit { verilog: verilog::print(netlist, &report), report })
}
