//! Tries the forms one after the other, and keeps each that makes the circuit smaller.

use super::costs::Costs;
use super::netlist::{Estimate, Netlist, estimate, lower};
use super::options::{CircuitOptions, CircuitStyle};
use super::report::FormSaving;
use super::{calls, runs, words};
use crate::base::Cancel;
use crate::verify::circuit::{Gate, Network, Words, check_words, with_calls, with_runs};

/// A netlist whose plan is proved.
pub(super) struct Design {
    pub(super) netlist: Netlist,
    pub(super) estimate: Estimate,
}

pub(super) struct Plan {
    /// Which of the networks it starts from.
    pub(super) origin: usize,
    pub(super) design: Design,
    pub(super) one_hot: Estimate,
    pub(super) forms: Vec<FormSaving>,
}

impl Design {
    fn new(network: &Network, words: &Words, costs: Costs) -> Result<Self, String> {
        check_words(network, words)?;
        let netlist = lower(network, words, costs);
        Ok(Self { estimate: estimate(&netlist, costs), netlist })
    }
}

/// Starts from the one of these equal networks whose one-hot circuit is smallest. An error is a
/// proposal that failed its check. After `cancel`, it gives the smallest design so far.
pub(super) fn plan(
    mut networks: Vec<Network>,
    options: &CircuitOptions,
    cancel: &Cancel,
) -> Result<Plan, String> {
    let costs = Costs::of(options.target);
    let unshared =
        |network: &Network| Design::new(network, &words::one_for_each_node(network), costs);
    let designs =
        networks.iter().enumerate().take_while(|&(at, _)| at == 0 || !cancel.is_cancelled());
    let designs = designs.map(|(_, network)| unshared(network)).collect::<Result<Vec<_>, _>>()?;
    let (origin, design) = smallest(designs.into_iter().enumerate().collect(), costs);
    let mut network = networks.swap_remove(origin);
    let mut plan = Plan { origin, one_hot: design.estimate, design, forms: Vec::new() };
    if options.style == CircuitStyle::OneHot {
        return Ok(plan);
    }

    if options.runs && !cancel.is_cancelled() {
        let runs = runs::find(&network, costs);
        if runs.is_empty() {
            plan.record_unused("runs");
        } else {
            let counted = with_runs(&network, &runs)?;
            if plan.offer("runs", runs.len(), unshared(&counted)?, costs) {
                network = counted;
            }
        }
    }
    if options.words
        && let Some(words) = words::shared(&network, costs, cancel)
    {
        let count = words.gates.iter().filter(|gate| matches!(gate, Gate::And(_))).count();
        plan.offer("words", count, Design::new(&network, &words, costs)?, costs);
    }
    // Calls change the network, so words are chosen anew. Those above are what they must beat.
    if options.calls {
        let mut designs = Vec::new();
        for calls in calls::choices(&network, costs, options.solvers, cancel) {
            let called = with_calls(&network, &calls)?;
            let words = match options.words {
                true => words::shared(&called, costs, cancel),
                false => Some(words::one_for_each_node(&called)),
            };
            let Some(words) = words else { break };
            designs.push((calls.len(), Design::new(&called, &words, costs)?));
        }
        if !designs.is_empty() {
            let (count, design) = smallest(designs, costs);
            plan.offer("calls", count, design, costs);
        }
    }
    Ok(plan)
}

fn smallest(designs: Vec<(usize, Design)>, costs: Costs) -> (usize, Design) {
    let cost = |(_, design): &(usize, Design)| design.estimate.cost(costs);
    designs.into_iter().min_by(|a, b| cost(a).total_cmp(&cost(b))).expect("there is always one")
}

impl Plan {
    fn record_unused(&mut self, name: &str) {
        self.forms.push(FormSaving { name: name.into(), ..FormSaving::default() });
    }

    /// Takes `design` if it is smaller, and records what the form saved.
    fn offer(&mut self, name: &str, count: usize, design: Design, costs: Costs) -> bool {
        let (before, after) = (self.design.estimate, design.estimate);
        tracing::debug!(form = name, count, ?before, ?after);
        let is_smaller = after.cost(costs) < before.cost(costs);
        if is_smaller {
            self.forms.push(FormSaving {
                name: name.into(),
                count: count as u64,
                luts_saved: before.luts as i64 - after.luts as i64,
                flip_flops_saved: before.flip_flops as i64 - after.flip_flops as i64,
            });
            self.design = design;
        } else {
            self.record_unused(name);
        }
        is_smaller
    }
}
