//! Which of a list of sample words each state accepts, as one row of bits for each state.
//!
//! A word is known by the set of states that accept it, so the samples are states of the reversed
//! graph's subset construction. If that runs to its end, the rows decide every inclusion. If not,
//! they still refute most of the false ones and suggest those worth proving.

use std::rc::Rc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::algebra::{Algebra, States};
use super::normalised::Normalised;
use super::tuning::MOST_CHOSEN;
use crate::automata::{LabelId, StateId};
use crate::base::{Budget, IndexSet, sorted_set};

pub(super) struct Samples {
    rows: Vec<FixedBitSet>,
    /// The number of samples.
    len: usize,
    /// For each state, the sample that is its shortest word.
    shortest: Vec<u32>,
    complete: bool,
}

impl Samples {
    /// Takes the shortest word of every state, then up to `extra` more, short ones first.
    pub(super) fn new(graph: &Normalised, extra: usize, algebra: &mut Algebra) -> Self {
        let mut words = Words { graph, sets: IndexSet::default() };
        let shortest = words.add_shortest(algebra);
        let complete = words.extend(extra, algebra).is_some();
        let len = words.sets.len();
        let mut rows = vec![FixedBitSet::with_capacity(len); graph.len()];
        for (word, set) in words.sets.iter().enumerate() {
            set.ones().for_each(|state| rows[state].insert(word));
        }
        Self { rows, len, shortest, complete }
    }

    pub(super) fn are_complete(&self) -> bool {
        self.complete
    }

    #[inline]
    pub(super) fn row(&self, state: StateId) -> &FixedBitSet {
        &self.rows[state.index()]
    }

    /// The samples that any of `states` accepts.
    pub(super) fn union(&self, states: &[StateId]) -> FixedBitSet {
        let mut union = FixedBitSet::with_capacity(self.len);
        states.iter().for_each(|&state| union.union_with(self.row(state)));
        union
    }

    /// Whether all samples of `state` are among `words`.
    #[inline]
    pub(super) fn is_within(&self, state: StateId, words: &FixedBitSet) -> bool {
        words.contains(self.shortest[state.index()] as usize) && self.row(state).is_subset(words)
    }

    #[inline]
    pub(super) fn may_include(&self, state: StateId, cover: &[StateId]) -> bool {
        if let [only] = cover {
            return self.is_within(state, self.row(*only));
        }
        let shortest = self.shortest[state.index()] as usize;
        cover.iter().any(|&member| self.row(member).contains(shortest))
            && self.is_within(state, &self.union(cover))
    }

    /// Leaves in `cover` few states that still have all samples of `state`.
    pub(super) fn narrow(&self, state: StateId, cover: &mut States, budget: &Budget) {
        if let Some(mut fewer) = self.choose(self.row(state).clone(), cover, budget) {
            fewer.sort_unstable();
            *cover = fewer;
        }
    }

    /// Picks greedily from `candidates` until they have all the `wanted` samples, if a few will
    /// do. Of equally good candidates it takes the last.
    pub(super) fn choose(
        &self,
        mut wanted: FixedBitSet,
        candidates: &[StateId],
        budget: &Budget,
    ) -> Option<States> {
        let mut chosen = States::new();
        while !wanted.is_clear() {
            if chosen.len() == MOST_CHOSEN {
                return None;
            }
            budget.spend(candidates.len() * self.len.div_ceil(256));
            let gain = |state| self.row(state).intersection_count(&wanted);
            let gains = candidates.iter().map(|&state| (gain(state), state));
            let (_, best) = gains.max_by_key(|entry| entry.0).filter(|entry| entry.0 > 0)?;
            wanted.difference_with(self.row(best));
            chosen.push(best);
        }
        Some(chosen)
    }
}

/// The distinct sets of states that accept the words so far.
struct Words<'a> {
    graph: &'a Normalised,
    sets: IndexSet<Rc<FixedBitSet>>,
}

impl Words<'_> {
    fn add(&mut self, set: &FixedBitSet) -> u32 {
        let known = self.sets.get_index_of(set);
        known.unwrap_or_else(|| self.sets.insert_full(Rc::new(set.clone())).0) as u32
    }

    fn add_shortest(&mut self, algebra: &Algebra) -> Vec<u32> {
        let graph = self.graph;
        let mut set = FixedBitSet::with_capacity(graph.len());
        set.insert(graph.last().index());
        let mut shortest = vec![self.add(&set); graph.len()];
        let mut order = vec![graph.last()];
        let mut seen = set.clone();
        let mut done = 0;
        while let Some(&state) = order.get(done).filter(|_| !algebra.budget.is_spent()) {
            done += 1;
            let rest = Rc::clone(&self.sets[shortest[state.index()] as usize]);
            for edge in graph.previous(state) {
                if seen.contains(edge.state.index()) {
                    continue;
                }
                let symbol = algebra.labels[edge.label].ranges()[0].0;
                set.clear();
                for row in rest.ones().map(|member| graph.previous(StateId::new(member))) {
                    algebra.budget.spend(row.len());
                    let taken =
                        row.iter().filter(|other| algebra.labels[other.label].contains(symbol));
                    taken.for_each(|other| set.insert(other.state.index()));
                }
                shortest[edge.state.index()] = self.add(&set);
                seen.insert(edge.state.index());
                order.push(edge.state);
            }
        }
        shortest
    }

    /// Puts each symbol before each word. Gives `None` if it stops before nothing new comes.
    fn extend(&mut self, extra: usize, algebra: &mut Algebra) -> Option<()> {
        let labels = sorted_set(self.graph.edges().map(|edge| edge.1));
        let split = algebra.split(&labels)?;
        let minterms: FxHashMap<LabelId, &[u32]> =
            labels.into_iter().zip(split.of_label.iter()).collect();
        let width = self.graph.len().div_ceil(64);
        let most = self.sets.len() + extra;
        let limit = algebra.budget.spent() + 256 * extra as u64;
        if split.minterms.len() > most {
            return None;
        }
        let mut sets = vec![FixedBitSet::with_capacity(self.graph.len()); split.minterms.len()];
        let mut done = 0;
        while let Some(rest) = self.sets.get_index(done).cloned() {
            if self.sets.len() > most || algebra.budget.spent() > limit || algebra.budget.is_spent()
            {
                return None;
            }
            done += 1;
            let mut work = sets.len() * width;
            for edge in rest.ones().flat_map(|member| self.graph.previous(StateId::new(member))) {
                let minterms = minterms[&edge.label];
                work += 4 + minterms.len();
                for &minterm in minterms {
                    sets[minterm as usize].insert(edge.state.index());
                }
            }
            algebra.budget.spend(work / 4);
            for set in sets.iter_mut().filter(|set| !set.is_clear()) {
                self.add(set);
                set.clear();
            }
        }
        Some(())
    }
}
