//! Runs the passes in turn, proves each, and keeps those that make the circuit smaller.

use std::fmt::Debug;

use super::control::Control;
use super::costs::Costs;
use super::graph::{Gate, Logic, Network, UnrolledRepeat};
use super::netlist::{Estimate, Netlist, estimate, lower};
use super::options::{CircuitOptions, CircuitStyle};
use super::passes::{calls, counters, paths};
use super::proof::{check_calls, check_counters, check_logic};
use super::report::{FormSaving, Resources};
use super::tuning::plan::MOST_EDGES_TO_COMPARE;
use crate::automata::Size;
use crate::base::Error;
use crate::simplify::Form;

/// A netlist that was lowered from proved logic.
pub(super) struct Design {
    pub(super) netlist: Netlist,
    pub(super) estimate: Estimate,
}

pub(super) struct Plan {
    /// The position of the form that the design was made from.
    pub(super) origin: usize,
    pub(super) design: Design,
    pub(super) one_hot: Resources,
    pub(super) savings: Vec<FormSaving>,
    /// The repeats that became counters.
    pub(super) counters: Vec<UnrolledRepeat>,
}

/// Starts from the form whose one-hot circuit is smallest, among the [`origins`]. After `deadline`, the
/// plan has the smallest design so far. After `cancel`, there is no plan.
pub(super) fn plan(
    forms: &[Form],
    options: &CircuitOptions,
    control: Control,
) -> Result<Plan, Error> {
    let Control { cancel, deadline, .. } = control;
    let costs = Costs::of(options.target);
    let build = |network: &Network, logic: Logic| {
        let logic = traced("paths", logic);
        cancel.check()?;
        check_logic(network, &logic).map_err(Error::Verification)?;
        cancel.check()?;
        let netlist = traced("lowering", lower(network, &logic, costs));
        cancel.check().map(|()| Design { estimate: estimate(&netlist, costs), netlist })
    };
    let one_hot =
        |network: &Network| cancel.check().and_then(|()| build(network, paths::one_hot(network)));

    let mut best = None;
    let sizes: Vec<Size> = forms.iter().map(|form| form.nfa.size()).collect();
    let origins = origins(&sizes);
    for (done, &at) in origins.iter().enumerate() {
        cancel.check()?;
        control.stage("one-hot", 0)(done as f64 / origins.len() as f64);
        let network = Network::from_nfa(&forms[at].nfa)?;
        let design = one_hot(&network)?;
        best = smaller(best, ((at, network), design));
        if deadline.is_cancelled() {
            break;
        }
    }
    let ((origin, mut network), design) = best.expect("there is always a form");
    let baseline = design.estimate.resources;
    let mut plan = Plan { origin, design, one_hot: baseline, savings: vec![], counters: vec![] };
    if options.style == CircuitStyle::OneHot {
        return Ok(plan);
    }

    if options.runs && !deadline.is_cancelled() {
        control.stage("runs", plan.luts())(0.0);
        let repeats = counters::find(&network, costs);
        cancel.check()?;
        let counted = traced("counters", counters::rewrite(&network, &repeats));
        check_counters(&network, &counted, &repeats).map_err(Error::Verification)?;
        let design = (!repeats.is_empty()).then(|| one_hot(&counted)).transpose()?;
        if plan.offer("runs", design.map(|design| (repeats.len(), design))) {
            (network, plan.counters) = (counted, repeats);
        }
    }
    if options.words
        && let Some(logic) =
            paths::shared(&network, costs, deadline, &control.stage("words", plan.luts()))
    {
        let count = logic.gates.iter().filter(|gate| matches!(gate, Gate::And(_))).count();
        plan.offer("words", Some((count, build(&network, logic)?)));
    }
    // Calls change the network, so its paths are built anew. The design above is the one to beat.
    if options.calls {
        let mut best = None;
        let tell = control.stage("calls", plan.luts());
        tell(0.0);
        let mut choices = calls::choices(&network, costs, options.solvers, deadline);
        // The last choice is the ILP's, if it has found one that is better than the greedy one.
        if is_large(sizes[origin]) {
            choices = Vec::from_iter(choices.pop());
        }
        for (at, chosen) in choices.iter().enumerate() {
            let tell = |done| tell((at as f64 + done) / choices.len() as f64);
            let (called, procedures) = calls::rewrite(&network, chosen);
            let called = traced("calls", called);
            check_calls(&network, &called, &procedures).map_err(Error::Verification)?;
            let logic = match options.words {
                true => paths::shared(&called, costs, deadline, &tell),
                false => Some(paths::one_hot(&called)),
            };
            let Some(logic) = logic else { break };
            best = smaller(best, (chosen.len(), build(&called, logic)?));
        }
        plan.offer("calls", best);
    }
    Ok(plan)
}

/// Logs what a step has made. This is also where a test damages it, to see it refused.
fn traced<T: Debug + 'static>(step: &str, made: T) -> T {
    #[cfg(test)]
    let made = super::tests::damaged(step, made);
    tracing::trace!("after {step}: {made:?}");
    made
}

/// Whether building every design of a step, only to keep one, would take too long.
fn is_large(form: Size) -> bool {
    form.edges > MOST_EDGES_TO_COMPARE
}

/// The positions of the forms that are worth building. Among large ones, that is only the one with
/// the fewest states and edges, which stand for flip-flops and for inputs of gates.
pub(super) fn origins(forms: &[Size]) -> Vec<usize> {
    let size = |&at: &usize| forms[at].states + forms[at].edges;
    let smallest = (0..forms.len()).min_by_key(size);
    (0..forms.len()).filter(|&at| Some(at) == smallest || !is_large(forms[at])).collect()
}

/// The smaller of the two designs, or the earlier if they are equal.
fn smaller<T>(best: Option<(T, Design)>, next: (T, Design)) -> Option<(T, Design)> {
    best.filter(|(_, best)| best.estimate.cost <= next.1.estimate.cost).or(Some(next))
}

impl Plan {
    fn luts(&self) -> u64 {
        self.design.estimate.resources.luts
    }

    /// Takes the design of a pass if it is smaller, and records what the pass saved under the `name`
    /// that reports give it. The design comes with the number of places where the pass applied.
    fn offer(&mut self, name: &str, offered: Option<(usize, Design)>) -> bool {
        let Estimate { resources: before, cost } = self.design.estimate;
        let smaller = offered.filter(|(_, design)| design.estimate.cost < cost);
        let (count, after) =
            smaller.as_ref().map_or((0, before), |(count, it)| (*count, it.estimate.resources));
        tracing::debug!(pass = name, count, ?before, ?after);
        self.savings.push(FormSaving {
            name: name.into(),
            count: count as u64,
            luts_saved: before.luts as i64 - after.luts as i64,
            flip_flops_saved: before.flip_flops as i64 - after.flip_flops as i64,
        });
        smaller.map(|(_, design)| self.design = design).is_some()
    }
}
