//! Weighted set packing: shrinks the problem, then solves its parts whole or window by window.

mod exchange;
mod ilp;
mod instance;
mod presolve;
mod selection;
mod window;

use crate::budget::Budget;
use instance::Instance;
use selection::Selection;

/// A connected part with more sets is searched in windows before it is tried whole.
const WINDOW: usize = 100;
/// A connected part with more sets is never tried whole.
const LARGEST_WHOLE: usize = 600;
/// The most nodes for one window.
const WINDOW_NODES: u64 = 200;

/// A set that may be chosen.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct WeightedSet {
    /// What choosing it gains.
    pub weight: u64,
    /// Its elements, in any order.
    pub elements: Vec<u32>,
}

/// Sets from which to choose disjoint ones.
#[derive(Clone, Debug, Default)]
pub struct PackingProblem {
    /// The sets. Their weights must add up to at most [`u64::MAX`].
    pub sets: Vec<WeightedSet>,
    /// The indices of a known disjoint choice. One that overlaps an earlier one is ignored.
    pub start: Vec<usize>,
}

/// A choice of disjoint sets.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Packing {
    /// The indices of the chosen sets, ascending.
    pub chosen: Vec<usize>,
    /// Their total weight.
    pub weight: u64,
    /// Whether it is proved that no choice weighs more.
    pub optimal: bool,
}

/// Chooses disjoint sets of the greatest weight that the budget finds, and never less than
/// `problem.start` or taking the heaviest first gives.
///
/// `node_budget` counts branch-and-bound nodes, and setting up a model counts as one for every
/// few sets. 0 runs the heuristics alone, 2,000 suits most problems and ends within a few tenths
/// of a second, and 50,000 is for a long run.
///
/// # Panics
///
/// If `problem.start` names a set that the problem does not have.
pub fn pack(
    problem: &PackingProblem,
    node_budget: u64,
    cancelled: &(dyn Fn() -> bool + Sync),
) -> Packing {
    let mut instance = Instance::new(&problem.sets);
    let known = Selection::filled(&instance, problem.start.iter().map(|&set| set as u32));
    let greedy = Selection::filled(&instance, []);
    instance.chosen = if greedy.weight() > known.weight() { greedy } else { known }.into_chosen();

    let (mut chosen, optimal) = solve(instance, &Budget::new(node_budget, cancelled), improve);
    chosen.sort_unstable();
    let chosen: Vec<usize> = chosen.into_iter().map(|set| set as usize).collect();
    let weight = chosen.iter().map(|&set| problem.sets[set].weight).sum();
    tracing::debug!(sets = problem.sets.len(), weight, optimal, "packed");
    Packing { chosen, weight, optimal }
}

/// Shrinks and splits `instance`, and has `improve` work on each part and say if it is optimal.
/// Gives the names of the chosen sets, and whether all parts are optimal.
fn solve(
    instance: Instance,
    budget: &Budget<'_>,
    improve: fn(&mut Instance, &Budget<'_>) -> bool,
) -> (Vec<u32>, bool) {
    let (mut chosen, kernel) = presolve::shrink(instance);
    let mut parts = kernel.components();
    parts.sort_by_key(Instance::len);
    let mut sets_left = kernel.len() as u64;
    let mut optimal = true;
    for mut part in parts {
        // Small parts come first and seldom need their share, so they are offered more.
        let share = budget.left().saturating_mul(4 * part.len() as u64) / sets_left;
        let share = share.max(WINDOW_NODES);
        sets_left -= part.len() as u64;
        optimal &= budget.lend(share, |budget| improve(&mut part, budget));
        chosen.extend(part.chosen_names());
    }
    (chosen, optimal)
}

fn improve(part: &mut Instance, budget: &Budget<'_>) -> bool {
    exchange::improve(part);
    if part.len() <= WINDOW {
        return ilp::improve(part, budget);
    }
    // The relaxation of a structured problem is often integral, even where it is large.
    let fits = part.len() <= LARGEST_WHOLE;
    if fits && budget.lend(WINDOW_NODES, |budget| ilp::improve(part, budget)) {
        return true;
    }
    window::sweep(part, WINDOW, budget, |window, budget| {
        budget.lend(WINDOW_NODES, |budget| solve(window, budget, ilp::improve).0)
    });
    fits && ilp::improve(part, budget)
}
