//! Drops a transition when the others on its symbol, from its state, accept all that it accepts.
//!
//! Every state keeps its language, so all such transitions can go at once. States that simulate
//! each other are bisimilar afterwards, which is how the simulation quotient comes about.

use rustc_hash::FxHashMap;

use super::algebra::{Move, States};
use super::normalised::Triple;
use super::prover::Prover;
use super::rewrite::Rewrite;
use crate::automata::StateId;

pub(super) fn prune(mut prover: Prover) -> Option<Rewrite> {
    let graph = prover.graph;
    // A state with thousands of edges comes last, so that it cannot use up the budget of the rest.
    let mut sources: Vec<_> = graph.states().filter(|&at| graph.next(at).len() > 1).collect();
    sources.sort_by_key(|&source| graph.next(source).len());
    let mut decided: FxHashMap<States, States> = FxHashMap::default();
    let mut edges: Vec<Triple> = Vec::new();
    let mut changed = vec![false; graph.len()];
    for source in sources {
        if prover.budget.is_spent() {
            break;
        }
        let Some(mut moves) = prover.algebra.moves(graph.next(source)) else { continue };
        for Move { targets, .. } in moves.iter_mut().filter(|step| step.targets.len() > 1) {
            let kept =
                decided.entry(targets.clone()).or_insert_with(|| needed(targets, &mut prover));
            changed[source.index()] |= kept.len() < targets.len();
            targets.clone_from(kept);
        }
        if changed[source.index()] {
            for Move { label, targets } in moves {
                edges.extend(targets.iter().map(|&target| (source, label, target)));
            }
        }
    }
    if edges.is_empty() {
        return None;
    }
    edges.extend(graph.edges().filter(|edge| !changed[edge.0.index()]));
    Some(prover.rewire(&edges))
}

/// A subset of `targets` that is proved to include each of the others.
fn needed(targets: &States, prover: &mut Prover) -> States {
    // A state with few incoming edges is the likeliest to disappear altogether.
    let mut order = targets.clone();
    order.sort_by_key(|&target| (prover.graph.previous(target).len(), std::cmp::Reverse(target)));
    let mut kept = targets.clone();
    let mut dropped: Vec<StateId> = Vec::new();
    for target in order {
        if prover.budget.is_spent() {
            break;
        }
        let at = kept.partition_point(|&other| other < target);
        kept.remove(at);
        if prover.includes(target, &kept) {
            dropped.push(target);
        } else {
            kept.insert(at, target);
        }
    }
    // A proof may rest on a state that was dropped later. The verifier does not chain inclusions,
    // so all but the last are proved again from the states that are left.
    dropped.pop();
    for target in dropped {
        if !prover.includes(target, &kept) {
            kept.insert(kept.partition_point(|&other| other < target), target);
        }
    }
    kept
}
