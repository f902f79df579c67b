//! Sorts states by what leads to them, as a suffix array sorts the positions of a text.
//!
//! Each state reads a sequence of *shapes*: its own, that of the source of its heaviest incoming
//! edge, and so on. States that could share a long procedure end up side by side.

use std::cmp::Reverse;

use super::graph::Graph;
use crate::automata::{Edge, LabelId, StateId};
use crate::fold::Task;

/// Sequences are compared up to 2 to this power of shapes.
const DOUBLINGS: usize = 6;
/// A label is compared with the first labels of this many families.
const MOST_FAMILIES: usize = 48;
/// Edges up to this weight are letters, in one case or in both. They give a state no special shape.
pub(super) const LIGHT: i64 = 2;

/// The states, sorted by their labels and, where that differs, by the families of their labels.
pub(super) struct Orders(Vec<Order>);

pub(super) struct Order {
    pub(super) states: Vec<StateId>,
    /// Each state's shape, as a number.
    pub(super) shapes: Vec<u32>,
    /// The number of each label, which is the same for those that the order takes as equal.
    pub(super) ranks: Vec<u32>,
}

impl Orders {
    pub(super) fn new(task: Task, graph: &Graph) -> Self {
        let (exact, families) = label_ranks(task, graph);
        let mut orders = vec![Order::new(task, graph, &exact, |_| true)];
        // Only states that have a label with relatives gain from the second order.
        let mut relatives = vec![0; exact.len()];
        families.iter().for_each(|&family| relatives[family as usize] += 1);
        let has_relatives = |label: LabelId| relatives[families[label.index()] as usize] > 1;
        if relatives.iter().any(|&count| count > 1) {
            orders.push(Order::new(task, graph, &families, |state| {
                has_relatives(graph.self_loop(state))
                    || has_relatives(graph.link(state).entry.label)
            }));
        }
        Self(orders)
    }

    pub(super) fn all(&self) -> &[Order] {
        &self.0
    }

    /// Equal for states whose edges have the same pattern and related labels.
    #[inline]
    pub(super) fn rough_shape(&self, state: StateId) -> u32 {
        self.0[self.0.len() - 1].shapes[state.index()]
    }
}

/// Two numberings of the labels, heaviest first and the empty one last. In the second, a *family*
/// of labels that have most symbols in common shares a number.
fn label_ranks(task: Task, graph: &Graph) -> (Vec<u32>, Vec<u32>) {
    let count = task.nfa.labels().len() + 1;
    let mut uses = vec![0u32; count];
    task.nfa.edges().for_each(|(_, label, _)| uses[label.index()] += 1);
    let mut labels: Vec<_> = (0..count).map(LabelId::new).collect();
    labels.sort_by_key(|&label| Reverse(graph.weight(label)));
    let mut exact = vec![0; count];
    (0..).zip(&labels).for_each(|(rank, label)| exact[label.index()] = rank);

    let mut overlaps = graph.overlaps.clone();
    let (mut families, mut heads) = (exact.clone(), Vec::new());
    labels.retain(|&label| graph.weight(label) > LIGHT);
    labels.sort_by_key(|&label| Reverse(graph.weight(label) * i64::from(uses[label.index()])));
    for label in labels {
        let is_close = |&&head: &&LabelId| {
            4 * overlaps.common(label, head) >= 3 * graph.weight(label).max(graph.weight(head))
        };
        match heads.iter().find(is_close) {
            Some(head) => families[label.index()] = exact[head.index()],
            None if heads.len() < MOST_FAMILIES => heads.push(label),
            None => {}
        }
    }
    (exact, families)
}

impl Order {
    fn new(task: Task, graph: &Graph, ranks: &[u32], keeps: impl Fn(StateId) -> bool) -> Self {
        let shape = |state: StateId| {
            let entry = graph.link(state).entry.label;
            let heaviest = graph.weight(entry).max(graph.weight(graph.self_loop(state)));
            let heavy = |edges: &[Edge]| {
                let is_heavy = |weight| weight > LIGHT && 4 * weight >= heaviest;
                edges.iter().filter(|edge| is_heavy(graph.weight(edge.label))).count().min(3) as u8
            };
            let (exits, entries) = (heavy(graph.outgoing(state)), heavy(graph.incoming(state)));
            let labels = [graph.self_loop(state), entry].map(|label| ranks[label.index()]);
            (exits > 0, labels, exits, entries)
        };
        let mut keyed: Vec<_> = task.nfa.states().map(|state| (shape(state), state)).collect();
        keyed.sort_unstable();
        let mut shapes = vec![0; keyed.len()];
        let (mut ties, mut start) = (Vec::new(), 0);
        for run in keyed.chunk_by(|a, b| a.0 == b.0) {
            run.iter().for_each(|(_, state)| shapes[state.index()] = start as u32);
            ties.extend((run.len() > 1).then_some(start..start + run.len()));
            start += run.len();
        }

        // Prefix doubling: a tie over n shapes is broken by the rank of the state n edges back.
        let mut sorted: Vec<_> = keyed.into_iter().map(|(_, state)| (0, state)).collect();
        let mut rank = shapes.clone();
        let before = |state| graph.incoming(state).first().map(|edge| edge.state);
        let mut back: Vec<_> = task.nfa.states().map(before).collect();
        for _ in 0..DOUBLINGS {
            for tie in &ties {
                for (key, state) in &mut sorted[tie.clone()] {
                    *key = back[state.index()].map_or(u32::MAX, |far| rank[far.index()]);
                }
            }
            for tie in std::mem::take(&mut ties) {
                let mut start = tie.start;
                sorted[tie.clone()].sort_unstable();
                for run in sorted[tie].chunk_by(|a, b| a.0 == b.0) {
                    run.iter().for_each(|(_, state)| rank[state.index()] = start as u32);
                    ties.extend((run.len() > 1).then_some(start..start + run.len()));
                    start += run.len();
                }
            }
            back = back.iter().map(|far| back[(*far)?.index()]).collect();
        }
        let states = sorted.into_iter().map(|(_, state)| state).filter(|&it| keeps(it)).collect();
        Self { states, shapes, ranks: ranks.to_vec() }
    }
}
