//! Writes each node that needs a signal as a sum of terms, one for each path into it.
//!
//! A term is a product whose factors are listed in the order of time, so it can be treated as a
//! string: `x a b` stands for `x@2 & a@1 & b@0`. Terms that end alike are factored, so that
//! `p e + q e + r e + s e` becomes `(p + q + r + s) e`. Equal sums are stored once.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::classes::{Split, common_splits, halves};
use crate::automata::index_type;
use crate::circuit::graph::{ALWAYS, BeatSet, Bound, Input, Network, Node, NodeId, Repeat};
use crate::circuit::tuning::paths::{FEWEST_TERMS_TO_FACTOR, LONGEST_BRANCHING_PATH, LONGEST_PATH};

index_type! {
    /// A position in [`Terms::factors`].
    FactorId
}
index_type! {
    /// A position in [`Terms::sums`].
    SumId
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Factor {
    /// One beat is in the class.
    Class(BeatSet),
    /// So many beats in a row are in the class.
    Repeated(BeatSet, u32),
    /// The node at which the term starts is live.
    Source(NodeId),
    /// It follows the class of a guarded edge, and tests that the guard was live one beat earlier.
    Guard(NodeId),
    /// The term starts with a sum that was factored out, such as `(p + q + r + s)` above.
    Sum(SumId),
    /// So many beats pass untested, because a later `Stretch` tests them.
    Skip(u32),
    /// The beats before it also satisfy this sum, whose only term repeats one class.
    Stretch(SumId),
}

impl Factor {
    /// How many beats it adds to a term.
    pub(super) fn beats(self) -> u32 {
        match self {
            Self::Class(_) => 1,
            Self::Repeated(_, count) | Self::Skip(count) => count,
            Self::Source(_) | Self::Guard(_) | Self::Sum(_) | Self::Stretch(_) => 0,
        }
    }
}

/// Most terms of a one-hot circuit have two factors, and most of its sums one term.
pub(super) type Term = SmallVec<[FactorId; 4]>;
type Sum = SmallVec<[Term; 1]>;

#[derive(Default)]
pub(super) struct Terms {
    pub(super) factors: Vec<Factor>,
    pub(super) sums: Vec<Sum>,
    /// The sum of each node that has a signal.
    pub(super) nodes: Vec<Option<SumId>>,
    /// For each factor that is a class, the other classes that a gate may test in its place.
    pub(super) splits: Vec<Vec<Split<FactorId>>>,
    factor_ids: FxHashMap<Factor, FactorId>,
    sum_ids: FxHashMap<Sum, SumId>,
}

impl Terms {
    /// Every node gets a signal, so every term is a single edge.
    pub(super) fn one_hot(network: &Network) -> Self {
        Self::new(network, &signal_marks(network, 0, 0), |_, sum| sum)
    }

    /// Only the nodes that need a signal get one.
    pub(super) fn factored(network: &Network) -> Self {
        let has_signal = signal_marks(network, LONGEST_PATH, LONGEST_BRANCHING_PATH);
        Self::new(network, &has_signal, Self::factor_out)
    }

    /// Fills in `splits`. `low_bits` is the number of bits that the lower half of a class tests.
    pub(super) fn split_classes(&mut self, low_bits: u32) {
        let mut common = common_splits(&self.class_uses());
        // A half is a factor too, so the list grows while it is read.
        while let Some(&factor) = self.factors.get(self.splits.len()) {
            let mut splits = Vec::new();
            if let Factor::Class(class) = factor {
                splits.extend(halves(class, low_bits));
                splits.extend(common.remove(&class).unwrap_or_default());
            }
            let as_factors = |Split { parts, is_union }: Split<BeatSet>| {
                let parts = parts.into_iter().map(|part| self.add_factor(Factor::Class(part)));
                Split { parts: parts.collect(), is_union }
            };
            let splits = splits.into_iter().map(as_factors).collect();
            self.splits.push(splits);
        }
    }

    /// Each class that the terms test, and how often they do.
    pub(super) fn class_uses(&self) -> Vec<(BeatSet, u32)> {
        let mut uses = vec![0; self.factors.len()];
        self.sums.iter().flatten().flatten().for_each(|factor| uses[factor.index()] += 1);
        let used_class = |(factor, uses): (&Factor, u32)| match *factor {
            Factor::Class(class) if uses > 0 => Some((class, uses)),
            _ => None,
        };
        self.factors.iter().zip(uses).filter_map(used_class).collect()
    }

    fn new(network: &Network, has_signal: &[bool], rewrite: fn(&mut Self, Sum) -> Sum) -> Self {
        let mut terms = Self::default();
        for (id, node) in network.ids().zip(&network.nodes) {
            let self_loop = node.self_loop().map(|class| Input::new(id, class));
            let edges = node.inputs.iter().copied().chain(self_loop);
            let sum = has_signal[id.index()].then(|| {
                let sum = edges.map(|edge| terms.term(network, has_signal, node, edge)).collect();
                let sum = rewrite(&mut terms, sum);
                terms.add_sum(sum)
            });
            terms.nodes.push(sum);
        }
        // The sums may be rewritten from here on, so they can no longer be found by their terms.
        terms.sum_ids = FxHashMap::default();
        terms
    }

    /// The term of the path that ends with `edge`, followed back to a node that has a signal.
    fn term<'a>(
        &mut self,
        network: &'a Network,
        has_signal: &[bool],
        mut target: &'a Node,
        mut edge: Input,
    ) -> Term {
        let mut factors = SmallVec::<[Factor; 4]>::new();
        loop {
            if let Some(Repeat { class, bound: Bound::Exactly(count) }) = target.repeat {
                factors.push(Factor::Repeated(class, count));
            }
            factors.extend(edge.guard.map(Factor::Guard));
            factors.push(Factor::Class(edge.class));
            if edge.source == ALWAYS || has_signal[edge.source.index()] {
                factors.extend((edge.source != ALWAYS).then_some(Factor::Source(edge.source)));
                return factors.into_iter().rev().map(|factor| self.add_factor(factor)).collect();
            }
            target = &network[edge.source];
            edge = target.inputs[0];
        }
    }

    pub(super) fn find(&self, factor: Factor) -> Option<FactorId> {
        self.factor_ids.get(&factor).copied()
    }

    pub(super) fn add_factor(&mut self, factor: Factor) -> FactorId {
        *self.factor_ids.entry(factor).or_insert_with(|| {
            self.factors.push(factor);
            FactorId::new(self.factors.len() - 1)
        })
    }

    /// The factor which tests that the last `length` beats were all in `class`.
    pub(super) fn add_stretch(&mut self, class: FactorId, length: usize) -> FactorId {
        let sum = self.add_sum(smallvec![smallvec![class; length]]);
        self.add_factor(Factor::Stretch(sum))
    }

    fn add_sum(&mut self, mut sum: Sum) -> SumId {
        sum.sort_unstable();
        sum.dedup();
        *self.sum_ids.entry(sum).or_insert_with_key(|sum| {
            self.sums.push(sum.clone());
            SumId::new(self.sums.len() - 1)
        })
    }

    /// Takes common last factors out of the terms of a sum. Each level of the recursion removes
    /// one factor from the terms, so it goes no deeper than a term is long.
    fn factor_out(&mut self, sum: Sum) -> Sum {
        let mut by_last = BTreeMap::<Option<FactorId>, Sum>::new();
        for term in sum {
            by_last.entry(term.last().copied().filter(|_| term.len() > 1)).or_default().push(term);
        }
        let mut factored = Sum::new();
        for (last, mut terms) in by_last {
            let is_class = |last: FactorId| self.factors[last.index()].beats() == 1;
            let fewest = |last| if is_class(last) { FEWEST_TERMS_TO_FACTOR } else { 2 };
            let Some(last) = last.filter(|&last| terms.len() >= fewest(last)) else {
                factored.append(&mut terms);
                continue;
            };
            terms.iter_mut().for_each(|term| term.truncate(term.len() - 1));
            let mut rest = self.factor_out(terms);
            let mut term = if rest.len() == 1 {
                rest.remove(0)
            } else {
                let sum = self.add_sum(rest);
                smallvec![self.add_factor(Factor::Sum(sum))]
            };
            term.push(last);
            factored.push(term);
        }
        factored
    }
}

