//! The SRA under construction, cut down to the edges that can still be shared.

use std::cmp::Reverse;

use smallvec::SmallVec;

use super::signatures::{Invocation, Merge, SignatureId, Signatures};
use crate::automata::{Edge, LabelId, StateId};
use crate::fold::overlaps::Overlaps;
use crate::fold::tuning::pairwise::MOST_EDGES;
use crate::fold::{Folding, Task};

/// A state of the SRA. It goes by the id of one of the NFA states in it.
#[derive(Clone, Default)]
struct Group {
    signature: SignatureId,
    /// Edges that leave the register alone (`⊥/⊥` or `*/*`), heaviest first. A target may have
    /// been merged since, so they are read through [`Draft::plain_edges`].
    edges: SmallVec<[Edge; 2]>,
    /// What it would cost to write all of `edges` out value by value: the paper's Loss.
    loss: i64,
    excluded: bool,
}

pub(super) struct Draft {
    pub(super) overlaps: Overlaps,
    pub(super) signatures: Signatures,
    groups: Vec<Group>,
    /// The state that each state was merged into, or itself. Following these takes fewer steps than
    /// a group has members, so they are not shortened.
    merged_into: Vec<StateId>,
    /// The invocation that each state joined first.
    invocations: Vec<Option<Invocation>>,
}

impl Draft {
    /// The states for which `is_excluded` holds are kept out of every procedure.
    pub(super) fn new(task: Task, merge: Merge, is_excluded: impl Fn(StateId) -> bool) -> Self {
        let overlaps = Overlaps::new(task.nfa.labels(), task.cost);
        let group = |state| {
            let mut edges = SmallVec::from_slice(task.nfa.successors(state));
            edges.sort_by_key(|edge: &Edge| (Reverse(overlaps.weight(edge.label)), edge.label));
            Group { edges, excluded: is_excluded(state), ..Group::default() }
        };
        Self {
            groups: task.nfa.states().map(group).collect(),
            overlaps,
            signatures: Signatures::new(merge, task.width),
            merged_into: task.nfa.states().collect(),
            invocations: vec![None; task.nfa.state_count()],
        }
    }

    pub(super) fn state_count(&self) -> usize {
        self.groups.len()
    }

    /// The groups that may still join a procedure.
    pub(super) fn open_groups(&self) -> impl Iterator<Item = StateId> + '_ {
        (0..self.groups.len()).map(StateId::new).filter(|&group| {
            self.merged_into[group.index()] == group
                && !self.groups[group.index()].excluded
                && !self.signatures.is_full(self.signature(group))
        })
    }

    #[inline]
    pub(super) fn group_of(&self, mut state: StateId) -> StateId {
        while self.merged_into[state.index()] != state {
            state = self.merged_into[state.index()];
        }
        state
    }

    #[inline]
    pub(super) fn signature(&self, group: StateId) -> SignatureId {
        self.groups[group.index()].signature
    }

    #[inline]
    pub(super) fn loss(&self, group: StateId) -> i64 {
        self.groups[group.index()].loss
    }

    /// The heaviest edges that leave the register alone and stay within the group's signature (SG3).
    #[inline]
    pub(super) fn plain_edges(&self, group: StateId) -> impl Iterator<Item = Edge> + '_ {
        let Group { signature, edges, .. } = &self.groups[group.index()];
        let current = |edge: &Edge| Edge { state: self.group_of(edge.state), label: edge.label };
        edges.iter().take(MOST_EDGES).map(current).filter(|edge| {
            self.signature(edge.state) == *signature && !self.groups[edge.state.index()].excluded
        })
    }

    /// The paper's createProcedure: merges each pair, which keeps only its `common` edges as `*/*`.
    pub(super) fn merge(&mut self, pairs: &[[StateId; 2]], common: &[(StateId, LabelId, StateId)]) {
        let (signature, fresh) = self.signatures.join(pairs[0].map(|group| self.signature(group)));
        for &[kept, absorbed] in pairs {
            for (group, invocation) in [kept, absorbed].into_iter().zip(fresh) {
                self.invocations[group.index()] = self.invocations[group.index()].or(invocation);
                self.groups[group.index()] = Group { signature, ..Group::default() };
            }
            self.merged_into[absorbed.index()] = kept;
        }
        let members = self.signatures.width(signature) as i64;
        for &(source, label, state) in common {
            let group = &mut self.groups[source.index()];
            group.edges.push(Edge { state, label });
            group.loss += self.overlaps.saving(self.overlaps.weight(label), members);
        }
    }

    /// What all `*/*` edges save, counted afresh.
    #[cfg(test)]
    pub(super) fn saving(&self) -> i64 {
        self.groups.iter().map(|group| group.loss).sum()
    }

    pub(super) fn folding(&self) -> Folding {
        Folding::new(self.invocations.iter().enumerate().map(|(state, &invocation)| {
            Some((self.group_of(StateId::new(state)).index(), self.signatures.value(invocation?)))
        }))
    }
}
