//! The nondeterministic automaton that every stage works on.

use std::collections::VecDeque;

use super::{Alphabet, ByteSet, LabelId, Labels, Rows, RuleId, Size, StateId};
use crate::base::{Error, reachable};

/// What reaching a state means. The words that reach each tag form a language of their own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Tag {
    /// The input is accepted if it ends here.
    Final,
    /// The rule has matched, whatever follows.
    Match(RuleId),
    /// The rule has matched if the input ends here.
    MatchAtEnd(RuleId),
}

impl Tag {
    pub(crate) fn rule(self) -> Option<RuleId> {
        match self {
            Self::Final => None,
            Self::Match(rule) | Self::MatchAtEnd(rule) => Some(rule),
        }
    }

    /// A number that no other tag has. Those of one rule are next to each other.
    pub(crate) fn number(self) -> u32 {
        match self {
            Self::Final => 0,
            Self::Match(rule) => 2 * rule.0 + 1,
            Self::MatchAtEnd(rule) => 2 * rule.0 + 2,
        }
    }
}

/// An edge seen from one end: `state` is the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Edge {
    pub(crate) state: StateId,
    pub(crate) label: LabelId,
}

/// An immutable NFA without ε-moves, made by an [`NfaBuilder`](super::NfaBuilder).
///
/// A pair of states has at most one edge, and its label is not empty. Edges are stored from both
/// ends. Every list ascends without repeats, and `labels` holds only sets that an edge uses.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Nfa {
    pub(super) alphabet: Alphabet,
    pub(super) rules: Vec<String>,
    pub(super) labels: Labels,
    pub(super) successors: Rows<Edge>,
    pub(super) predecessors: Rows<Edge>,
    pub(super) initial: Vec<StateId>,
    pub(super) tags: Rows<Tag>,
}

impl Nfa {
    pub(crate) fn alphabet(&self) -> &Alphabet {
        &self.alphabet
    }

    /// The distinct rule ids as the input gave them, indexed by [`RuleId`](super::RuleId).
    pub(crate) fn rules(&self) -> &[String] {
        &self.rules
    }

    pub(crate) fn labels(&self) -> &Labels {
        &self.labels
    }

    pub(crate) fn state_count(&self) -> usize {
        self.successors.len()
    }

    pub(crate) fn edge_count(&self) -> usize {
        self.successors.items().len()
    }

    pub(crate) fn states(&self) -> impl DoubleEndedIterator<Item = StateId> + Clone + use<> {
        (0..self.state_count() as u32).map(StateId)
    }

    pub(crate) fn initial(&self) -> &[StateId] {
        &self.initial
    }

    #[inline]
    pub(crate) fn successors(&self, state: StateId) -> &[Edge] {
        &self.successors[state.index()]
    }

    #[inline]
    pub(crate) fn predecessors(&self, state: StateId) -> &[Edge] {
        &self.predecessors[state.index()]
    }

    #[inline]
    pub(crate) fn tags(&self, state: StateId) -> &[Tag] {
        &self.tags[state.index()]
    }

    /// Every tag with its state, in ascending order.
    pub(crate) fn tagged(&self) -> impl Iterator<Item = (StateId, Tag)> {
        self.states().flat_map(|state| self.tags(state).iter().map(move |&tag| (state, tag)))
    }

    /// Every edge as `(source, label, target)`, by source and then target.
    pub(crate) fn edges(&self) -> impl Iterator<Item = (StateId, LabelId, StateId)> + Clone + '_ {
        self.states().flat_map(move |source| {
            self.successors(source).iter().map(move |edge| (source, edge.label, edge.state))
        })
    }

    #[inline]
    pub(crate) fn label_between(&self, source: StateId, target: StateId) -> Option<LabelId> {
        let edges = self.successors(source);
        edges.binary_search_by_key(&target, |edge| edge.state).ok().map(|at| edges[at].label)
    }

    pub(crate) fn size(&self) -> Size {
        let edges = self.successors.items();
        Size {
            states: self.state_count() as u64,
            transitions: edges.iter().map(|edge| self.labels.weight(edge.label)).sum(),
            edges: edges.len() as u64,
            register_symbols: 0,
        }
    }

    /// Each label as bytes, or why `reader`, such as "a circuit", cannot read this automaton.
    pub(crate) fn byte_labels(&self, reader: &str) -> Result<Vec<ByteSet>, Error> {
        let refusal =
            |cause| Error::Unsupported(format!("{reader} reads bytes, but this automaton {cause}"));
        match &self.alphabet {
            Alphabet::Numeric => {}
            Alphabet::Unicode => {
                return Err(refusal(
                    "reads Unicode characters; if Latin-1 bytes are meant, give them as numbers \
                     under %Alphabet-numbers",
                ));
            }
            Alphabet::Bits(_) => return Err(refusal("reads bit vectors")),
            Alphabet::Named(names) if names.is_empty() => {}
            Alphabet::Named(_) => {
                return Err(refusal("has named symbols; number them from 0 to 255"));
            }
        }
        let classes = self.labels.sets().iter().map(ByteSet::from_symbols);
        classes.collect::<Option<_>>().ok_or_else(|| refusal("has symbols above 255"))
    }

    /// How far each state is from an initial one, if a run gets there.
    pub(crate) fn depths(&self) -> Vec<Option<u32>> {
        self.distances(self.initial.iter().copied(), Self::successors)
    }

    /// For each state, the fewest `edges` that lead to it from one of `starts`, if any do.
    pub(crate) fn distances(
        &self,
        starts: impl Iterator<Item = StateId>,
        edges: fn(&Self, StateId) -> &[Edge],
    ) -> Vec<Option<u32>> {
        let mut distances = vec![None; self.state_count()];
        let mut queue: VecDeque<_> = starts.map(|state| (state, 0)).collect();
        while let Some((state, distance)) = queue.pop_front() {
            if distances[state.index()].is_none() {
                distances[state.index()] = Some(distance);
                queue.extend(edges(self, state).iter().map(|edge| (edge.state, distance + 1)));
            }
        }
        distances
    }

    /// For each state, whether a run from an initial state gets there.
    pub(crate) fn reachable(&self) -> Vec<bool> {
        let targets = |state: usize| self.successors[state].iter().map(|edge| edge.state.index());
        reachable(self.state_count(), self.initial.iter().map(|state| state.index()), targets)
    }
}