/// For each node, whether it gets a signal. That is so for those that cannot be computed from
/// delayed signals, for outputs, guards and triggers, and for those that end too long a path.
fn signal_marks(network: &Network, longest: u32, longest_branching: u32) -> Vec<bool> {
    let exits = network.exits();
    let mut has_signal = network.output_marks();
    for (id, node) in network.ids().zip(&network.nodes) {
        let is_used = !node.inputs.is_empty() || !exits[id.index()].is_empty();
        has_signal[id.index()] |= is_used && !node.has_fixed_delay();
        node.controls().for_each(|control| has_signal[control.index()] = true);
    }
    let is_start = |&id: &NodeId| {
        has_signal[id.index()] || network[id].inputs.first().is_some_and(|it| it.source == ALWAYS)
    };
    let mut pending: Vec<_> = network.ids().filter(is_start).map(|id| (id, 0)).collect();
    while let Some((id, depth)) = pending.pop() {
        let onward = &exits[id.index()];
        has_signal[id.index()] |=
            depth >= if onward.len() > 1 { longest_branching } else { longest };
        let depth = if has_signal[id.index()] { 0 } else { depth + 1 };
        let inner = onward.iter().filter(|exit| !has_signal[exit.target.index()]);
        pending.extend(inner.map(|exit| (exit.target, depth)));
    }
    has_signal
}
