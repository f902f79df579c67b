//! Finds large cliques. SAT solvers are poor at seeing that one needs a colour for each vertex.

use std::cmp::Reverse;

use super::graph::Graph;

/// How many of the given cliques are extended.
const SEEDS: usize = 32;
/// The exact search looks at this many candidates for each edge of the graph.
const STEPS_PER_EDGE: usize = 100;

/// The widest clique that greedy extension of the given ones reaches. Among equals it has the
/// most neighbours, so that fixing its colours decides the most.
pub(super) fn wide(graph: &Graph) -> Vec<u32> {
    let reach = |clique: &[u32]| clique.iter().map(|&vertex| graph.degree(vertex)).sum::<usize>();
    let mut seeds: Vec<&Vec<u32>> = graph.cliques.iter().collect();
    seeds.sort_by_cached_key(|clique| Reverse((clique.len(), reach(clique))));
    let extended = seeds.into_iter().take(SEEDS).map(|seed| extend(graph, seed.clone()));
    let widest = extended.max_by_key(|clique| (clique.len(), reach(clique)));
    widest.unwrap_or_else(|| graph.vertices().take(1).collect())
}

fn extend(graph: &Graph, mut clique: Vec<u32>) -> Vec<u32> {
    let mut candidates = graph.neighbours(clique[0]).to_vec();
    for &member in &clique[1..] {
        candidates = common(&candidates, graph.neighbours(member));
    }
    while let Some(&best) = candidates.iter().max_by_key(|&&vertex| graph.degree(vertex)) {
        clique.push(best);
        candidates = common(&candidates, graph.neighbours(best));
    }
    clique
}

/// Whether a bounded search finds a clique as wide as the proper colouring `colours` has colours.
/// Such a clique holds one vertex of each, which prunes nearly everything.
pub(super) fn has_every_colour(graph: &Graph, colours: &[u32], count: usize) -> bool {
    let mut steps = STEPS_PER_EDGE * graph.edge_count();
    let branch = |candidates: Vec<u32>, missing| {
        let choices = of_rarest_colour(&candidates, colours, count, missing);
        (candidates, choices)
    };
    let mut stack = vec![branch(graph.vertices().collect(), count)];
    while let Some((candidates, choices)) = stack.last_mut() {
        let Some(vertex) = choices.pop() else {
            stack.pop();
            continue;
        };
        let cost = count + candidates.len().min(graph.degree(vertex));
        let remaining = common(candidates, graph.neighbours(vertex));
        match (count - stack.len(), steps.checked_sub(cost)) {
            (0, _) => return true,
            (_, None) => break,
            (missing, Some(left)) => {
                steps = left;
                stack.push(branch(remaining, missing));
            }
        }
    }
    false
}

/// The candidates of the rarest colour, or none if they show fewer than `missing` colours.
fn of_rarest_colour(candidates: &[u32], colours: &[u32], count: usize, missing: usize) -> Vec<u32> {
    let mut tally = vec![0_u32; count];
    candidates.iter().for_each(|&vertex| tally[colours[vertex as usize] as usize] += 1);
    let present = (0..count as u32).filter(|&colour| tally[colour as usize] > 0);
    if present.clone().count() < missing {
        return Vec::new();
    }
    let rarest = present.min_by_key(|&colour| tally[colour as usize]);
    candidates.iter().copied().filter(|&v| Some(colours[v as usize]) == rarest).collect()
}

/// The intersection of two sorted lists.
fn common(first: &[u32], second: &[u32]) -> Vec<u32> {
    let (short, long) = if first.len() < second.len() { (first, second) } else { (second, first) };
    short.iter().copied().filter(|vertex| long.binary_search(vertex).is_ok()).collect()
}
