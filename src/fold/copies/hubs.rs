//! Hubs: states that so many edges meet in that they get a copy for every value from the start.
//!
//! A group shares an edge to a hub whenever all its members have it, just as with a self-loop. So
//! the finders are given an NFA in which such edges *are* self-loops, on symbols set aside for that
//! hub, and need to know nothing of copies.

use rustc_hash::FxHashSet;

use super::Copied;
use crate::automata::{Edge, LabelId, Nfa, NfaBuilder, StateId, SymbolSet};
use crate::cost::Cost;
use crate::fold::tuning::finishing::HUB_MARGIN;
use crate::fold::{Folding, Task, sharing};

/// A choice of hubs.
pub(crate) struct Hubs<'a> {
    whole: &'a Nfa,
    /// In ascending order. An edge to hub `i` has its symbols moved up by `(i + 1) * stride`.
    hubs: Vec<StateId>,
    stride: u32,
    /// The NFA for the finders, if it differs from the whole. Hubs have no edges in it.
    looped: Option<Nfa>,
}

impl<'a> Hubs<'a> {
    pub(crate) fn none(whole: &'a Nfa) -> Self {
        Self { whole, hubs: Vec::new(), stride: 1, looped: None }
    }

    /// Hubs among the states in which at least `fan_in` edges meet.
    pub(crate) fn choose(task: Task<'a>, fan_in: usize) -> Self {
        let whole = task.nfa;
        let sets = whole.labels().sets().iter();
        let highest = sets.filter_map(|set| Some(set.ranges().last()?.1)).max();
        let Some(stride) = highest.and_then(|highest| highest.checked_add(1)) else {
            return Self::none(whole);
        };
        let mut hubs = worthwhile(task, fan_in);
        hubs.truncate((u32::MAX / stride) as usize - 1);
        hubs.sort_unstable();
        let mut chosen = Self { whole, hubs, stride, looped: None };
        chosen.looped = (!chosen.hubs.is_empty()).then(|| chosen.with_loops());
        chosen
    }

    pub(crate) fn whole(&self) -> &'a Nfa {
        self.whole
    }

    pub(crate) fn states(&self) -> &[StateId] {
        &self.hubs
    }

    /// The NFA to find a folding of. It has the states of the whole.
    pub(crate) fn nfa(&self) -> &Nfa {
        self.looped.as_ref().unwrap_or(self.whole)
    }

    /// Applies a folding of [`nfa`](Self::nfa) to the whole NFA, and copies the hubs that its
    /// shared edges lead to. No copies are made if they cost more than they save.
    pub(crate) fn copy(&self, cost: Cost, folding: &Folding) -> Copied<'a> {
        let plain = Copied::plain(self.whole, folding.clone());
        let copied = (!self.hubs.is_empty()).then(|| self.with_copies(cost, folding));
        copied.filter(|copied| copied.cost(cost) < plain.cost(cost)).unwrap_or(plain)
    }

    fn with_copies(&self, cost: Cost, folding: &Folding) -> Copied<'a> {
        let mut routes = FxHashSet::default();
        for shared in sharing::find(self.nfa(), folding, cost) {
            let ranges = shared.symbols.ranges().iter();
            let hubs = ranges.flat_map(|(low, high)| low / self.stride..=high / self.stride);
            routes.extend(hubs.filter_map(|at| Some((shared.source, at.checked_sub(1)? as usize))));
        }
        let first_hub_group = folding.group_count();
        let mut homes: Vec<_> = folding.places().collect();
        for (at, hub) in self.hubs.iter().enumerate() {
            homes[hub.index()] = (first_hub_group + at, 0);
        }
        Copied::routed(self.whole, &homes, |group, _, target| {
            let hub = self.position(target)?;
            (group >= first_hub_group || routes.contains(&(group, hub)))
                .then_some(first_hub_group + hub)
        })
    }

    fn position(&self, state: StateId) -> Option<usize> {
        self.hubs.binary_search(&state).ok()
    }

    fn with_loops(&self) -> Nfa {
        let mut builder = NfaBuilder::like(self.whole, self.whole.state_count());
        let is_kept = |edge: &(StateId, _, _)| self.position(edge.0).is_none();
        for (source, label, target) in self.whole.edges().filter(is_kept) {
            let Some(hub) = self.position(target) else {
                builder.edges.push((source, label, target));
                continue;
            };
            let offset = (hub as u32 + 1) * self.stride;
            let ranges = self.whole.labels()[label].ranges().iter();
            let shifted =
                SymbolSet::from_ranges(ranges.map(|(low, high)| (low + offset, high + offset)));
            builder.edges.push((source, builder.labels.intern(&shifted), source));
        }
        builder.build()
    }
}

/// The states whose like incoming edges outweigh the cost of their copies, in the order found.
fn worthwhile(task: Task, fan_in: usize) -> Vec<StateId> {
    let nfa = task.nfa;
    let weight = |edge: &Edge| task.cost.of_edge(&nfa.labels()[edge.label]);
    // One more copy costs the edges that leave it, except for self-loops and edges to hubs, which
    // all copies share. So each new hub makes its predecessors cheaper to copy.
    let exits =
        |state| nfa.successors(state).iter().filter(|edge| edge.state != state).map(weight).sum();
    let mut costs: Vec<u64> = nfa.states().map(exits).collect();
    let gain = |state| {
        if nfa.predecessors(state).len() < fan_in { 0 } else { repeated_entries(task, state) }
    };
    let mut gains: Vec<u64> = nfa.states().map(gain).collect();

    let mut hubs = Vec::new();
    let mut pending: Vec<_> = nfa.states().collect();
    while let Some(state) = pending.pop() {
        let copies = nfa.predecessors(state).len().min(task.width).saturating_sub(1) as u64;
        if gains[state.index()] > costs[state.index()].saturating_mul(HUB_MARGIN * copies) {
            gains[state.index()] = 0;
            hubs.push(state);
            for edge in nfa.predecessors(state).iter().filter(|edge| edge.state != state) {
                costs[edge.state.index()] -= weight(edge);
                pending.push(edge.state);
            }
        }
    }
    hubs
}

/// What the edges into `state` would save if all like ones could be stored once.
fn repeated_entries(task: Task, state: StateId) -> u64 {
    let sets = task.nfa.labels();
    let entries = task.nfa.predecessors(state).iter().filter(|edge| edge.state != state);
    let labels: Vec<LabelId> = entries.map(|edge| edge.label).collect();
    let once: u64 = if task.cost.splits_labels() {
        task.cost.of_edge(&SymbolSet::union_of(labels.iter().map(|&label| &sets[label])))
    } else {
        let distinct: FxHashSet<_> = labels.iter().collect();
        distinct.into_iter().map(|&label| task.cost.of_edge(&sets[label])).sum()
    };
    labels.iter().map(|&label| task.cost.of_edge(&sets[label])).sum::<u64>() - once
}
