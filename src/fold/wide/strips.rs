//! Seeds for bounded repeats such as `[^\n]{1024}`, whose best partners lie within themselves.
//!
//! The *unit* of a repeat is the sequence of labels that it repeats. The repeats of each unit are
//! cut into equal lengths and laid side by side. Such a procedure is a *strip*, and its last column
//! is the seed. Growing it also takes in states that run parallel to the repeat, as in
//! `[^>]{0,120}\b`. With three values, the 11 edges of `a{11}` become 5:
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

use super::grow::{Grower, Preference};
use super::heavy_edges::HeavyEdges;
use crate::automata::{Edge, LabelId, Nfa, StateId};
use crate::fold::Task;
use crate::fold::tuning::wide::{FEWEST_REPEATS, LONGEST_UNIT};

/// The length of a unit, and the states of each of its repeats.
pub(super) type Repeats = (usize, Vec<Vec<StateId>>);

/// Stretches of free states, the longest on top.
type Stretches<'a> = BinaryHeap<(usize, &'a [StateId])>;

/// The repeats of each unit, the heaviest unit first.
pub(super) fn repeats(task: Task, heavy: &HeavyEdges) -> Vec<Repeats> {
    let chains = chains(task.nfa, heavy);
    let mut by_unit: BTreeMap<&[LabelId], Vec<Vec<StateId>>> = BTreeMap::new();
    for chain in &chains {
        chain.repeats(|unit, states| by_unit.entry(unit).or_default().push(states.to_vec()));
    }
    let mut units: Vec<_> = by_unit.into_iter().collect();
    units.sort_by_cached_key(|(unit, _)| {
        Reverse(unit.iter().map(|&label| heavy.weight(label)).sum::<i64>() / unit.len() as i64)
    });
    units.into_iter().map(|(unit, repeats)| (unit.len(), repeats)).collect()
}

/// Makes strips of the free states, for each unit until one does not pay.
pub(super) fn grow_all(grower: &mut Grower, repeats: &[Repeats]) {
    for &(unit, ref whole) in repeats {
        let mut free = Stretches::new();
        whole.iter().for_each(|states| add_free_parts(&mut free, states, unit, grower));
        loop {
            let mut longest = Vec::new();
            while longest.len() < grower.task.width
                && let Some((_, states)) = free.pop()
            {
                if states.iter().all(|&state| grower.is_free(state)) {
                    longest.push(states);
                } else {
                    add_free_parts(&mut free, states, unit, grower);
                }
            }
            let seed = seed(&longest, unit, grower);
            if !seed.is_some_and(|seed| grower.grow(&seed, Preference::AlongRepeats)) {
                break;
            }
            longest.iter().for_each(|states| add_free_parts(&mut free, states, unit, grower));
        }
    }
}

/// Adds the stretches of `states` that are whole units of free states.
fn add_free_parts<'a>(
    parts: &mut Stretches<'a>,
    states: &'a [StateId],
    unit: usize,
    grower: &Grower,
) {
    let mut start = 0;
    while start < states.len() {
        let free = states[start..].iter().take_while(|&&state| grower.is_free(state)).count();
        let length = free - free % unit;
        parts.extend((length > 1).then(|| (length, &states[start..start + length])));
        start += length + unit;
    }
}

/// Cuts `longest` into the equal lengths that cost least for each state, and gives the last state
/// of each. Gives `None` if the strip would still cost far more than the present price allows.
fn seed(longest: &[&[StateId]], unit: usize, grower: &Grower) -> Option<Vec<StateId>> {
    let (width, kept) = (grower.task.width, 1.0 - grower.price);
    // Invocations are handed out one by one, each to the stretch that can then offer the longest.
    // That gives the greatest length that is possible for each number of invocations.
    let mut offers: BinaryHeap<_> =
        longest.iter().map(|states| (states.len() / unit, 1, states.len() / unit)).collect();
    let mut sizes = Vec::new();
    for invocations in 1..=width {
        let (units, parts, whole) = offers.pop()?;
        offers.push((whole / (parts + 1), parts + 1, whole));
        sizes.extend((invocations > 1 && units * unit > 1).then_some((invocations, units * unit)));
    }
    // A strip costs one shared edge for each step along it, and one edge to leave each invocation.
    let steps = |count, length| (length - 1) * grower.overlaps.cost_when_shared(count) as usize;
    let cost = |&(invocations, length): &(usize, usize)| {
        (((steps(invocations, length) + invocations) as u64) << 32) / (invocations * length) as u64
    };
    let (invocations, length) = sizes.into_iter().min_by_key(cost)?;

    if (steps(invocations, length) + invocations / 2) as f64 > kept * (invocations * length) as f64
    {
        return None;
    }
    // Values that are left over go to the longest remainders, which join the strip part way along.
    let mut parts: Vec<_> = longest.iter().flat_map(|states| states.rchunks(length)).collect();
    parts.sort_by_key(|part| Reverse(part.len()));
    let parts = parts.into_iter().take(width).filter(|part| part.len() > 1);
    Some(parts.map(|part| part[part.len() - 1]).collect())
}

/// States in a row: `labels[i]` leads from `states[i]` to `states[i + 1]`.
#[derive(Default)]
struct Chain {
    states: Vec<StateId>,
    labels: Vec<LabelId>,
}

/// The disjoint chains of edges that are the heaviest at both their source and their target.
fn chains(nfa: &Nfa, heavy: &HeavyEdges) -> Vec<Chain> {
    let mut next = vec![None; nfa.state_count()];
    let mut entered = vec![false; nfa.state_count()];
    for target in nfa.states() {
        let Edge { state: source, label } = heavy.summary(target).entry;
        if heavy.outgoing(source).first().is_some_and(|edge| edge.state == target) {
            next[source.index()] = Some((label, target));
            entered[target.index()] = true;
        }
    }

    // What is left after the chains with a first state are cycles.
    let mut chains = Vec::new();
    for first in nfa.states().filter(|state| !entered[state.index()]).chain(nfa.states()) {
        if next[first.index()].is_none() {
            continue;
        }
        let mut chain = Chain { states: vec![first], labels: Vec::new() };
        let mut last = first;
        while let Some((label, target)) = next[last.index()].take().filter(|step| step.1 != first) {
            chain.labels.push(label);
            chain.states.push(target);
            last = target;
        }
        chains.extend((chain.labels.len() >= FEWEST_REPEATS).then_some(chain));
    }
    chains
}

impl Chain {
    /// Calls `found` with the unit and the states of each of a set of disjoint repeats. A repeat
    /// starts at the least rotation of its unit, so that `abab` and `baba` count as repeats of one
    /// unit.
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
