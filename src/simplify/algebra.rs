//! Set operations on label ids, remembered so that their cost does not depend on the alphabet.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use crate::automata::{Edge, LabelId, Labels, Minterms, Rows, StateId, SymbolSet};
use crate::base::{Budget, Memo};
use crate::cost::Cost;

pub(super) const EMPTY: LabelId = LabelId(0);

/// A set of states, ascending.
pub(super) type States = SmallVec<[StateId; 4]>;

/// The symbols on which some edges lead to exactly `targets`.
pub(super) struct Move {
    pub(super) label: LabelId,
    pub(super) targets: States,
}

/// The minterms of a list of labels.
pub(super) struct LabelMinterms {
    pub(super) minterms: Vec<LabelId>,
    /// For each label of the list, the positions of its minterms.
    pub(super) of_label: Rows<u32>,
}

#[derive(Clone, Copy)]
enum Operation {
    Meet,
    Minus,
    Join,
}

/// A label table that only grows, so an id means the same in every graph of a run.
pub(super) struct Algebra<'a> {
    pub(super) labels: Labels,
    pub(super) budget: &'a Budget<'a>,
    cost: Cost,
    recent: Memo<LabelId>,
    splits: FxHashMap<SmallVec<[LabelId; 8]>, Option<Rc<LabelMinterms>>>,
}

impl<'a> Algebra<'a> {
    pub(super) fn new(cost: Cost, budget: &'a Budget<'a>) -> Self {
        let mut labels = Labels::default();
        labels.intern(&SymbolSet::default());
        Self { labels, budget, cost, recent: Memo::new(), splits: FxHashMap::default() }
    }

    /// What an edge with this label costs.
    #[inline]
    pub(super) fn weight(&self, label: LabelId) -> u64 {
        self.cost.of_edge(&self.labels[label])
    }

    #[inline]
    pub(super) fn meet(&mut self, a: LabelId, b: LabelId) -> LabelId {
        if a == b { a } else { self.apply(Operation::Meet, a.min(b), a.max(b)) }
    }

    #[inline]
    pub(super) fn minus(&mut self, a: LabelId, b: LabelId) -> LabelId {
        if a == b { EMPTY } else { self.apply(Operation::Minus, a, b) }
    }

    #[inline]
    fn apply(&mut self, operation: Operation, a: LabelId, b: LabelId) -> LabelId {
        let key = u64::from(a.0) << 32 | u64::from(b.0) << 2 | operation as u64;
        self.recent.get(key).unwrap_or_else(|| {
            let label = self.compute(operation, a, b);
            self.recent.put(key, label)
        })
    }

    fn compute(&mut self, operation: Operation, a: LabelId, b: LabelId) -> LabelId {
        let (a, b) = (&self.labels[a], &self.labels[b]);
        self.budget.spend(a.ranges().len() + b.ranges().len());
        let set = match operation {
            Operation::Meet => a.intersection(b),
            Operation::Minus => a.difference(b),
            Operation::Join => a.union(b),
        };
        if set.is_empty() { EMPTY } else { self.labels.intern(&set) }
    }

    /// Sorts `edges` by state and joins the labels of those that share one.
    pub(super) fn join_parallel(&mut self, edges: &mut Vec<Edge>) {
        if edges.is_sorted_by(|a, b| a.state < b.state) {
            return;
        }
        edges.sort_unstable();
        edges.dedup();
        for parallel in edges.chunk_by_mut(|a, b| a.state == b.state) {
            parallel[0].label = match *parallel {
                [only] => only.label,
                [a, b] => self.apply(Operation::Join, a.label, b.label),
                _ => {
                    let sets = parallel.iter().map(|edge| self.labels[edge.label].ranges());
                    self.budget.spend(sets.clone().map(<[_]>::len).sum());
                    let set = SymbolSet::from_ranges(sets.flatten().copied());
                    self.labels.intern(&set)
                }
            };
        }
        edges.dedup_by_key(|edge| edge.state);
    }

    /// The minterms of `labels`, which ascend, or `None` if there are too many.
    pub(super) fn split(&mut self, labels: &[LabelId]) -> Option<Rc<LabelMinterms>> {
        if let Some(known) = self.splits.get(labels) {
            return known.clone();
        }
        let sets: Vec<_> = labels.iter().map(|&label| self.labels[label].clone()).collect();
        self.budget.spend(32 + 16 * sets.iter().map(|set| set.ranges().len()).sum::<usize>());
        let split = Minterms::new(&sets).map(|Minterms { members, of_set }| {
            self.budget.spend(of_set.items().len());
            let minterms = members.iter().map(|set| self.labels.intern(set)).collect();
            Rc::new(LabelMinterms { minterms, of_label: of_set })
        });
        self.splits.insert(labels.into(), split.clone());
        split
    }

    /// Where `edges`, which ascend by state without repeats, lead on each of their minterms.
    pub(super) fn moves(&mut self, edges: &[Edge]) -> Option<SmallVec<[Move; 2]>> {
        let mut labels: SmallVec<[LabelId; 8]> = edges.iter().map(|edge| edge.label).collect();
        labels.sort_unstable();
        labels.dedup();
        self.budget.spend(edges.len());
        if let [label] = labels[..] {
            let targets = edges.iter().map(|edge| edge.state).collect();
            return Some(smallvec![Move { label, targets }]);
        }
        let split = self.split(&labels)?;
        let mut moves: SmallVec<[Move; 2]> =
            split.minterms.iter().map(|&label| Move { label, targets: States::new() }).collect();
        let minterms = |edge: &Edge| &split.of_label[labels.partition_point(|&l| l < edge.label)];
        self.budget.spend(edges.iter().map(|edge| minterms(edge).len()).sum());
        if self.budget.is_spent() {
            return None;
        }
        for edge in edges {
            minterms(edge).iter().for_each(|&at| moves[at as usize].targets.push(edge.state));
        }
        Some(moves)
    }
}
