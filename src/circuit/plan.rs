//! Runs the passes in turn, proves each, and keeps those that make the circuit smaller.

use std::fmt::Debug;

use super::costs::Costs;
use super::graph::{Gate, Logic, Network, UnrolledRepeat};
use super::netlist::{Estimate, Netlist, estimate, lower};
use super::options::{CircuitOptions, CircuitStyle};
use super::passes::{calls, counters, paths};
use super::proof::{check_calls, check_counters, check_logic};
use super::report::FormSaving;
use crate::base::Cancel;

/// A netlist that was lowered from proved logic.
pub(super) struct Design {
    pub(super) netlist: Netlist,
    pub(super) estimate: Estimate,
}

pub(super) struct Plan {
    /// The position, among the given networks, of the one that the design was made from.
    pub(super) origin: usize,
    pub(super) design: Design,
    pub(super) one_hot: Estimate,
    pub(super) savings: Vec<FormSaving>,
    /// The repeats that became counters.
    pub(super) counters: Vec<UnrolledRepeat>,
}

/// Plans the circuit of one of `networks`, which all match the same: of the one whose one-hot
/// circuit is smallest. An error means that a pass failed its proof. After `cancel`, the plan has the
/// smallest design so far.
pub(super) fn plan(
    mut networks: Vec<Network>,
    options: &CircuitOptions,
    cancel: &Cancel,
) -> Result<Plan, String> {
    let costs = Costs::of(options.target);
    let one_hot = |network: &Network| Design::new(network, paths::one_hot(network), costs);
    let mut designs = Vec::new();
    for network in &networks {
        designs.push((designs.len(), one_hot(network)?));
        if cancel.is_cancelled() {
            break;
        }
    }
    let (origin, design) = smallest(designs).expect("simplification gives at least one NFA");
    let mut network = networks.swap_remove(origin);
    let mut plan = Plan {
        origin,
        one_hot: design.estimate,
        design,
        savings: Vec::new(),
        counters: Vec::new(),
    };
    if options.style == CircuitStyle::OneHot {
        return Ok(plan);
    }

    if options.runs && !cancel.is_cancelled() {
        let repeats = counters::find(&network, costs);
        let counted = traced("counters", counters::rewrite(&network, &repeats));
        check_counters(&network, &counted, &repeats)?;
        let design = (!repeats.is_empty()).then(|| one_hot(&counted)).transpose()?;
        if plan.offer("runs", design.map(|design| (repeats.len(), design))) {
            (network, plan.counters) = (counted, repeats);
        }
    }
    if options.words
        && let Some(logic) = paths::shared(&network, costs, cancel)
    {
        let count = logic.gates.iter().filter(|gate| matches!(gate, Gate::And(_))).count();
        plan.offer("words", Some((count, Design::new(&network, logic, costs)?)));
    }
    // Calls change the network, so its paths are built anew. The design above is the one to beat.
    if options.calls {
        let mut designs = Vec::new();
        for chosen in calls::choices(&network, costs, options.solvers, cancel) {
            let (called, procedures) = calls::rewrite(&network, &chosen);
            let called = traced("calls", called);
            check_calls(&network, &called, &procedures)?;
            let logic = match options.words {
                true => paths::shared(&called, costs, cancel),
                false => Some(paths::one_hot(&called)),
            };
            let Some(logic) = logic else { break };
            designs.push((chosen.len(), Design::new(&called, logic, costs)?));
        }
        plan.offer("calls", smallest(designs));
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

fn smallest(designs: Vec<(usize, Design)>) -> Option<(usize, Design)> {
    designs.into_iter().min_by(|(_, a), (_, b)| a.estimate.cost.total_cmp(&b.estimate.cost))
}

impl Design {
    fn new(network: &Network, logic: Logic, costs: Costs) -> Result<Self, String> {
        let logic = traced("paths", logic);
        check_logic(network, &logic)?;
        let netlist = traced("lowering", lower(network, &logic, costs));
        Ok(Self { estimate: estimate(&netlist, costs), netlist })
    }
}

impl Plan {
    /// Takes the design of a pass if it is smaller, and records what the pass saved under the `name`
    /// that reports give it. The design comes with the number of places where the pass applied.
    fn offer(&mut self, name: &str, offered: Option<(usize, Design)>) -> bool {
        let before = self.design.estimate;
        let smaller = offered.filter(|(_, design)| design.estimate.cost < before.cost);
        let (count, after) =
            smaller.as_ref().map_or((0, before), |(count, it)| (*count, it.estimate));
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
