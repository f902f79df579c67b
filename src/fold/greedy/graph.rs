//! The SRA under construction, cut down to the edges that can still be shared.

use std::cmp::Reverse;

use smallvec::SmallVec;

use super::signatures::{Merge, SignatureId, Signatures, Symbol};
use crate::automata::{Edge, LabelId, StateId};
use crate::fold::overlaps::Overlaps;
use crate::fold::{Folding, Task};

/// A state of the SRA, named by one of the NFA states in it.
#[derive(Clone, Default)]
struct Node {
    signature: SignatureId,
    /// Edges that leave the register alone (`⊥/⊥` or `*/*`), heaviest first. A target may have
    /// been merged since, so they are read through [`Graph::plain_edges`].
    edges: SmallVec<[Edge; 2]>,
    /// What it would cost to write all of `edges` out value by value: the paper's Loss.
    loss: i64,
    excluded: bool,
}

pub(super) struct Graph {
    pub(super) overlaps: Overlaps,
    pub(super) signatures: Signatures,
    nodes: Vec<Node>,
    /// The state that took each state in, or itself. Chains are shorter than the register is wide.
    merged_into: Vec<StateId>,
    /// The invocation that each state joined first.
    symbols: Vec<Option<Symbol>>,
}

impl Graph {
    pub(super) fn new(task: Task, merge: Merge) -> Self {
        let overlaps = Overlaps::new(task.nfa.labels(), task.cost);
        let node = |state| {
            let mut edges = SmallVec::from_slice(task.nfa.successors(state));
            edges.sort_by_key(|edge: &Edge| (Reverse(overlaps.weight(edge.label)), edge.label));
            Node { edges, ..Node::default() }
        };
        Self {
            nodes: task.nfa.states().map(node).collect(),
            overlaps,
            signatures: Signatures::new(merge, task.width),
            merged_into: task.nfa.states().collect(),
            symbols: vec![None; task.nfa.state_count()],
        }
    }

    /// Keeps a state out of every procedure.
    pub(super) fn exclude(&mut self, state: StateId) {
        self.nodes[state.index()].excluded = true;
    }

    pub(super) fn is_excluded(&self, node: StateId) -> bool {
        self.nodes[node.index()].excluded
    }

    pub(super) fn state_count(&self) -> usize {
        self.nodes.len()
    }

    /// The nodes that may still join a procedure.
    pub(super) fn open_nodes(&self) -> impl Iterator<Item = StateId> + '_ {
        (0..self.nodes.len()).map(StateId::new).filter(|&node| {
            self.merged_into[node.index()] == node
                && !self.is_excluded(node)
                && !self.signatures.is_full(self.signature(node))
        })
    }

    #[inline]
    pub(super) fn node_of(&self, mut state: StateId) -> StateId {
        while self.merged_into[state.index()] != state {
            state = self.merged_into[state.index()];
        }
        state
    }

    #[inline]
    pub(super) fn signature(&self, node: StateId) -> SignatureId {
        self.nodes[node.index()].signature
    }

    #[inline]
    pub(super) fn loss(&self, node: StateId) -> i64 {
        self.nodes[node.index()].loss
    }

    /// The heaviest edges that leave the register alone and stay within the node's signature (SG3).
    #[inline]
    pub(super) fn plain_edges(&self, node: StateId) -> impl Iterator<Item = Edge> + '_ {
        // Pairing edges is quadratic, so a state with thousands of them shows only a few.
        const MOST: usize = 16;
        let Node { signature, edges, .. } = &self.nodes[node.index()];
        let current = |edge: &Edge| Edge { state: self.node_of(edge.state), label: edge.label };
        edges.iter().take(MOST).map(current).filter(|edge| {
            self.signature(edge.state) == *signature && !self.is_excluded(edge.state)
        })
    }

    /// The paper's createProcedure: merges each pair, which keeps only its `common` edges as `*/*`.
    pub(super) fn merge(&mut self, pairs: &[[StateId; 2]], common: &[(StateId, LabelId, StateId)]) {
        let (signature, fresh) = self.signatures.join(pairs[0].map(|node| self.signature(node)));
        for &[kept, absorbed] in pairs {
            for (node, symbol) in [kept, absorbed].into_iter().zip(fresh) {
                self.symbols[node.index()] = self.symbols[node.index()].or(symbol);
                self.nodes[node.index()] = Node { signature, ..Node::default() };
            }
            self.merged_into[absorbed.index()] = kept;
        }
        let members = self.signatures.width(signature);
        for &(source, label, state) in common {
            let node = &mut self.nodes[source.index()];
            node.edges.push(Edge { state, label });
            node.loss += self.overlaps.saving(self.overlaps.weight(label), members);
        }
    }

    /// What all `*/*` edges save, counted afresh.
    #[cfg(test)]
    pub(super) fn saving(&self) -> i64 {
        self.nodes.iter().map(|node| node.loss).sum()
    }

    pub(super) fn folding(&self) -> Folding {
        Folding::new(self.symbols.iter().enumerate().map(|(state, &symbol)| {
            Some((self.node_of(StateId::new(state)).index(), self.signatures.value(symbol?)))
        }))
    }
}
