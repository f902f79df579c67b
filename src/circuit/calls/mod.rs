//! Chooses calls: proposes bodies, prices them, and packs the set that saves most.
//!
//! A procedure is paid once and used by many calls, so what one call saves depends on which others
//! are chosen. The first round assumes that every proposal is; later rounds share each price among
//! the calls that the round before chose.

mod bodies;
mod groups;
mod saving;

use procfold_solvers::{PackingProblem, WeightedSet, pack};

use self::bodies::{Body, Shape, Users};
use self::saving::Pricer;
use super::costs::Costs;
use crate::base::Cancel;
use crate::verify::circuit::{Call, Network, Trigger};

const ROUNDS: usize = 3;
const ILP_NODES: u64 = 2_000;
/// The packing weighs in this fraction of a LUT.
const WEIGHT_PER_LUT: f32 = 100.0;

/// Gives the greedy choice, and the ILP's if that differs. Savings are only estimated, so the
/// caller builds both. Without `solvers`, groups and the packing come from heuristics alone.
/// After `cancel` there is no choice.
pub(super) fn choices(
    network: &Network,
    costs: Costs,
    solvers: bool,
    cancel: &Cancel,
) -> Vec<Vec<Call>> {
    let pricer = Pricer::new(network, costs);
    let (grouped, alone): (Vec<Body>, Vec<Body>) = bodies::largest(network, pricer.successors())
        .take_while(|_| !cancel.is_cancelled())
        .filter(|body| pricer.saving(body, |_| f32::INFINITY) > 0.0)
        .partition(|body| matches!(body.trigger, Trigger::Group(_)));

    let mut users = Users::among(&alone);
    let mut candidates: Vec<Vec<Body>> = Vec::new();
    for body in alone.iter().take_while(|_| !cancel.is_cancelled()) {
        let pays = |part: &Body| pricer.saving(part, |shape| users.of(shape) as f32) > 0.0;
        candidates.extend(body.parts(&users).filter(pays).map(|part| vec![part]));
    }
    candidates.extend(groups::find(network, &grouped, &pricer, solvers, cancel));

    let mut chosen: Vec<usize> = Vec::new();
    let mut choices = Vec::new();
    for round in 0..ROUNDS {
        if cancel.is_cancelled() {
            return Vec::new();
        }
        let set = |(at, bodies): (usize, &Vec<Body>)| {
            let is_counted = round == 0 || chosen.binary_search(&at).is_ok();
            let sharers = |shape: Shape| match bodies.len() {
                1 => (users.of(shape) + u32::from(!is_counted)) as f32,
                group => group as f32,
            };
            let saving: f32 = bodies.iter().map(|body| pricer.saving(body, sharers)).sum();
            let elements = bodies.iter().flat_map(Body::nodes).map(|node| node.0).collect();
            WeightedSet { weight: (saving * WEIGHT_PER_LUT) as u64, elements }
        };
        let sets = candidates.iter().enumerate().map(set).collect();
        let problem = PackingProblem { sets, start: chosen };
        let packed = |nodes| {
            let mut chosen = pack(&problem, nodes, &|| cancel.is_cancelled()).chosen;
            chosen.retain(|&at| problem.sets[at].weight > 0);
            chosen
        };
        chosen = packed(0);
        if round + 1 == ROUNDS {
            choices.push(chosen.clone());
            choices.extend(solvers.then(|| packed(ILP_NODES)).filter(|better| *better != chosen));
        }
        users = Users::among(chosen.iter().flat_map(|&at| &candidates[at]));
    }
    let calls = |chosen: Vec<usize>| {
        chosen.iter().flat_map(|&at| &candidates[at]).map(Body::to_call).collect()
    };
    choices.into_iter().map(calls).collect()
}
