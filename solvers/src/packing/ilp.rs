//! Solves a packing problem as an integer linear programme.

use good_lp::solvers::microlp::MicroLpProblem;
use good_lp::{Expression, ProblemVariables, SolverModel, Variable, variable};
use microlp::{OptimizationDirection, Problem, ResumeOptions, SolveOptions, SolveOutcome};

use super::instance::Instance;
use super::selection::Selection;
use crate::budget::Budget;

/// The root relaxation costs about a node for this many sets.
const SETS_PER_NODE: usize = 8;
/// How many nodes are solved between two looks at the cancel flag.
const SLICE: u64 = 64;
/// The solver's tolerance is relative, and hides a difference of 1 in a greater weight.
const LARGEST_EXACT_WEIGHT: u64 = 500_000_000;

/// Improves the choice in `instance`, and tells whether it is now proved optimal.
pub(super) fn improve(instance: &mut Instance, budget: &Budget<'_>) -> bool {
    if budget.is_spent() {
        return false;
    }
    budget.spend((instance.len() / SETS_PER_NODE).max(1));
    let variables = back_end_variables(instance.len());
    let start = variables.iter().zip(&instance.chosen).map(|(&v, &chosen)| (v, f64::from(chosen)));
    // A numerical failure leaves the known choice standing.
    let Ok(outcome) = search(&model(instance), start.collect(), budget) else { return false };
    let Some(solution) = outcome.solution() else { return false };

    let picked =
        instance.sets().filter(|&set| solution.var_value_raw(variables[set as usize]) > 0.5);
    let found = Selection::filled(instance, picked);
    let weight = found.weight();
    if weight < instance.weight_of(instance.chosen_sets()) {
        return false;
    }
    instance.chosen = found.into_chosen();
    outcome.is_optimal() && weight <= LARGEST_EXACT_WEIGHT
}

fn model(instance: &Instance) -> MicroLpProblem {
    let mut variables = ProblemVariables::new();
    let takes: Vec<Variable> = variables.add_vector(variable().binary(), instance.len());
    let gain: Expression = takes.iter().zip(&instance.weights).map(|(&t, &w)| w as f64 * t).sum();
    let at_most_one =
        |row: &Vec<u32>| row.iter().map(|&set| takes[set as usize]).sum::<Expression>().leq(1);
    variables.maximise(gain).using(good_lp::microlp).with_all(instance.rows.iter().map(at_most_one))
}

/// good_lp keeps the back end's variables to itself. They are mere indices, so those of another
/// problem serve.
fn back_end_variables(count: usize) -> Vec<microlp::Variable> {
    let mut scratch = Problem::new(OptimizationDirection::Maximize);
    (0..count).map(|_| scratch.add_binary_var(0.0)).collect()
}

fn search(
    model: &MicroLpProblem,
    start: Vec<(microlp::Variable, f64)>,
    budget: &Budget<'_>,
) -> Result<SolveOutcome, microlp::Error> {
    let mut options = SolveOptions::default();
    options.node_limit = Some(budget.left().min(SLICE));
    options.warm_start = Some(start);
    let mut outcome = model.as_inner().solve_with(options)?;
    let mut paid = 0;
    loop {
        let nodes = outcome.stats().nodes_solved;
        budget.spend((nodes - paid).max(1) as usize);
        paid = nodes;
        if outcome.is_optimal() || budget.is_spent() {
            return Ok(outcome);
        }
        let mut options = ResumeOptions::default();
        options.node_limit = Some(budget.left().min(SLICE));
        outcome = outcome.resume_with(options)?;
    }
}
