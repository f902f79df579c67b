//! Seeds for counted repeats such as `[^\n]{1024}`, whose best partners lie within themselves.
//!
//! The repeats of each unit are cut into equal lengths and laid side by side. Such a procedure is a
//! *strip*, and its last column is the seed. Growing it also takes in what runs beside the repeat,
//! such as the second rail of `[^>]{0,120}\b`. With three values, the 11 edges of `a{11}` become 5:
//!
//! ```text
//! 0 -a-> 1 -a-> 2 -a-> ... -a-> 11
//!
//! value 0:   0    1    2    3        3 edges `*/*`, from each column to the next
//! value 1:   4    5    6    7        2 edges `0/1` and `1/2`, from the last column to the first
//! value 2:   8    9   10   11
//! ```

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use super::graph::Graph;
use super::grow::{Grower, Preference};
use crate::automata::{Edge, LabelId, Nfa, StateId};
use crate::fold::Task;

const LONGEST_UNIT: usize = 12;
const FEWEST_REPEATS: usize = 4;

/// The repeats of each unit, with the unit's length, the heaviest unit first.
pub(super) struct Repeats(Vec<(usize, Vec<Vec<StateId>>)>);

type Runs<'a> = BinaryHeap<(usize, &'a [StateId])>;

impl Repeats {
    pub(super) fn new(task: Task, graph: &Graph) -> Self {
        let paths = paths(task.nfa, graph);
        let mut runs: BTreeMap<&[LabelId], Vec<Vec<StateId>>> = BTreeMap::new();
        for path in &paths {
            path.repeats(|unit, states| runs.entry(unit).or_default().push(states.to_vec()));
        }
        let mut units: Vec<_> = runs.into_iter().collect();
        units.sort_by_cached_key(|(unit, _)| {
            let weights = unit.iter().map(|&label| graph.weight(label));
            Reverse(weights.sum::<i64>() / unit.len() as i64)
        });
        Self(units.into_iter().map(|(unit, runs)| (unit.len(), runs)).collect())
    }

    /// Makes strips of the free states, for each unit until one does not pay.
    pub(super) fn cut(&self, grower: &mut Grower) {
        for &(unit, ref whole) in &self.0 {
            let mut runs = Runs::new();
            whole.iter().for_each(|run| add_free_parts(&mut runs, run, unit, grower));
            loop {
                let mut longest = Vec::new();
                while longest.len() < grower.width()
                    && let Some((_, run)) = runs.pop()
                {
                    if run.iter().all(|&state| grower.is_free(state)) {
                        longest.push(run);
                    } else {
                        add_free_parts(&mut runs, run, unit, grower);
                    }
                }
                let seed = seed(&longest, unit, grower.width(), 1.0 - grower.price());
                if !seed.is_some_and(|seed| grower.grow(&seed, Preference::AlongPaths)) {
                    break;
                }
                longest.iter().for_each(|run| add_free_parts(&mut runs, run, unit, grower));
            }
        }
    }
}

/// Adds the stretches of `run` that are whole units of free states.
fn add_free_parts<'a>(runs: &mut Runs<'a>, run: &'a [StateId], unit: usize, grower: &Grower) {
    let mut start = 0;
    while start < run.len() {
        let free = run[start..].iter().take_while(|&&state| grower.is_free(state)).count();
        let length = free - free % unit;
        runs.extend((length > 1).then(|| (length, &run[start..start + length])));
        start += length + unit;
    }
}

/// The last states of the equal lengths that cost least for each state that they cover, unless
/// they would keep far more than the share `kept` of their weight.
fn seed(longest: &[&[StateId]], unit: usize, width: usize, kept: f64) -> Option<Vec<StateId>> {
    // Hands out invocations one by one, each to the run that can then offer the longest.
    let mut offers: BinaryHeap<_> =
        longest.iter().map(|run| (run.len() / unit, 1, run.len() / unit)).collect();
    let mut shapes = Vec::new();
    for invocations in 1..=width {
        let (units, parts, whole) = offers.pop()?;
        offers.push((whole / (parts + 1), parts + 1, whole));
        shapes.extend((invocations > 1 && units * unit > 1).then_some((invocations, units * unit)));
    }
    // A strip costs one edge for each step along it and one for each invocation's way out.
    let cost = |&(invocations, length): &(usize, usize)| {
        (((invocations + length - 1) as u64) << 32) / (invocations * length) as u64
    };
    let (invocations, length) = shapes.into_iter().min_by_key(cost)?;

    if (length - 1 + invocations / 2) as f64 > kept * (invocations * length) as f64 {
        return None;
    }
    // Values that are left over go to the longest remainders, which join the strip on its way.
    let mut parts: Vec<_> = longest.iter().flat_map(|run| run.rchunks(length)).collect();
    parts.sort_by_key(|part| Reverse(part.len()));
    let parts = parts.into_iter().take(width).filter(|part| part.len() > 1);
    Some(parts.map(|part| part[part.len() - 1]).collect())
}

/// A path: `labels[i]` leads from `states[i]` to `states[i + 1]`.
#[derive(Default)]
struct Path {
    states: Vec<StateId>,
    labels: Vec<LabelId>,
}

/// The disjoint paths along those edges that come first at both their ends.
fn paths(nfa: &Nfa, graph: &Graph) -> Vec<Path> {
    let mut next = vec![None; nfa.state_count()];
    let mut entered = vec![false; nfa.state_count()];
    for target in nfa.states() {
        let Edge { state: source, label } = graph.link(target).entry;
        if graph.outgoing(source).first().is_some_and(|edge| edge.state == target) {
            next[source.index()] = Some((label, target));
            entered[target.index()] = true;
        }
    }

    // What is left after the paths with a first state are cycles.
    let mut paths = Vec::new();
    for first in nfa.states().filter(|state| !entered[state.index()]).chain(nfa.states()) {
        if next[first.index()].is_none() {
            continue;
        }
        let mut path = Path { states: vec![first], labels: Vec::new() };
        let mut last = first;
        while let Some((label, target)) = next[last.index()].take().filter(|step| step.1 != first) {
            path.labels.push(label);
            path.states.push(target);
            last = target;
        }
        paths.extend((path.labels.len() >= FEWEST_REPEATS).then_some(path));
    }
    paths
}

impl Path {
    /// Calls `found` with the unit and the states of each of a set of disjoint repeats. Each starts
    /// where its unit is least, so that repeats of one unit are in step.
    fn repeats<'a>(&'a self, mut found: impl FnMut(&'a [LabelId], &'a [StateId])) {
        let mut taken = vec![false; self.states.len()];
        for period in 1..=LONGEST_UNIT {
            let mut start = 0;
            while start + period * FEWEST_REPEATS <= self.labels.len() {
                let continues = |&at: &usize| {
                    !taken[at]
                        && !taken[at + 1]
                        && (at < start + period || self.labels[at] == self.labels[at - period])
                };
                let end = start + (start..self.labels.len()).take_while(continues).count();
                if end - start >= period * FEWEST_REPEATS {
                    let first = (start..start + period)
                        .min_by_key(|&at| &self.labels[at..at + period])
                        .unwrap_or(start);
                    found(&self.labels[first..first + period], &self.states[first..=end]);
                    taken[first..=end].fill(true);
                }
                start = (start + 1).max((end + 1).saturating_sub(period));
            }
        }
    }
}
