//! Linear similarity graphs: their Gain, Gain^d, and the paper's findSimGraph.

use std::cmp::Reverse;

use smallvec::SmallVec;

use super::graph::Graph;
use crate::automata::{Edge, LabelId, StateId};

/// A vertex of the self-product.
pub(super) type Pair = [StateId; 2];

const NONE: u32 = u32::MAX;

/// An edge of the self-product that leaves a vertex of the path.
#[derive(Clone, Copy)]
struct Arc {
    source: StateId,
    target: Pair,
    label: LabelId,
    weight: i64,
    /// The arc before this one with the same left target.
    previous: u32,
}

/// A path in the self-product that grows and shrinks at its end and knows its gain.
pub(super) struct Path {
    pairs: Vec<Pair>,
    /// For each pair, its first arc and the gain of the path up to it.
    marks: Vec<(usize, i64)>,
    arcs: Vec<Arc>,
    /// For each node on the path, its pair's position.
    position: Vec<u32>,
    /// For each node, the last arc with it as left target.
    last_arc: Vec<u32>,
    /// What each unit of weight saves once both sides share it.
    reward: i64,
}

impl Path {
    pub(super) fn new(nodes: usize) -> Self {
        let (position, last_arc) = (vec![NONE; nodes], vec![NONE; nodes]);
        Self {
            pairs: Vec::new(),
            marks: Vec::new(),
            arcs: Vec::new(),
            position,
            last_arc,
            reward: 0,
        }
    }

    /// Gain^d: the best gain of a path of up to `depth` edges from `root`. 0 if it breaks SG1-SG4.
    pub(super) fn gain_within(&mut self, graph: &mut Graph, root: Pair, depth: usize) -> i64 {
        let signatures = root.map(|node| graph.signature(node));
        if !self.accepts(root) || !graph.signatures.may_join(signatures) {
            return 0;
        }
        let members = signatures.iter().map(|&side| graph.signatures.width(side)).sum();
        self.reward = graph.overlaps.saving(1, members);
        self.look_ahead(graph, root, depth)
    }

    /// findSimGraph and createProcedure, straight after [`gain_within`](Self::gain_within) on the
    /// same root. Gives the gain, which is 0 if nothing was created.
    pub(super) fn create_procedure(&mut self, graph: &mut Graph, root: Pair, depth: usize) -> i64 {
        if !graph.signatures.make_room(root.map(|node| graph.signature(node))) {
            return 0;
        }
        self.push(graph, root);
        let (mut best_gain, mut best_len) = (self.gain(), 1);
        while let Some(next) = self.best_step(graph, depth, best_gain) {
            self.push(graph, next);
            if self.gain() > best_gain {
                (best_gain, best_len) = (self.gain(), self.pairs.len());
            }
        }
        self.truncate(best_len);
        if best_gain > 0 {
            let common = self.arcs.iter().filter(|arc| self.holds(arc.target));
            let common: Vec<_> = common.map(|arc| (arc.source, arc.label, arc.target[0])).collect();
            graph.merge(&self.pairs, &common);
        }
        self.truncate(0);
        best_gain.max(0)
    }

    /// The next vertex with the highest Gain^d, if the path can still come to beat `to_beat`.
    fn best_step(&mut self, graph: &mut Graph, depth: usize, to_beat: i64) -> Option<Pair> {
        let options: SmallVec<[Pair; 4]> = self.arcs[self.marks.last()?.0..]
            .iter()
            .map(|arc| arc.target)
            .filter(|&pair| self.accepts(pair))
            .take(8)
            .collect();
        // A lone way on that gains at once needs no look ahead.
        if let [only] = options[..]
            && self.look_ahead(graph, only, 0) > to_beat
        {
            return Some(only);
        }
        let scored = options.into_iter().map(|pair| (self.look_ahead(graph, pair, depth), pair));
        scored
            .filter(|&(gain, _)| gain > to_beat)
            .min_by_key(|&(gain, _)| Reverse(gain))
            .map(|best| best.1)
    }

    /// The best gain among extensions by `first` and up to `depth` more vertices. Their number is
    /// exponential, so heavy arcs go first and the walk is bounded.
    fn look_ahead(&mut self, graph: &mut Graph, first: Pair, depth: usize) -> i64 {
        let base = self.pairs.len();
        let mut steps_left = 2 * depth + 8;
        let mut next_arcs: SmallVec<[usize; 16]> = SmallVec::new();
        next_arcs.push(self.arcs.len());
        self.push(graph, first);
        let mut best = self.gain();
        while steps_left > 0 {
            let can_descend = next_arcs.len() <= depth;
            let Some(next) = next_arcs.last_mut() else { break };
            let Some(arc) = self.arcs.get(*next).filter(|_| can_descend) else {
                next_arcs.pop();
                self.truncate(self.pairs.len() - 1);
                continue;
            };
            *next += 1;
            let target = arc.target;
            if self.accepts(target) {
                next_arcs.push(self.arcs.len());
                let compared = self.push(graph, target);
                best = best.max(self.gain());
                // A dense vertex counts as several, since its edges are compared pair by pair.
                steps_left = steps_left.saturating_sub(1 + compared / 16);
            }
        }
        self.truncate(base);
        best
    }

    fn gain(&self) -> i64 {
        self.marks.last().map_or(0, |mark| mark.1)
    }

    /// Whether the pairs would still be a bijection between disjoint sets (SG2).
    fn accepts(&self, [left, right]: Pair) -> bool {
        left != right && self.position[left.index()] == NONE && self.position[right.index()] == NONE
    }

    fn holds(&self, pair: Pair) -> bool {
        self.pairs.get(self.position[pair[0].index()] as usize) == Some(&pair)
    }

    /// Gives the number of pairs of edges that it compared.
    fn push(&mut self, graph: &mut Graph, pair: Pair) -> usize {
        let mut common = 0;
        let mut entering = self.last_arc[pair[0].index()];
        while let Some(arc) = self.arcs.get(entering as usize) {
            common += if arc.target == pair { arc.weight } else { 0 };
            entering = arc.previous;
        }
        pair.iter().for_each(|node| self.position[node.index()] = self.pairs.len() as u32);
        self.pairs.push(pair);

        let first_arc = self.arcs.len();
        let [lefts, rights] =
            pair.map(|node| graph.plain_edges(node).collect::<SmallVec<[Edge; 16]>>());
        for left in &lefts {
            for right in rights.iter().filter(|right| right.state != left.state) {
                let label = graph.overlaps.shareable(left.label, right.label);
                let (target, weight) = ([left.state, right.state], graph.overlaps.weight(label));
                if weight > 0 {
                    common += if self.holds(target) { weight } else { 0 };
                    let last = &mut self.last_arc[left.state.index()];
                    let previous = std::mem::replace(last, self.arcs.len() as u32);
                    self.arcs.push(Arc { source: pair[0], target, label, weight, previous });
                }
            }
        }
        let gain = self.gain() + common * self.reward - graph.loss(pair[0]) - graph.loss(pair[1]);
        self.marks.push((first_arc, gain));
        lefts.len() * rights.len()
    }

    fn truncate(&mut self, len: usize) {
        let Some(&(first_arc, _)) = self.marks.get(len) else { return };
        for arc in self.arcs.drain(first_arc..).rev() {
            self.last_arc[arc.target[0].index()] = arc.previous;
        }
        self.pairs.drain(len..).flatten().for_each(|node| self.position[node.index()] = NONE);
        self.marks.truncate(len);
    }
}
