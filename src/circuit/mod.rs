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
//! | `lanes` | puts copies of the netlist behind AXI4-Stream ports |
//! | `rtl` | the registers, memories and expressions in which `lanes` is written |
//! | `simulation` | tests the netlist against the scanner, which covers the arrows that have no proof |
//! | `verilog` | prints the netlist, and the modules around it |

mod control;
mod costs;
mod graph;
mod lanes;
mod netlist;
mod options;
mod passes;
mod plan;
mod proof;
mod report;
mod rtl;
mod simulation;
#[cfg(test)]
mod tests;
mod tuning;
mod verilog;

use std::time::Duration;

use self::control::Control;
use self::costs::Costs;
use self::graph::classes_of_labels;
pub(crate) use self::lanes::FLAG_INPUTS;
use self::lanes::Lanes;
pub(crate) use self::options::{BUS, LANES};
pub use self::options::{CircuitOptions, CircuitStyle, CircuitTarget};
pub use self::report::{CircuitChecks, CircuitReport, FormSaving, LanesReport, Resources};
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
    /// Synthesisable Verilog-2005: the matcher, and with lanes the modules around it.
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

/// The LUTs that [`circuit`] would report for all that it writes, without the time that its checks take.
pub(crate) fn estimated_luts(
    input: &Automaton,
    options: &CircuitOptions,
    cancel: &Cancel,
) -> Result<u64, Error> {
    let nfa = input.nfa()?;
    classes_of_labels(&nfa)?;
    let forms = simplify(&nfa, Level::Normal, cancel).forms;
    let design = plan::plan(&forms, options, Control::new(cancel))?.design;
    let whole =
        Lanes::around(&design.netlist, options).map(|it| it.report(Costs::of(options.target)));
    Ok(whole.map_or(design.estimate.resources, |it| it.estimate).luts)
}

/// How many inputs a LUT has on `target`.
pub(crate) fn lut_inputs(target: CircuitTarget) -> usize {
    Costs::of(target).lut_inputs
}

/// How many low bits of a byte the decoder looks up together on `target`.
pub(crate) fn low_bits(target: CircuitTarget) -> u32 {
    Costs::of(target).low_bits()
}

fn make(input: &Automaton, options: &CircuitOptions, control: Control) -> Result<Circuit, Error> {
    let Control { cancel, deadline, .. } = control;
    options.check().map_err(Error::Unsupported)?;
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
    let batches = || Payloads::new(&nfa, &form.nfa, &plan.counters);
    let tell = control.stage("simulate", luts);
    let payloads = simulation::check(netlist, &simplified, batches(), cancel, &tell)
        .map_err(Error::Verification)?;
    cancel.check()?;

    let lanes = Lanes::around(netlist, options);
    let checked = |lanes: &Lanes| {
        let whole = lanes.report(Costs::of(options.target));
        let tell = control.stage("lanes", whole.estimate.luts);
        let packets =
            simulation::check_lanes(lanes, &simplified, batches().flatten(), cancel, &tell);
        packets.map(|packets| LanesReport { packets, ..whole }).map_err(Error::Verification)
    };
    let lanes_report = lanes.as_ref().map(checked).transpose()?;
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
        lanes: lanes_report,
    };
    let around = Vec::from_iter(lanes.iter().flat_map(|it| [&it.lane.module, &it.top.module]));
    Ok(Circuit { verilog: verilog::print(netlist, &around, &report), report })
}
