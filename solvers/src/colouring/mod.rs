//! Minimum graph colouring: descends from a heuristic colouring, one colour at a time.

mod clique;
mod dsatur;
mod graph;
mod sat;

use crate::budget::Budget;
use graph::Graph;

/// A graph, given as the union of its cliques.
#[derive(Clone, Debug, Default)]
pub struct ColouringProblem {
    /// The vertices are `0..vertices`.
    pub vertices: usize,
    /// Sets of vertices that must all differ. An edge is a clique of two. Repeats do no harm.
    pub cliques: Vec<Vec<u32>>,
    /// A known colour for each vertex, or nothing. It is ignored unless it is a proper colouring.
    pub start: Vec<u32>,
}

/// A proper colouring.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Colouring {
    /// The colour of each vertex, in `0..count`.
    pub colours: Vec<u32>,
    /// How many colours are used.
    pub count: usize,
    /// No colouring has fewer colours.
    pub lower_bound: usize,
    /// Whether `count` meets `lower_bound`.
    pub optimal: bool,
}

/// Why there is no colouring with some number of colours to show.
enum Failure {
    Impossible,
    OutOfBudget,
}

/// Colours a graph with as few colours as the budget finds, and never more than DSATUR or
/// `problem.start` use.
///
/// `conflict_budget` counts the SAT solver's conflicts, and a hundred clauses loaded count as one.
/// 0 runs the heuristics alone, 20,000 settles most graphs of a few hundred vertices and ends
/// within about a second, and 500,000 is for a long run.
///
/// # Panics
///
/// If a clique names a vertex that the graph does not have.
pub fn colour(
    problem: &ColouringProblem,
    conflict_budget: u64,
    cancelled: &(dyn Fn() -> bool + Sync),
) -> Colouring {
    let graph = Graph::new(problem.vertices, problem.cliques.clone());
    let mut lower_bound = clique::wide(&graph).len();
    let mut colours = first_colouring(&graph, &problem.start, lower_bound);
    let mut count = renumber(&mut colours);
    let budget = Budget::new(conflict_budget, cancelled);
    while count > lower_bound && !cancelled() {
        match drop_a_colour(&graph, &colours, count - 1, &budget) {
            Ok(fewer) => {
                colours = fewer;
                count = renumber(&mut colours);
            }
            Err(Failure::Impossible) => lower_bound = count,
            Err(Failure::OutOfBudget) => break,
        }
    }
    tracing::debug!(vertices = problem.vertices, count, lower_bound, "coloured");
    Colouring { colours, count, lower_bound, optimal: count == lower_bound }
}

/// The better of `start` and DSATUR's colouring.
fn first_colouring(graph: &Graph, start: &[u32], lower_bound: usize) -> Vec<u32> {
    if !graph.is_coloured_by(start) {
        return dsatur::colour(graph);
    }
    let mut start = start.to_vec();
    let count = renumber(&mut start);
    if count == lower_bound {
        return start;
    }
    let mut greedy = dsatur::colour(graph);
    if renumber(&mut greedy) < count { greedy } else { start }
}

/// Turns a colouring with `most + 1` colours into one with at most `most`.
fn drop_a_colour(
    graph: &Graph,
    known: &[u32],
    most: usize,
    budget: &Budget<'_>,
) -> Result<Vec<u32>, Failure> {
    let peeled = graph.peel(most);
    let mut colours = vec![dsatur::UNCOLOURED; graph.len()];
    let mut outcome = Ok(());
    for (vertices, core) in graph.components_without(&peeled) {
        let known = vertices.iter().map(|&vertex| known[vertex as usize]).collect();
        match colour_core(&core, known, most, budget) {
            Ok(found) => vertices.iter().zip(found).for_each(|(&v, c)| colours[v as usize] = c),
            Err(Failure::Impossible) => return Err(Failure::Impossible),
            // A later component may still hold a clique that settles the matter.
            Err(failure) => outcome = Err(failure),
        }
    }
    outcome?;
    for &vertex in peeled.iter().rev() {
        colours[vertex as usize] = dsatur::first_free(graph, &colours, vertex);
    }
    Ok(colours)
}

/// Colours a connected graph with at most `most` colours, trying the cheap ways first.
fn colour_core(
    core: &Graph,
    mut known: Vec<u32>,
    most: usize,
    budget: &Budget<'_>,
) -> Result<Vec<u32>, Failure> {
    if renumber(&mut known) <= most {
        return Ok(known);
    }
    let mut greedy = dsatur::colour(core);
    if renumber(&mut greedy) <= most {
        return Ok(greedy);
    }
    let clique = clique::wide(core);
    if clique.len() > most || clique::has_every_colour(core, &known, most + 1) {
        return Err(Failure::Impossible);
    }
    sat::colour(core, &clique, most, budget)
}

/// Closes the gaps between the colours in use, keeping their order, and counts them.
fn renumber(colours: &mut [u32]) -> usize {
    let mut used = colours.to_vec();
    used.sort_unstable();
    used.dedup();
    for colour in colours {
        *colour = used.partition_point(|other| other < colour) as u32;
    }
    used.len()
}
