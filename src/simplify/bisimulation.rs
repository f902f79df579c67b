//! Merges the states that have the same edges to the same classes of states.
//!
//! This is partition refinement. A block of the partition is split by its members' signatures,
//! which are their edges with each target replaced by its block. The largest part keeps the block's
//! number, so a state is renumbered only log n times, and only the predecessors of renumbered
//! states are looked at again.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use super::algebra::Algebra;
use super::fingerprint::fingerprints;
use super::normalised::Normalised;
use super::rewrite::Rewrite;
use crate::automata::{Edge, Rows, StateId};

/// The quotient by the coarsest bisimulation, if that is smaller and found within the budget.
pub(super) fn merge(graph: &Normalised, algebra: &mut Algebra) -> Option<Rewrite> {
    let mut partition = Partition::new(graph, &fingerprints(graph, algebra));
    let mut scratch = Signatures::default();
    while let Some(Reverse((_, block))) = partition.pending.pop() {
        if algebra.budget.is_spent() {
            return None;
        }
        partition.refine(block as usize, &mut scratch, algebra);
    }
    if partition.blocks.len() >= graph.len() {
        return None;
    }

    let mut name_of_block = vec![None; partition.blocks.len()];
    let mut leaders = Vec::new();
    let mut name = |state: StateId| {
        *name_of_block[partition.block_of[state.index()] as usize].get_or_insert_with(|| {
            leaders.push(state);
            StateId::new(leaders.len() - 1)
        })
    };
    let names: Vec<_> = graph.states().map(&mut name).collect();
    let mut edges = Vec::new();
    for (source, &leader) in (0..).map(StateId).zip(&leaders) {
        let row = graph.next(leader).iter();
        edges.extend(row.map(|edge| (source, edge.label, names[edge.state.index()])));
    }
    let merged = Normalised::new(leaders.len(), &edges, graph.backward, algebra);
    Some(Rewrite::regrouped(merged, Rows::new(graph.len(), names.iter().copied().enumerate())))
}

/// A stretch of [`Partition::order`]. The members before `clean` await a new signature.
#[derive(Clone, Copy)]
struct Block {
    start: u32,
    clean: u32,
    end: u32,
}

struct Partition<'a> {
    graph: &'a Normalised,
    order: Vec<StateId>,
    position: Vec<u32>,
    block_of: Vec<u32>,
    blocks: Vec<Block>,
    /// The blocks to refine. Those whose states have many edges come last, since they would
    /// otherwise be read again after each step along a long chain of states.
    pending: BinaryHeap<Reverse<(u32, u32)>>,
}

#[derive(Default)]
struct Signatures {
    edges: Vec<Edge>,
    row: Vec<Edge>,
    of_state: Vec<(Range<u32>, StateId)>,
    parts: Vec<Range<u32>>,
    renumbered: Vec<StateId>,
}

impl<'a> Partition<'a> {
    /// A block for each fingerprint, and one each for the start and the end.
    fn new(graph: &'a Normalised, fingerprints: &[u32]) -> Self {
        let key =
            |state: StateId| u64::from(fingerprints[state.index()]) << 32 | u64::from(state.0);
        let mut keys: Vec<u64> = graph.nfa_states().map(key).collect();
        keys.sort_unstable();
        let mut partition = Self {
            graph,
            order: Vec::with_capacity(graph.len()),
            position: vec![0; graph.len()],
            block_of: vec![0; graph.len()],
            blocks: Vec::new(),
            pending: BinaryHeap::new(),
        };
        for equal in [&[0][..], &[1]].into_iter().chain(keys.chunk_by(|a, b| a >> 32 == b >> 32)) {
            let (number, start) = (partition.blocks.len() as u32, partition.order.len() as u32);
            for (position, &key) in (start..).zip(equal) {
                let state = StateId(key as u32);
                partition.order.push(state);
                partition.position[state.index()] = position;
                partition.block_of[state.index()] = number;
            }
            let end = start + equal.len() as u32;
            let clean = if equal.len() > 1 { end } else { start };
            partition.blocks.push(Block { start, clean, end });
            partition.pending.extend((equal.len() > 1).then_some(Reverse((0, number))));
        }
        partition
    }

    fn refine(&mut self, block: usize, scratch: &mut Signatures, algebra: &mut Algebra) {
        self.sort_into_parts(block, scratch, algebra);
        let Signatures { parts, renumbered, .. } = scratch;
        let largest = (0..parts.len()).max_by_key(|&part| parts[part].len());
        renumbered.clear();
        for (part, &Range { start, end }) in parts.iter().enumerate() {
            if Some(part) == largest {
                self.blocks[block] = Block { start, clean: start, end };
                continue;
            }
            for &state in &self.order[start as usize..end as usize] {
                self.block_of[state.index()] = self.blocks.len() as u32;
                renumbered.push(state);
            }
            self.blocks.push(Block { start, clean: start, end });
        }
        for &state in renumbered.iter() {
            algebra.budget.spend(self.graph.previous(state).len());
            self.graph.previous(state).iter().for_each(|edge| self.mark(edge.state));
        }
    }

    /// Sorts the members that await a signature. The rest stay together as one part, since none of
    /// them has an edge into a block that was split off since they were last compared.
    fn sort_into_parts(&mut self, block: usize, scratch: &mut Signatures, algebra: &mut Algebra) {
        let Block { start, clean, end } = self.blocks[block];
        let Signatures { edges, row, of_state, parts, .. } = scratch;
        edges.clear();
        of_state.clear();
        for &state in &self.order[start as usize..clean as usize] {
            let to_block =
                |edge: &Edge| Edge { state: StateId(self.block_of[edge.state.index()]), ..*edge };
            row.clear();
            row.extend(self.graph.next(state).iter().map(to_block));
            algebra.budget.spend(1 + row.len());
            algebra.join_parallel(row);
            of_state.push((edges.len() as u32..(edges.len() + row.len()) as u32, state));
            edges.extend_from_slice(row);
        }
        let signature = |at: &Range<u32>| &edges[at.start as usize..at.end as usize];
        of_state.sort_unstable_by_key(|entry| signature(&entry.0));
        parts.clear();
        let mut at = start;
        for equal in of_state.chunk_by(|a, b| signature(&a.0) == signature(&b.0)) {
            parts.push(at..at + equal.len() as u32);
            for &(_, state) in equal {
                (self.order[at as usize], self.position[state.index()]) = (state, at);
                at += 1;
            }
        }
        parts.extend((clean < end).then_some(clean..end));
    }

    fn mark(&mut self, state: StateId) {
        let number = self.block_of[state.index()];
        let (block, at) = (&mut self.blocks[number as usize], self.position[state.index()]);
        if at < block.clean || block.end - block.start == 1 {
            return;
        }
        if block.clean == block.start {
            self.pending.push(Reverse((self.graph.next(state).len() as u32, number)));
        }
        self.position[self.order[block.clean as usize].index()] = at;
        self.position[state.index()] = block.clean;
        self.order.swap(at as usize, block.clean as usize);
        block.clean += 1;
    }
}
