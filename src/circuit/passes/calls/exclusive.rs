//! Finds calls with equal bodies that are never live at the same time, and so can share a procedure.
//!
//! Two calls conflict if one may be entered while the other is being read. In a colouring of these
//! conflicts, the calls of each colour share one procedure.

use procfold_solvers::{ColouringProblem, colour};
use rustc_hash::FxHashMap;

use super::bodies::{Body, Users};
use super::saving::Estimator;
use crate::base::Cancel;
use crate::circuit::graph::{Network, Trigger};
use crate::circuit::proof::may_interrupt;
use crate::circuit::tuning::calls::{
    MOST_EXCLUSIVE_CALLS, OVERLAP_NODES, OVERLAP_WORK, OVERLAP_WORK_PER_NODE, SAT_CONFLICTS,
};

/// Gives sets of two or more calls. The calls of each set have a [`Trigger::Exclusive`] of their own.
pub(super) fn find(
    network: &Network,
    largest: &[Body],
    estimator: &Estimator,
    solvers: bool,
    cancel: &Cancel,
) -> Vec<Vec<Body>> {
    let nodes = network.nodes.len().min(OVERLAP_NODES);
    let (work, mut spent) = (OVERLAP_WORK + OVERLAP_WORK_PER_NODE * nodes, 0);
    let mut sets = Vec::new();
    let equal = equal_bodies(largest, estimator);
    let chunks = equal.iter().flat_map(|bodies| bodies.chunks(MOST_EXCLUSIVE_CALLS));
    for bodies in chunks.take_while(|_| !cancel.is_cancelled()) {
        // One colouring may spend only half of the work, so that some is left for the others.
        let limit = work.min(spent + work / 2);
        let Some(problem) = conflicts(network, bodies, &mut spent, limit) else { continue };
        let budget = if solvers { SAT_CONFLICTS } else { 0 };
        let colouring = colour(&problem, budget, &|| cancel.is_cancelled());
        let mut by_colour = vec![Vec::new(); colouring.count];
        for (body, &colour) in bodies.iter().zip(&colouring.colours) {
            by_colour[colour as usize].push(body.clone());
        }
        for mut set in by_colour.into_iter().filter(|set| estimator.joint_saving(set) > 0.0) {
            set.iter_mut().for_each(|body| body.trigger = Trigger::Exclusive(sets.len() as u32));
            sets.push(set);
        }
    }
    sets
}

/// The sets of equal bodies that would save something if none of them conflicted. Those that would
/// save most for each body come first.
fn equal_bodies(largest: &[Body], estimator: &Estimator) -> Vec<Vec<Body>> {
    let users = Users::among(largest);
    let mut sets: Vec<Vec<Body>> = Vec::new();
    let mut positions = FxHashMap::default();
    for part in largest.iter().flat_map(|body| body.parts(&users)) {
        if part.members.iter().all(|&(_, fingerprint)| users.of(fingerprint) > 1) {
            let at = *positions.entry(part.fingerprints()).or_insert(sets.len());
            sets.resize(sets.len().max(at + 1), Vec::new());
            sets[at].push(part);
        }
    }
    let rated = |set: Vec<Body>| (estimator.joint_saving(&set) / set.len() as f32, set);
    let mut sets: Vec<_> =
        sets.into_iter().map(rated).filter(|&(saving, _)| saving > 0.0).collect();
    sets.sort_by(|(a, _), (b, _)| b.total_cmp(a));
    sets.into_iter().map(|(_, set)| set).collect()
}

/// The graph of conflicts among `bodies`, or `None` if `spent` reaches `limit` first.
fn conflicts(
    network: &Network,
    bodies: &[Body],
    spent: &mut usize,
    limit: usize,
) -> Option<ColouringProblem> {
    (*spent < limit).then_some(())?;
    let calls: Vec<_> = bodies.iter().map(Body::to_call).collect();
    let mut cliques = Vec::new();
    for (second, b) in calls.iter().enumerate() {
        *spent += second;
        (*spent < limit).then_some(())?;
        for (first, a) in calls[..second].iter().enumerate() {
            // A body is reached only through its entry, so two calls have a node in common only
            // if one holds the other's entry.
            if a.body.contains(&b.entry)
                || b.body.contains(&a.entry)
                || may_interrupt(network, a.entry, b, spent)
                || may_interrupt(network, b.entry, a, spent)
            {
                cliques.push(vec![first as u32, second as u32]);
            }
        }
    }
    Some(ColouringProblem { vertices: calls.len(), cliques, start: Vec::new() })
}
