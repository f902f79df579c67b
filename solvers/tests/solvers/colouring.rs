//! Graph colouring.

use fastrand::Rng;
use procfold_solvers::{Colouring, ColouringProblem, colour};

const AMPLE: u64 = 1_000_000;

fn graph(vertices: usize, cliques: Vec<Vec<u32>>) -> ColouringProblem {
    ColouringProblem { vertices, cliques, start: Vec::new() }
}

/// Solves, and checks what must hold under any budget.
fn checked(problem: &ColouringProblem, budget: u64) -> Colouring {
    let found = colour(problem, budget, &|| false);
    assert_eq!(found.colours.len(), problem.vertices);
    for clique in &problem.cliques {
        for (&a, &b) in clique.iter().flat_map(|a| clique.iter().map(move |b| (a, b))) {
            assert!(a == b || found.colours[a as usize] != found.colours[b as usize]);
        }
    }
    let mut used = found.colours.clone();
    used.sort_unstable();
    used.dedup();
    assert_eq!(used, (0..found.count as u32).collect::<Vec<_>>());
    assert!(found.lower_bound <= found.count);
    assert_eq!(found.optimal, found.lower_bound == found.count);
    found
}

fn chromatic_number(problem: &ColouringProblem) -> usize {
    fn completes(adjacent: &[u32], classes: &mut [u32], vertex: usize) -> bool {
        let open = classes.iter().take_while(|&&class| class != 0).count() + 1;
        vertex == adjacent.len()
            || (0..open.min(classes.len())).any(|colour| {
                let before = classes[colour];
                classes[colour] |= 1 << vertex;
                let done =
                    before & adjacent[vertex] == 0 && completes(adjacent, classes, vertex + 1);
                classes[colour] = before;
                done
            })
    }
    let mut adjacent = vec![0; problem.vertices];
    for clique in &problem.cliques {
        let mask = clique.iter().fold(0, |mask, vertex| mask | 1 << vertex);
        clique.iter().for_each(|&vertex| adjacent[vertex as usize] |= mask);
    }
    (0..).find(|&count| completes(&adjacent, &mut vec![0; count], 0)).unwrap()
}

/// Random cliques that take their vertices from different classes modulo `colours`.
fn planted(
    rng: &mut Rng,
    vertices: u32,
    colours: u32,
    width: usize,
    count: usize,
) -> ColouringProblem {
    let mut classes: Vec<u32> = (0..colours).collect();
    let mut cliques = vec![classes.clone()];
    for _ in 0..count {
        rng.shuffle(&mut classes);
        cliques.push(
            classes[..width].iter().map(|c| c + colours * rng.u32(..vertices / colours)).collect(),
        );
    }
    graph(vertices as usize, cliques)
}

/// The Mycielskian of `problem`, which needs one more colour and has no wider clique.
fn mycielskian(problem: &ColouringProblem) -> ColouringProblem {
    let n = problem.vertices as u32;
    let copies =
        problem.cliques.iter().flat_map(|e| [[e[0], e[1]], [e[0] + n, e[1]], [e[0], e[1] + n]]);
    let edges = copies.chain((n..2 * n).map(|copy| [copy, 2 * n]));
    graph(2 * problem.vertices + 1, edges.map(Vec::from).collect())
}

#[test]
fn agrees_with_brute_force() {
    let mut rng = Rng::with_seed(1);
    let (mut heuristics_lost, mut bound_was_weak) = (0, 0);
    for _ in 0..1500 {
        let vertices = rng.u32(1..=18);
        let width = rng.usize(2..=4);
        let cliques = (0..rng.u32(..=vertices * vertices / (width * width / 2) as u32))
            .map(|_| (0..width).map(|_| rng.u32(..vertices)).collect());
        let problem = graph(vertices as usize, cliques.collect());
        let best = chromatic_number(&problem);
        let exact = checked(&problem, AMPLE);
        assert_eq!((exact.count, exact.optimal), (best, true), "{problem:?}");
        let rough = checked(&problem, 0);
        assert!(rough.lower_bound <= best);
        heuristics_lost += usize::from(rough.count > best);
        bound_was_weak += usize::from(rough.lower_bound < best);
    }
    assert!(heuristics_lost >= 5 && bound_was_weak >= 5, "{heuristics_lost} {bound_was_weak}");
}

#[test]
fn proves_what_no_clique_shows_and_admits_when_it_cannot() {
    let mut problem = graph(2, vec![vec![0, 1]]);
    for colours in 3..=5 {
        problem = mycielskian(&problem);
        let found = checked(&problem, AMPLE);
        assert_eq!((found.count, found.optimal), (colours, true));
    }
    let hard = mycielskian(&mycielskian(&mycielskian(&problem)));
    let found = checked(&hard, 500);
    assert_eq!((found.count, found.optimal), (8, false));
    assert_eq!(found, checked(&hard, 500));
}

#[test]
fn stops_when_cancelled_during_a_proof() {
    use std::sync::atomic::{AtomicU32, Ordering};
    let hard = (0..6).fold(graph(2, vec![vec![0, 1]]), |problem, _| mycielskian(&problem));
    let polls = AtomicU32::new(0);
    let found = colour(&hard, u64::MAX, &|| polls.fetch_add(1, Ordering::Relaxed) > 100);
    assert_eq!((found.count, found.optimal), (8, false));
}

#[test]
fn finds_a_wide_clique_given_as_edges() {
    let mut rng = Rng::with_seed(2);
    let mut problem = planted(&mut rng, 280, 14, 6, 150);
    let hidden = rng.choose_multiple(0..280, 15);
    problem.cliques.extend(hidden.iter().flat_map(|&a| hidden.iter().map(move |&b| vec![a, b])));
    let found = checked(&problem, 20_000);
    assert_eq!((found.count, found.optimal), (15, true));
}

#[test]
fn recovers_planted_colourings_that_dsatur_misses() {
    let mut rng = Rng::with_seed(3);
    let mut missed = 0;
    for _ in 0..10 {
        let problem = planted(&mut rng, 60, 6, 6, 22);
        missed += usize::from(checked(&problem, 0).count > 6);
        assert_eq!(checked(&problem, AMPLE).count, 6);
    }
    assert!(missed > 0);
}

#[test]
fn keeps_a_good_start_and_ignores_a_wrong_one() {
    let mut problem = planted(&mut Rng::with_seed(4), 300, 10, 3, 1500);
    let unaided = checked(&problem, 0);
    assert!(unaided.count > 10);
    problem.start = (0..300).map(|vertex| vertex % 10 * 7).collect();
    assert_eq!(checked(&problem, 0).count, 10);
    problem.start = vec![0; 300];
    assert_eq!(checked(&problem, 0), unaided);
}

#[test]
fn handles_the_smallest_and_the_largest_graphs() {
    assert_eq!(checked(&graph(0, Vec::new()), 0).count, 0);
    assert_eq!(checked(&graph(3, vec![vec![], vec![1, 1]]), 0).count, 1);
    let mut rng = Rng::with_seed(5);
    assert!(checked(&planted(&mut rng, 99_990, 15, 15, 8_000), 2_000).lower_bound == 15);
    assert!(checked(&planted(&mut rng, 2_560, 256, 256, 12), 2_000).lower_bound == 256);
}
