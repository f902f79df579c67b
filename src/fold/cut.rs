//! Minimum cuts, by Dinic's algorithm.
//!
//! petgraph's version starts each augmenting path afresh, which is quadratic on the many small
//! components that fusing two foldings makes.

use crate::automata::Rows;

/// A capacity that no cut goes through.
pub(super) const UNCUTTABLE: u64 = u64::MAX;

/// A flow network with source 0 and sink 1. Arc `a ^ 1` is the reverse of arc `a`.
pub(super) struct FlowNetwork {
    vertex_count: usize,
    heads: Vec<usize>,
    room: Vec<u64>,
}

impl FlowNetwork {
    pub(super) const SOURCE: usize = 0;
    pub(super) const SINK: usize = 1;

    pub(super) fn new() -> Self {
        Self { vertex_count: 2, heads: Vec::new(), room: Vec::new() }
    }

    pub(super) fn add_vertex(&mut self) -> usize {
        self.vertex_count += 1;
        self.vertex_count - 1
    }

    pub(super) fn add_arc(&mut self, tail: usize, head: usize, capacity: u64) {
        self.heads.extend([head, tail]);
        self.room.extend([capacity, 0]);
    }

    /// For each vertex, whether it is on the source's side of the minimum cut nearest the source.
    pub(super) fn minimum_cut(mut self) -> Vec<bool> {
        let by_tail = (0..self.heads.len()).map(|arc| (self.heads[arc ^ 1], arc));
        let arcs = Rows::new(self.vertex_count, by_tail);
        loop {
            let levels = self.levels(&arcs);
            if levels[Self::SINK].is_none() {
                return levels.iter().map(Option::is_some).collect();
            }
            self.saturate(&arcs, &levels);
        }
    }

    /// Each vertex's distance from the source over arcs with room.
    fn levels(&self, arcs: &Rows<usize>) -> Vec<Option<u32>> {
        let mut levels = vec![None; self.vertex_count];
        levels[Self::SOURCE] = Some(0);
        let mut queue = std::collections::VecDeque::from([(Self::SOURCE, 0)]);
        while let Some((vertex, level)) = queue.pop_front() {
            for &arc in
                arcs[vertex].iter().filter(|&&arc| self.room[arc] > 0 && vertex != Self::SINK)
            {
                if levels[self.heads[arc]].is_none() {
                    levels[self.heads[arc]] = Some(level + 1);
                    queue.push_back((self.heads[arc], level + 1));
                }
            }
        }
        levels
    }

    /// Fills every path that climbs one level at each step and then reaches the sink.
    fn saturate(&mut self, arcs: &Rows<usize>, levels: &[Option<u32>]) {
        let mut tried = vec![0; self.vertex_count];
        let mut path: Vec<usize> = Vec::new();
        loop {
            let vertex = path.last().map_or(Self::SOURCE, |&arc| self.heads[arc]);
            if vertex == Self::SINK {
                let flow = path.iter().map(|&arc| self.room[arc]).min().unwrap_or(0);
                for arc in path.drain(..) {
                    self.room[arc] -= flow;
                    self.room[arc ^ 1] += flow;
                }
            } else if let Some(&arc) = arcs[vertex].get(tried[vertex]) {
                // Taking the sink at any level fills long and short paths in one round.
                let head = self.heads[arc];
                if self.room[arc] > 0
                    && (head == Self::SINK || levels[head] == levels[vertex].map(|level| level + 1))
                {
                    path.push(arc);
                } else {
                    tried[vertex] += 1;
                }
            } else if let Some(arc) = path.pop() {
                tried[self.heads[arc ^ 1]] += 1;
            } else {
                return;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cut_is_as_light_as_any() {
        let mut rng = fastrand::Rng::with_seed(7);
        for _ in 0..500 {
            let arcs: Vec<_> =
                (0..16).map(|_| (rng.usize(..8), rng.usize(..8), rng.u64(1..9))).collect();
            let weight = |side: &dyn Fn(usize) -> bool| -> u64 {
                arcs.iter().filter(|arc| side(arc.0) && !side(arc.1)).map(|arc| arc.2).sum()
            };
            let mut network = FlowNetwork { vertex_count: 8, ..FlowNetwork::new() };
            arcs.iter().for_each(|&(tail, head, capacity)| network.add_arc(tail, head, capacity));
            let cut = network.minimum_cut();
            let lightest =
                (0..64).map(|inner| weight(&|vertex| (inner << 2 | 1) >> vertex & 1 == 1)).min();
            assert_eq!(Some(weight(&|vertex| cut[vertex])), lightest);
            assert!(cut[FlowNetwork::SOURCE] && !cut[FlowNetwork::SINK]);
        }
    }
}
