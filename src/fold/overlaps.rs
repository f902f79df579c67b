//! Fast intersections of labels, weighted by what is being minimised.

use crate::automata::{LabelId, Labels, SymbolSet};
use crate::base::Memo;
use crate::cost::{Cost, Sharing};

/// An NFA's labels under their own ids, followed by the intersections found so far.
#[derive(Clone)]
pub(super) struct Overlaps {
    pub(super) cost: Cost,
    splits_labels: bool,
    labels: Labels,
    facts: Vec<Facts>,
    /// The intersections of recent pairs of labels.
    recent: Memo<LabelId>,
    empty: LabelId,
}

#[derive(Clone, Copy)]
struct Facts {
    /// Bit `s % 64` is set for each symbol `s`. If two masks are disjoint, so are their labels.
    mask: u64,
    weight: i64,
}

impl Overlaps {
    pub(super) fn new(labels: &Labels, cost: Cost) -> Self {
        let mut labels = labels.clone();
        let empty = labels.intern(&SymbolSet::default());
        let facts = labels.sets().iter().map(|set| Facts::of(set, cost)).collect();
        let splits_labels = cost.splits_labels();
        Self { cost, splits_labels, labels, facts, recent: Memo::new(), empty }
    }

    /// What `members` edges with one label of this weight save by being stored once.
    #[inline]
    pub(super) fn saving(&self, weight: i64, members: i64) -> i64 {
        if weight == 0 {
            0
        } else {
            self.cost.saving(Sharing { weight, members, replaced: members })
        }
    }

    /// What the last of these `members` adds to the saving.
    #[inline]
    pub(super) fn saving_of_last(&self, weight: i64, members: i64) -> i64 {
        self.saving(weight, members) - self.saving(weight, members - 1)
    }

    /// What is left of the cost of `members` edges of weight 1 once they are shared.
    pub(super) fn cost_when_shared(&self, members: usize) -> i64 {
        members as i64 - self.saving(1, members as i64)
    }

    pub(super) fn empty(&self) -> LabelId {
        self.empty
    }

    /// What an edge with this label costs.
    #[inline]
    pub(super) fn weight(&self, label: LabelId) -> i64 {
        self.facts[label.index()].weight
    }

    /// The intersection.
    #[inline(always)]
    pub(super) fn meet(&mut self, a: LabelId, b: LabelId) -> LabelId {
        if a == b {
            return a;
        }
        if self.facts[a.index()].mask & self.facts[b.index()].mask == 0 {
            return self.empty;
        }
        let key = u64::from(a.0.min(b.0)) << 32 | u64::from(a.0.max(b.0));
        self.recent.get(key).unwrap_or_else(|| self.intersect(key, a, b))
    }

    /// The weight of the part of two labels that it pays to store once.
    #[inline(always)]
    pub(super) fn common(&mut self, a: LabelId, b: LabelId) -> i64 {
        let label = self.shareable(a, b);
        self.weight(label)
    }

    /// The part of two labels that it pays to store once.
    #[inline(always)]
    pub(super) fn shareable(&mut self, a: LabelId, b: LabelId) -> LabelId {
        if self.splits_labels || a == b { self.meet(a, b) } else { self.empty }
    }

    #[cold]
    fn intersect(&mut self, key: u64, a: LabelId, b: LabelId) -> LabelId {
        let set = self.labels[a].intersection(&self.labels[b]);
        let label = self.labels.intern(&set);
        if label.index() == self.facts.len() {
            self.facts.push(Facts::of(&set, self.cost));
        }
        self.recent.put(key, label)
    }
}

impl Facts {
    fn of(set: &SymbolSet, cost: Cost) -> Self {
        let bits = |&(low, high): &(u32, u32)| {
            (u64::MAX >> (63 - (high - low).min(63))).rotate_left(low % 64)
        };
        let weight = cost.of_edge(set) as i64;
        Self { mask: set.ranges().iter().map(bits).fold(0, |all, bits| all | bits), weight }
    }
}
