//! Minimum cuts, by Dinic's algorithm.
//!
//! petgraph's version starts each augmenting path afresh, which is quadratic on the many small
//! components that fusing two foldings makes.

use crate::automata::Rows;

/// A capacity that no cut goes through.
pub(super) const UNCUTTABLE: u64 = u64::MAX;

/// A flow network with source 0 and sink 1. Arc `a ^ 1` is the reverse of arc `a`.
pub(super) struct Network {
    node_count: usize,
    heads: Vec<usize>,
    room: Vec<u64>,
}

impl Network {
    pub(super) const SOURCE: usize = 0;
    pub(super) const SINK: usize = 1;

    pub(super) fn new() -> Self {
        Self { node_count: 2, heads: Vec::new(), room: Vec::new() }
    }

    pub(super) fn add_node(&mut self) -> usize {
        self.node_count += 1;
        self.node_count - 1
    }

    pub(super) fn add_arc(&mut self, tail: usize, head: usize, capacity: u64) {
        self.heads.extend([head, tail]);
        self.room.extend([capacity, 0]);
    }

    /// For each node, whether it is on the source's side of the minimum cut nearest the source.
    pub(super) fn minimum_cut(mut self) -> Vec<bool> {
        let arcs =
            Rows::new(self.node_count, (0..self.heads.len()).map(|arc| (self.heads[arc ^ 1], arc)));
        loop {
            let levels = self.levels(&arcs);
            if levels[Self::SINK].is_none() {
                return levels.iter().map(Option::is_some).collect();
            }
            self.saturate(&arcs, &levels);
        }
    }

    /// Each node's distance from the source over arcs with room.
    fn levels(&self, arcs: &Rows<usize>) -> Vec<Option<u32>> {
        let mut levels = vec![None; self.node_count];
        levels[Self::SOURCE] = Some(0);
        let mut queue = std::collections::VecDeque::from([(Self::SOURCE, 0)]);
        while let Some((node, level)) = queue.pop_front() {
            for &arc in arcs[node].iter().filter(|&&arc| self.room[arc] > 0 && node != Self::SINK) {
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
        let mut tried = vec![0; self.node_count];
        let mut path: Vec<usize> = Vec::new();
        loop {
            let node = path.last().map_or(Self::SOURCE, |&arc| self.heads[arc]);
            if node == Self::SINK {
                let flow = path.iter().map(|&arc| self.room[arc]).min().unwrap_or(0);
                for arc in path.drain(..) {
                    self.room[arc] -= flow;
                    self.room[arc ^ 1] += flow;
                }
            } else if let Some(&arc) = arcs[node].get(tried[node]) {
                // Taking the sink at any level fills long and short paths in one round.
                let head = self.heads[arc];
                if self.room[arc] > 0
                    && (head == Self::SINK || levels[head] == levels[node].map(|level| level + 1))
                {
                    path.push(arc);
                } else {
                    tried[node] += 1;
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
            let mut network = Network { node_count: 8, ..Network::new() };
            arcs.iter().for_each(|&(tail, head, capacity)| network.add_arc(tail, head, capacity));
            let cut = network.minimum_cut();
            let lightest =
                (0..64).map(|inner| weight(&|node| (inner << 2 | 1) >> node & 1 == 1)).min();
            assert_eq!(Some(weight(&|node| cut[node])), lightest);
            assert!(cut[Network::SOURCE] && !cut[Network::SINK]);
        }
    }
}
