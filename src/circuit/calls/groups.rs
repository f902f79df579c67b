//! Assigns callers with equal bodies to procedures, by colouring those that may be live together.

use procfold_solvers::{ColouringProblem, colour};
use rustc_hash::FxHashMap;

use super::bodies::{Body, Users};
use super::saving::Pricer;
use crate::base::Cancel;
use crate::verify::circuit::{Network, Trigger, may_interrupt};

/// The most callers in one colouring: their pairs are all examined.
const MOST_CALLERS: usize = 256;
/// The pairs of edges that all walks may look at, and how many more for each node.
const WORK: (usize, usize) = (4_000_000, 200);
const SAT_CONFLICTS: u64 = 300;

/// Gives groups of two or more, each under a number of its own.
pub(super) fn find(
    network: &Network,
    largest: &[Body],
    pricer: &Pricer,
    solvers: bool,
    cancel: &Cancel,
) -> Vec<Vec<Body>> {
    let (work, mut spent) = (WORK.0 + WORK.1 * network.nodes.len(), 0);
    let mut groups = Vec::new();
    for callers in equal_bodies(largest, pricer).iter().flat_map(|all| all.chunks(MOST_CALLERS)) {
        if cancel.is_cancelled() {
            break;
        }
        // No one set may starve the rest.
        let limit = work.min(spent + work / 2);
        let Some(problem) = conflicts(network, callers, &mut spent, limit) else { continue };
        let budget = if solvers { SAT_CONFLICTS } else { 0 };
        let colouring = colour(&problem, budget, &|| cancel.is_cancelled());
        let mut by_colour = vec![Vec::new(); colouring.count];
        for (body, &colour) in callers.iter().zip(&colouring.colours) {
            by_colour[colour as usize].push(body.clone());
        }
        for mut group in by_colour.into_iter().filter(|group| pricer.group_saving(group) > 0.0) {
            group.iter_mut().for_each(|body| body.trigger = Trigger::Group(groups.len() as u32));
            groups.push(group);
        }
    }
    groups
}

/// The sets of equal bodies that would pay as one group, those that pay most for a node first.
fn equal_bodies(largest: &[Body], pricer: &Pricer) -> Vec<Vec<Body>> {
    let users = Users::among(largest);
    let mut sets: Vec<Vec<Body>> = Vec::new();
    let mut positions = FxHashMap::default();
    for part in largest.iter().flat_map(|body| body.parts(&users)) {
        if part.members.iter().all(|member| users.of(member.1) > 1) {
            let at = *positions.entry(part.shapes()).or_insert(sets.len());
            sets.resize(sets.len().max(at + 1), Vec::new());
            sets[at].push(part);
        }
    }
    let rated = |set: Vec<Body>| (pricer.group_saving(&set) / set.len() as f32, set);
    let mut sets: Vec<_> = sets.into_iter().map(rated).filter(|set| set.0 > 0.0).collect();
    sets.sort_by(|a, b| b.0.total_cmp(&a.0));
    sets.into_iter().map(|set| set.1).collect()
}

/// Gives up once `spent` reaches `limit`.
fn conflicts(
    network: &Network,
    callers: &[Body],
    spent: &mut usize,
    limit: usize,
) -> Option<ColouringProblem> {
    (*spent < limit).then_some(())?;
    let calls: Vec<_> = callers.iter().map(Body::to_call).collect();
    let mut cliques = Vec::new();
    for (second, b) in calls.iter().enumerate() {
        *spent += second;
        (*spent < limit).then_some(())?;
        for (first, a) in calls[..second].iter().enumerate() {
            // A body is reached only through its entry, so two overlap only if one holds the other's.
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
