//! Sorts states by what leads to them, as a suffix array sorts the positions of a text.
//!
//! The *neighbourhood* of a state is the labels of its self-loop and its heaviest incoming edge,
//! and how many heavy edges it has. States are compared by their neighbourhoods, then by those of
//! the sources of these incoming edges, and so on backward. So states that could share a long
//! procedure end up side by side.

use std::cmp::Reverse;
use std::ops::Range;

use super::heavy_edges::HeavyEdges;
use crate::automata::{LabelId, StateId};
use crate::fold::Task;
use crate::fold::tuning::wide::{DOUBLINGS, LIGHT, MOST_FAMILIES};

pub(super) struct Order {
    pub(super) states: Vec<StateId>,
    /// A number for each state, which is equal for states with equal neighbourhoods.
    pub(super) neighbourhoods: Vec<u32>,
    /// The number of each label, which is the same for those that the order takes as equal.
    pub(super) ranks: Vec<u32>,
}

/// The states sorted by their exact labels. If some labels are alike but not equal, a second order
/// takes those as equal, and holds only the states that have one of them.
pub(super) fn orders(task: Task, heavy: &HeavyEdges) -> Vec<Order> {
    let (exact, families) = label_ranks(task, heavy);
    let mut sizes = vec![0; exact.len()];
    families.iter().for_each(|&family| sizes[family as usize] += 1);
    let mut orders = vec![Order::new(task, heavy, exact)];
    if sizes.iter().any(|&size| size > 1) {
        let Order { mut states, neighbourhoods, ranks } = Order::new(task, heavy, families);
        let has_relatives = |label: LabelId| sizes[ranks[label.index()] as usize] > 1;
        let summary = |state| heavy.summary(state);
        states.retain(|&at| {
            has_relatives(summary(at).self_loop) || has_relatives(summary(at).entry.label)
        });
        orders.push(Order { states, neighbourhoods, ranks });
    }
    orders
}

/// Two numberings of the labels, heaviest first and the empty one last. In the second, a *family*
/// of labels that have most symbols in common shares a number.
fn label_ranks(task: Task, heavy: &HeavyEdges) -> (Vec<u32>, Vec<u32>) {
    let count = task.nfa.labels().len() + 1;
    let mut uses = vec![0u32; count];
    task.nfa.edges().for_each(|(_, label, _)| uses[label.index()] += 1);
    let mut labels: Vec<_> = (0..count).map(LabelId::new).collect();
    labels.sort_by_key(|&label| Reverse(heavy.weight(label)));
    let mut exact = vec![0; count];
    (0..).zip(&labels).for_each(|(rank, label)| exact[label.index()] = rank);

    let mut overlaps = heavy.overlaps.clone();
    let (mut families, mut heads) = (exact.clone(), Vec::new());
    labels.retain(|&label| heavy.weight(label) > LIGHT);
    labels.sort_by_key(|&label| Reverse(heavy.weight(label) * i64::from(uses[label.index()])));
    for label in labels {
        let is_close = |&&head: &&LabelId| {
            4 * overlaps.common(label, head) >= 3 * heavy.weight(label).max(heavy.weight(head))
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
    fn new(task: Task, heavy: &HeavyEdges, ranks: Vec<u32>) -> Self {
        let neighbourhood = |state: StateId| {
            let labels = [heavy.self_loop(state), heavy.summary(state).entry.label];
            let heaviest = heavy.weight(labels[0]).max(heavy.weight(labels[1]));
            let is_heavy = |weight| weight > LIGHT && 4 * weight >= heaviest;
            let [exits, entries] = [heavy.outgoing(state), heavy.incoming(state)].map(|edges| {
                edges.iter().filter(|edge| is_heavy(heavy.weight(edge.label))).count().min(3) as u8
            });
            (exits > 0, labels.map(|label| ranks[label.index()]), exits, entries)
        };
        let mut keyed: Vec<_> = task.nfa.states().map(|at| (neighbourhood(at), at)).collect();
        let (mut rank, mut ties) = (vec![0; keyed.len()], Vec::new());
        sort_and_rank(&mut keyed, 0, &mut rank, &mut ties);
        let neighbourhoods = rank.clone();

        // Prefix doubling: a tie over n edges is broken by the rank of the state n edges back.
        let mut sorted: Vec<_> = keyed.into_iter().map(|(_, state)| (0, state)).collect();
        let before = |state| heavy.incoming(state).first().map(|edge| edge.state);
        let mut back: Vec<_> = task.nfa.states().map(before).collect();
        for _ in 0..DOUBLINGS {
            for tie in &ties {
                for (key, state) in &mut sorted[tie.clone()] {
                    *key = back[state.index()].map_or(u32::MAX, |far| rank[far.index()]);
                }
            }
            for tie in std::mem::take(&mut ties) {
                sort_and_rank(&mut sorted[tie.clone()], tie.start, &mut rank, &mut ties);
            }
            back = back.iter().map(|far| back[(*far)?.index()]).collect();
        }
        Self { states: sorted.into_iter().map(|(_, state)| state).collect(), neighbourhoods, ranks }
    }
}

/// Sorts the part of an order that begins at `start`. States with equal keys get the position of
/// the first of them as their `rank`, and their positions are added to `ties`.
fn sort_and_rank<K: Ord>(
    part: &mut [(K, StateId)],
    mut start: usize,
    rank: &mut [u32],
    ties: &mut Vec<Range<usize>>,
) {
    part.sort_unstable();
    for equal in part.chunk_by(|a, b| a.0 == b.0) {
        equal.iter().for_each(|(_, state)| rank[state.index()] = start as u32);
        ties.extend((equal.len() > 1).then_some(start..start + equal.len()));
        start += equal.len();
    }
}
