//! Proposes, for an edge, another that it might share with.

use super::adjacency::{Adjacency, Direction, State};
use super::rng::Rng;
use crate::automata::{LabelId, Nfa, Rows};
use crate::base::sorted_set;
use crate::fold::context::{Context, contexts};

/// Labels are indexed by their symbols modulo this.
const BINS: u32 = 256;
/// With very many labels, each is indexed by its first symbols only.
const MOST_ENTRIES: usize = 1 << 20;

pub(super) struct Partners {
    /// For each label its edges, in three orders: by the context after the target, by that before
    /// the source, and by that after the source.
    orders: [Order; 3],
    /// Each state's context, by [`Direction`].
    contexts: Vec<[Context; 2]>,
    /// The bins of each label, and the labels in each bin.
    bins: Rows<u32>,
    labels: Rows<LabelId>,
}

struct Order {
    edges: Rows<u32>,
    /// Each edge's position in its row.
    ranks: Vec<u32>,
}

impl Partners {
    pub(super) fn new(nfa: &Nfa, adjacency: &Adjacency) -> Self {
        let edges =
            nfa.edges().map(|(source, label, target)| (source.index(), label, target.index()));
        let ahead = contexts(nfa.state_count(), edges.clone());
        let reversed = edges.map(|(source, label, target)| (target, label, source));
        let behind = contexts(nfa.state_count(), reversed);
        let order = |key: &dyn Fn(usize, usize) -> Context| Order::new(nfa, adjacency, key);
        let orders = [
            order(&|_, to| ahead[to]),
            order(&|from, _| behind[from]),
            order(&|from, _| ahead[from]),
        ];

        let symbols_each = (MOST_ENTRIES / nfa.labels().len().max(1)).clamp(1, BINS as usize);
        let mut pairs = Vec::new();
        for (label, set) in nfa.labels().sets().iter().enumerate() {
            let bins = sorted_set(set.symbols().take(symbols_each).map(|symbol| symbol % BINS));
            pairs.extend(bins.into_iter().map(|bin| (label, bin)));
        }
        let bins = Rows::new(nfa.labels().len(), pairs.iter().copied());
        let labels = pairs.iter().map(|&(label, bin)| (bin as usize, LabelId::new(label)));
        let labels = Rows::new(BINS as usize, labels);

        let contexts = ahead.into_iter().zip(behind).map(Into::into).collect();
        Self { orders, contexts, bins, labels }
    }

    /// At how many of the four nearest distances the surroundings of two states agree.
    #[inline]
    pub(super) fn likeness(&self, a: State, b: State, direction: Direction) -> i64 {
        let [a, b] = [a, b].map(|state| &self.contexts[state as usize][direction as usize]);
        (0..4).map(|at| i64::from(a[at] == b[at])).sum()
    }

    /// Another edge with the same label. Its distance in one of the orders is drawn so that each
    /// power of two is equally likely, which favours edges with similar contexts.
    #[inline]
    pub(super) fn alike(&self, rng: &mut Rng, id: u32, label: LabelId) -> Option<u32> {
        let order = &self.orders[rng.below(self.orders.len())];
        let row = &order.edges[label.index()];
        let others = row.len() - 1;
        let reach = 2 << rng.below(others.checked_ilog2()? as usize + 1);
        let distance = 1 + rng.below(others.min(reach));
        let at = order.ranks[id as usize] as usize
            + if rng.percent(50) { distance } else { row.len() - distance };
        Some(row[if at < row.len() { at } else { at - row.len() }])
    }

    /// An edge whose label probably has a symbol in common with `label`.
    #[inline]
    pub(super) fn overlapping(&self, rng: &mut Rng, label: LabelId) -> Option<u32> {
        let bin = rng.pick(&self.bins[label.index()])?;
        let other = rng.pick(&self.labels[bin as usize])?;
        rng.pick(&self.orders[0].edges[other.index()])
    }
}

impl Order {
    fn new(nfa: &Nfa, adjacency: &Adjacency, key: &dyn Fn(usize, usize) -> Context) -> Self {
        let mut sorted: Vec<u32> = (0..adjacency.edge_count() as u32).collect();
        sorted.sort_by_cached_key(|&id| {
            let (source, edge) = adjacency.edge(id);
            (source == edge.state, key(source as usize, edge.state as usize))
        });
        let by_label = sorted.iter().map(|&id| (adjacency.edge(id).1.label.index(), id));
        let edges = Rows::new(nfa.labels().len(), by_label);
        let mut ranks = vec![0; sorted.len()];
        for (rank, &id) in edges.iter().flat_map(|row| (0..).zip(row)) {
            ranks[id as usize] = rank;
        }
        Self { edges, ranks }
    }
}
