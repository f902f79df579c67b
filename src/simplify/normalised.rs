//! A normalised NFA: one with a single initial state and a single accepting state. The initial
//! states and the tags of the input become edges, so that it can be read forward and backward
//! alike.
//!
//! The layout is the one that [`certificate`](crate::verify::certificate) describes. Each pass is
//! written for one direction, and run on the reversed graph for the other.

use std::sync::Arc;

use super::algebra::{Algebra, EMPTY};
use crate::automata::{Edge, LabelId, Labels, Nfa, NfaBuilder, Rows, RuleId, StateId, Tag};
use crate::verify::certificate::{END, START};

/// `(source, label, target)`.
pub(super) type Triple = (StateId, LabelId, StateId);

/// The edges of each state are sorted by their other end, and have no empty labels. Clones share
/// them.
#[derive(Clone)]
pub(super) struct Normalised {
    pub(super) next: Arc<Rows<Edge>>,
    previous: Arc<Rows<Edge>>,
    pub(super) backward: bool,
}

impl Normalised {
    pub(super) fn from_nfa(nfa: &Nfa, algebra: &mut Algebra) -> Self {
        let labels = &mut algebra.labels;
        let ids: Vec<_> = nfa.labels().sets().iter().map(|set| labels.intern(set)).collect();
        let moved = |state: StateId| StateId(state.0 + 2);
        let opening = labels.intern(&[0].into_iter().collect());
        let mut edges: Vec<_> =
            nfa.initial().iter().map(|&to| (START, opening, moved(to))).collect();
        for state in nfa.states() {
            if let tags @ [_, ..] = nfa.tags(state) {
                let closing = labels.intern(&tags.iter().copied().map(Tag::number).collect());
                edges.push((moved(state), closing, END));
            }
            for &Edge { state: target, label } in nfa.successors(state) {
                edges.push((moved(state), ids[label.index()], moved(target)));
            }
        }
        Self::new(nfa.state_count() + 2, &edges, false, algebra)
    }

    /// The NFA of this graph, with the alphabet and rules of `original`.
    pub(super) fn to_nfa(&self, original: &Nfa, labels: &Labels) -> Nfa {
        let mut builder = NfaBuilder {
            alphabet: original.alphabet().clone(),
            rules: original.rules().to_vec(),
            state_count: self.len() - 2,
            ..NfaBuilder::default()
        };
        let original_id = |state: StateId| StateId(state.0 - 2);
        let mut ids = vec![None; labels.len()];
        for (source, label, target) in self.facing(false).edges() {
            if source == START {
                builder.initial.push(original_id(target));
            } else if target == END {
                let tags = labels[label].symbols().map(numbered_tag);
                builder.tags.extend(tags.map(|tag| (original_id(source), tag)));
            } else {
                let id =
                    ids[label.index()].get_or_insert_with(|| builder.labels.intern(&labels[label]));
                builder.edges.push((original_id(source), *id, original_id(target)));
            }
        }
        builder.build()
    }

    /// Takes edges in any order, joins the parallel ones and drops the empty ones.
    pub(super) fn new(len: usize, edges: &[Triple], backward: bool, algebra: &mut Algebra) -> Self {
        let kept = edges.iter().filter(|edge| edge.1 != EMPTY);
        let rows =
            Rows::new(len, kept.map(|&(from, label, state)| (from.index(), Edge { state, label })));
        let (mut joined, mut row) = (Vec::with_capacity(edges.len()), Vec::new());
        for (source, edges) in (0..).map(StateId).zip(rows.iter()) {
            edges.clone_into(&mut row);
            algebra.join_parallel(&mut row);
            joined.extend(row.iter().map(|edge| (source, edge.label, edge.state)));
        }
        algebra.budget.spend(2 * (len + edges.len()));
        let next = joined.iter().map(|&(from, label, state)| (from.index(), Edge { state, label }));
        let previous = joined.iter().map(|&(state, label, to)| (to.index(), Edge { state, label }));
        Self {
            next: Arc::new(Rows::new(len, next)),
            previous: Arc::new(Rows::new(len, previous)),
            backward,
        }
    }

    /// The same graph, read in the given direction.
    pub(super) fn facing(&self, backward: bool) -> Self {
        let Self { mut next, mut previous, .. } = self.clone();
        if backward != self.backward {
            std::mem::swap(&mut next, &mut previous);
        }
        Self { next, previous, backward }
    }

    pub(super) fn len(&self) -> usize {
        self.next.len()
    }

    pub(super) fn edge_count(&self) -> usize {
        self.next.items().len()
    }

    /// States and edges together: what a linear pass costs.
    pub(super) fn extent(&self) -> usize {
        self.len() + self.edge_count()
    }

    /// Where every word ends.
    pub(super) fn last(&self) -> StateId {
        if self.backward { START } else { END }
    }

    pub(super) fn states(&self) -> impl DoubleEndedIterator<Item = StateId> + Clone + use<> {
        (0..self.len() as u32).map(StateId)
    }

    /// All states but the start and the end.
    pub(super) fn nfa_states(&self) -> impl DoubleEndedIterator<Item = StateId> + Clone + use<> {
        (2..self.len() as u32).map(StateId)
    }

    #[inline]
    pub(super) fn next(&self, state: StateId) -> &[Edge] {
        &self.next[state.index()]
    }

    #[inline]
    pub(super) fn previous(&self, state: StateId) -> &[Edge] {
        &self.previous[state.index()]
    }

    pub(super) fn label_between(&self, source: StateId, target: StateId) -> LabelId {
        let row = self.next(source);
        row.binary_search_by_key(&target, |edge| edge.state).map_or(EMPTY, |at| row[at].label)
    }

    pub(super) fn edges(&self) -> impl Iterator<Item = Triple> + '_ {
        self.states()
            .flat_map(|from| self.next(from).iter().map(move |edge| (from, edge.label, edge.state)))
    }

    /// The cost and then the states of the NFA: what the passes make small.
    pub(super) fn cost(&self, algebra: &Algebra) -> (u64, usize) {
        let real = self.edges().filter(|&(from, _, to)| is_of_nfa(from) && is_of_nfa(to));
        (real.map(|(_, label, _)| algebra.weight(label)).sum(), self.len())
    }
}

/// Whether the NFA has this state too, which holds for all but the start and the end.
#[inline]
pub(super) fn is_of_nfa(state: StateId) -> bool {
    state > END
}

/// The inverse of [`Tag::number`].
fn numbered_tag(number: u32) -> Tag {
    match number {
        0 => Tag::Final,
        _ if number % 2 == 1 => Tag::Match(RuleId(number / 2)),
        _ => Tag::MatchAtEnd(RuleId(number / 2 - 1)),
    }
}
