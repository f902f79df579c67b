//! Folds counted repeats such as `[^\n]{1024}` at the register's full width.
//!
//! Merging two invocations at a time leaves these about half full, and no small move repairs that.
//! So the repeats of each unit are cut into equal lengths and laid side by side. Such a procedure
//! is a *strip*. With three values, the 11 edges of `a{11}` become 5:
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

use super::{Folding, Task};
use crate::automata::{LabelId, Nfa, StateId, Value};

const LONGEST_UNIT: usize = 12;
const FEWEST_REPEATS: usize = 4;

/// A folding of the repeats alone.
pub(super) fn find(task: Task) -> Folding {
    let paths = paths(task.nfa);
    let mut runs: BTreeMap<&[LabelId], Vec<&[StateId]>> = BTreeMap::new();
    for path in &paths {
        path.repeats(|unit, states| runs.entry(unit).or_default().push(states));
    }
    let mut configs = vec![None; task.nfa.state_count()];
    for (unit, runs) in runs {
        let mut runs: BinaryHeap<_> = runs.into_iter().map(|run| (run.len(), run)).collect();
        while let Some(strip) = cut_strip(&mut runs, unit.len(), task.width) {
            for (value, invocation) in (0 as Value..).zip(&strip) {
                for (state, first) in invocation.iter().zip(strip[0]) {
                    configs[state.index()] = Some((first.index(), value));
                }
            }
        }
    }
    Folding::new(configs)
}

/// Cuts from the longest runs the equal lengths that cost least for each state that they cover.
fn cut_strip<'a>(
    runs: &mut BinaryHeap<(usize, &'a [StateId])>,
    unit: usize,
    width: usize,
) -> Option<Vec<&'a [StateId]>> {
    let mut longest: Vec<_> =
        std::iter::from_fn(|| runs.pop()).take(width).map(|run| run.1).collect();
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

    let mut strip = Vec::new();
    for run in &mut longest {
        while strip.len() < invocations && run.len() >= length {
            strip.extend(run.split_off(..length));
        }
    }
    runs.extend(longest.into_iter().filter(|rest| rest.len() > 1).map(|rest| (rest.len(), rest)));
    Some(strip)
}

/// A path: `labels[i]` leads from `states[i]` to `states[i + 1]`.
#[derive(Default)]
struct Path {
    states: Vec<StateId>,
    labels: Vec<LabelId>,
}

/// Disjoint paths that follow heavy edges.
fn paths(nfa: &Nfa) -> Vec<Path> {
    // Among equals, the edge to the nearest state: it is the next one of a repeat, not a skip.
    let mut edges: Vec<_> = nfa.edges().filter(|(source, _, target)| source != target).collect();
    edges.sort_by_cached_key(|&(source, label, target)| {
        let fan = nfa.successors(source).len() + nfa.predecessors(target).len();
        (Reverse(nfa.labels().weight(label)), fan, source.0.abs_diff(target.0))
    });
    let mut next = vec![None; nfa.state_count()];
    let mut entered = vec![false; nfa.state_count()];
    for (source, label, target) in edges {
        if next[source.index()].is_none() && !entered[target.index()] {
            next[source.index()] = Some((label, target));
            entered[target.index()] = true;
        }
    }

    // What is left after the paths with a first state are cycles.
    let mut paths = Vec::new();
    for first in nfa.states().filter(|state| !entered[state.index()]).chain(nfa.states()) {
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fold::testing;

    fn transitions(word: &str) -> u64 {
        let nfa = testing::word(word);
        let task = testing::task(&nfa, 15);
        find(task).to_sra(&nfa, task.cost).size().transitions
    }

    #[test]
    fn a_long_repeat_takes_the_full_width() {
        // 1,500 states make 15 invocations of 100: 99 shared steps and 14 from invocation to invocation.
        assert_eq!(transitions(&"a".repeat(1499)), 99 + 14);
    }

    #[test]
    fn repeats_of_one_unit_share_a_strip_whatever_their_phase() {
        let word = format!("{}x{}", "ab".repeat(150), "ba".repeat(150));
        assert!(transitions(&word) <= 39 + 15 + 32, "{}", transitions(&word));
    }
}
