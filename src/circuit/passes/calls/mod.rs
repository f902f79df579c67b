//! Builds equal parts of a network once, as a procedure. `proof/calls.rs` has an example.
//!
//! `bodies` and `exclusive` propose calls, and `saving` estimates what each would save. Proposals
//! overlap, so choosing among them is set packing. `rewrite` then makes the chosen calls.
//!
//! A procedure is paid for once and used by many calls, so what one call saves depends on which
//! others are chosen. The first round of packing assumes that every proposal is chosen. Each later
//! round shares the price of a procedure among the calls that the round before chose.

mod bodies;
mod exclusive;
mod rewrite;
mod saving;

use procfold_solvers::{PackingProblem, WeightedSet, pack};

use self::bodies::{Body, Users};
pub(crate) use self::rewrite::rewrite;
use self::saving::Estimator;
use crate::base::Cancel;
use crate::circuit::costs::Costs;
use crate::circuit::graph::{Call, Network, Trigger};
use crate::circuit::tuning::calls::{ILP_NODES, PACKING_ROUNDS};

/// The packing takes whole numbers, so savings are given to it in hundredths of a LUT.
const WEIGHT_PER_LUT: f32 = 100.0;

/// Gives the greedy choice of calls, and the ILP's too if that differs. Savings are only estimated,
/// so the caller should build both. Without `solvers`, neither SAT nor the ILP is used. After
/// `cancel` there is no choice at all.
pub(crate) fn choices(
    network: &Network,
    costs: Costs,
    solvers: bool,
    cancel: &Cancel,
) -> Vec<Vec<Call>> {
    let exits = network.exits();
    let estimator = Estimator::new(network, &exits, costs);
    let at_best = |body: &Body| estimator.saving(body, |_| f32::INFINITY);
    let largest = bodies::largest(network, &exits, costs, at_best, cancel);
    tracing::debug!(bodies = largest.len(), "grew the bodies of calls");
    let (exclusive, single): (Vec<Body>, Vec<Body>) =
        largest.into_iter().partition(|body| matches!(body.trigger, Trigger::Exclusive(_)));

    // A proposal is a single call, or a set of exclusive calls that must be chosen together.
    let mut users = Users::among(&single);
    let mut proposals: Vec<Vec<Body>> = Vec::new();
    for body in single.iter().take_while(|_| !cancel.is_cancelled()) {
        let pays = |part: &Body| estimator.saving(part, |node| users.of(node) as f32) > 0.0;
        proposals.extend(body.parts(&users).filter(pays).map(|part| vec![part]));
    }
    proposals.extend(exclusive::find(network, &exclusive, &estimator, solvers, cancel));

    let mut chosen: Vec<usize> = Vec::new();
    let mut choices = Vec::new();
    for round in 0..PACKING_ROUNDS {
        if cancel.is_cancelled() {
            return Vec::new();
        }
        let weighted = |(at, bodies): (usize, &Vec<Body>)| {
            let is_among_users = round == 0 || chosen.binary_search(&at).is_ok();
            let sharers = |node| match bodies.len() {
                1 => (users.of(node) + u32::from(!is_among_users)) as f32,
                count => count as f32,
            };
            let saving: f32 = bodies.iter().map(|body| estimator.saving(body, sharers)).sum();
            let elements = bodies.iter().flat_map(Body::nodes).map(|node| node.0).collect();
            WeightedSet { weight: (saving * WEIGHT_PER_LUT) as u64, elements }
        };
        let sets = proposals.iter().enumerate().map(weighted).collect();
        let problem = PackingProblem { sets, start: chosen };
        let packed = |ilp_nodes| {
            let mut chosen = pack(&problem, ilp_nodes, &|| cancel.is_cancelled()).chosen;
            chosen.retain(|&at| problem.sets[at].weight > 0);
            chosen
        };
        chosen = packed(0);
        if round + 1 == PACKING_ROUNDS {
            choices.push(chosen.clone());
            choices.extend(solvers.then(|| packed(ILP_NODES)).filter(|better| *better != chosen));
        }
        users = Users::among(chosen.iter().flat_map(|&at| &proposals[at]));
    }
    let calls = |chosen: Vec<usize>| {
        chosen.iter().flat_map(|&at| &proposals[at]).map(Body::to_call).collect()
    };
    choices.into_iter().map(calls).collect()
}
