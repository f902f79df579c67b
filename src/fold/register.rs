//! The smallest register alphabet for a folding: a colouring of its invocations, by SAT.

use std::collections::{BTreeSet, VecDeque};

use procfold_solvers::ColouringProblem;

use super::tuning::finishing::MOST_OPEN;
use super::{Folding, Task, sharing};
use crate::automata::Value;
use crate::base::sorted_set;

/// What is known of the smallest register alphabet for the result's `*/*` transitions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct RegisterReport {
    /// No fewer symbols will do.
    pub lower_bound: u64,
    /// Whether the result is proved to use as few symbols as can be.
    pub optimal: bool,
}

/// Gives the invocations as few values as the budget allows. No `*/*` edge is lost.
pub(crate) fn minimise(task: Task, folding: &Folding) -> (Folding, RegisterReport) {
    let folding = folding.tidied(task);
    let (invocations, problem) = conflicts(task, &folding);
    let cancelled = || task.cancel.is_cancelled();
    let colouring = procfold_solvers::colour(&problem, task.tuning.sat_conflicts, &cancelled);

    let colour = |state: usize| Some(colouring.colours[invocations[state]?] as Value);
    // Swapping two colours everywhere gives the first initial state value 0.
    let first = task.nfa.initial().first().and_then(|state| colour(state.index())).unwrap_or(0);
    let value = |colour| match colour {
        0 => first,
        _ if colour == first => 0,
        _ => colour,
    };
    let places =
        folding.places().zip(0..).map(|((group, _), at)| Some((group, value(colour(at)?))));
    let lower_bound = colouring.lower_bound.saturating_sub(1) as u64;
    (Folding::new(places), RegisterReport { lower_bound, optimal: colouring.optimal })
}

/// What can be said of a folding's `symbols` without a solver.
pub(crate) fn assess(folding: &Folding, symbols: u64) -> RegisterReport {
    let widest = folding.members().iter().map(<[_]>::len).max().unwrap_or(1);
    let lower_bound = widest as u64 - 1;
    RegisterReport { lower_bound, optimal: symbols == lower_bound }
}

/// The invocation of each state, and the graph to colour. Two invocations conflict if they have
/// members in the same group.
fn conflicts(task: Task, folding: &Folding) -> (Vec<Option<usize>>, ColouringProblem) {
    let (invocations, vertices) = folding.invocations(task);
    let mut start = vec![0; vertices];
    let mut cliques = Vec::new();
    for group in folding.members().iter().filter(|group| group.len() > 1) {
        let mut clique = Vec::with_capacity(group.len());
        for &(value, state) in group {
            if let Some(invocation) = invocations[state.index()] {
                start[invocation] = u32::from(value);
                clique.push(invocation as u32);
            }
        }
        cliques.push(clique);
    }
    (invocations, ColouringProblem { vertices, cliques: sorted_set(cliques), start })
}

/// Joins groups that no `*/*` edge leaves, where their values are disjoint. That gives fewer states
/// with the same transitions and register symbols.
pub(crate) fn join_exits(task: Task, folding: &Folding) -> Folding {
    let mut is_source = vec![false; folding.group_count()];
    for shared in sharing::find(task.nfa, folding, task.cost) {
        is_source[shared.source] = true;
    }
    let mut joined_to: Vec<usize> = (0..folding.group_count()).collect();
    let mut open: VecDeque<(usize, BTreeSet<Value>)> = VecDeque::new();
    for (group, members) in folding.members().iter().enumerate() {
        if members.len() < 2 || is_source[group] {
            continue;
        }
        let values: BTreeSet<_> = members.iter().map(|member| member.0).collect();
        if let Some((host, taken)) = open.iter_mut().find(|(_, taken)| taken.is_disjoint(&values)) {
            joined_to[group] = *host;
            taken.extend(values);
        } else {
            open.truncate(MOST_OPEN - 1);
            open.push_front((group, values));
        }
    }
    Folding::new(folding.places().map(|(group, value)| Some((joined_to[group], value))))
}
