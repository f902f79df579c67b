//! Weighted set packing.

use std::collections::{BTreeSet, HashSet};

use fastrand::Rng;
use procfold_solvers::{Packing, PackingProblem, WeightedSet, pack};

const AMPLE: u64 = 1_000_000;

fn problem(sets: impl IntoIterator<Item = (u64, Vec<u32>)>) -> PackingProblem {
    let sets = sets.into_iter().map(|(weight, elements)| WeightedSet { weight, elements });
    PackingProblem { sets: sets.collect(), start: Vec::new() }
}

/// Solves, and checks what must hold under any budget.
fn checked(problem: &PackingProblem, budget: u64) -> Packing {
    let found = pack(problem, budget, &|| false);
    let weigh = |sets: &[usize]| sets.iter().map(|&set| problem.sets[set].weight).sum::<u64>();
    assert!(found.chosen.is_sorted_by(|a, b| a < b));
    assert_eq!(disjoint(problem, found.chosen.clone()), found.chosen);
    assert_eq!(found.weight, weigh(&found.chosen));
    let mut heaviest_first: Vec<usize> = (0..problem.sets.len()).collect();
    heaviest_first.sort_by_key(|&set| std::cmp::Reverse(problem.sets[set].weight));
    assert!(found.weight >= weigh(&disjoint(problem, heaviest_first)).max(weigh(&problem.start)));
    found
}

/// Drops each set that overlaps an earlier one.
fn disjoint(problem: &PackingProblem, mut sets: Vec<usize>) -> Vec<usize> {
    let mut used = HashSet::new();
    sets.retain(|&set| {
        let elements = &problem.sets[set].elements;
        let fits = elements.iter().all(|element| !used.contains(element));
        used.extend(elements.iter().copied().filter(|_| fits));
        fits
    });
    sets
}

fn brute_force(sets: &[WeightedSet], used: u32) -> u64 {
    let Some((set, rest)) = sets.split_first() else { return 0 };
    let mask = set.elements.iter().fold(0, |mask, element| mask | 1 << element);
    let with = if mask & used == 0 { set.weight + brute_force(rest, used | mask) } else { 0 };
    with.max(brute_force(rest, used))
}

fn random(rng: &mut Rng, sets: usize, elements: u32, width: usize) -> PackingProblem {
    problem((0..sets).map(|_| {
        let elements: Vec<u32> = (0..rng.usize(..=width)).map(|_| rng.u32(..elements)).collect();
        (rng.u64(..20) * elements.len().max(1) as u64, elements)
    }))
}

/// Random stretches of a line, with the best weight by dynamic programming.
fn intervals(rng: &mut Rng, sets: usize, length: u32) -> (PackingProblem, u64) {
    let spans: BTreeSet<(u32, u32, u64)> = (0..sets)
        .map(|_| (rng.u32(..length), rng.u32(4..40)))
        .collect::<Vec<_>>()
        .into_iter()
        .map(|(start, len)| (start + len, start, u64::from(len * rng.u32(5..15))))
        .collect();
    let mut best = vec![0];
    for &(end, start, weight) in &spans {
        best.resize(end as usize + 1, *best.last().unwrap());
        best[end as usize] = best[end as usize].max(best[start as usize] + weight);
    }
    let sets = spans.iter().map(|&(end, start, weight)| (weight, (start..end).collect()));
    (problem(sets), *best.last().unwrap())
}

#[test]
fn agrees_with_brute_force() {
    let mut rng = Rng::with_seed(1);
    let mut heuristics_lost = 0;
    for _ in 0..1500 {
        let (sets, elements, width) = (rng.usize(..=26), rng.u32(1..=24), rng.usize(3..=7));
        let mut problem = random(&mut rng, sets, elements, width);
        problem.start = disjoint(&problem, (0..sets).filter(|_| rng.bool()).collect());
        let best = brute_force(&problem.sets, 0);
        let exact = checked(&problem, AMPLE);
        assert_eq!((exact.weight, exact.optimal), (best, true), "{problem:?}");
        let rough = checked(&problem, 0);
        assert!(!rough.optimal || rough.weight == best);
        heuristics_lost += usize::from(rough.weight < best);
    }
    assert!(heuristics_lost >= 5, "{heuristics_lost}");
}

#[test]
fn proves_structured_problems_larger_than_a_window() {
    let (problem, best) = intervals(&mut Rng::with_seed(2), 600, 1_000);
    let found = checked(&problem, 2_000);
    assert_eq!((found.weight, found.optimal), (best, true));
}

#[test]
fn windows_close_in_on_the_optimum_of_a_large_problem() {
    let (problem, best) = intervals(&mut Rng::with_seed(3), 10_000, 10_000);
    let (rough, fine) = (checked(&problem, 0), checked(&problem, 10_000));
    assert!(
        best - fine.weight < (best - rough.weight) / 4,
        "{} {} {best}",
        rough.weight,
        fine.weight
    );
    assert!(!fine.optimal || fine.weight == best);
}

#[test]
fn trades_one_large_set_for_many_small_ones() {
    let small = (0..2_500).map(|index| (3, (4 * index..4 * index + 4).collect()));
    let problem = problem(small.chain([(7_000, (0..10_000).collect())]));
    assert_eq!(checked(&problem, 0).weight, 7_500);
}

#[test]
fn a_hard_problem_ends_unproved_and_repeatably() {
    let problem = random(&mut Rng::with_seed(4), 1_500, 200, 12);
    let wide = PackingProblem {
        sets: problem.sets.into_iter().filter(|set| set.elements.len() > 4).collect(),
        start: Vec::new(),
    };
    let found = checked(&wide, 300);
    assert!(!found.optimal);
    assert_eq!(found, checked(&wide, 300));
    assert_eq!(pack(&wide, u64::MAX, &|| true), checked(&wide, 0));
}

#[test]
fn does_not_claim_a_proof_beyond_the_solvers_precision() {
    let ring = (0..5).map(|index| ((1 << 55) + u64::from(index), vec![index, (index + 1) % 5]));
    let found = checked(&problem(ring), AMPLE);
    assert!(!found.optimal || found.weight == (1 << 56) + 6);
}
