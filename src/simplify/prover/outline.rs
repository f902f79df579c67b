//! Two numbers for each state that refute most inclusions at a glance.

use std::collections::VecDeque;

use crate::automata::{Labels, StateId};
use crate::simplify::normalised::Normalised;

pub(super) struct Outline {
    /// The length of the shortest word.
    distance: Vec<u32>,
    /// A bit for each tag that the state can reach, hashed to 64 bits.
    endings: Vec<u64>,
}

impl Outline {
    pub(super) fn new(graph: &Normalised, labels: &Labels) -> Self {
        let mut distance = vec![u32::MAX; graph.len()];
        let mut endings = vec![0u64; graph.len()];
        let mut queued = vec![false; graph.len()];
        let mut queue = VecDeque::new();
        distance[graph.last().index()] = 0;
        for edge in graph.previous(graph.last()) {
            let bits = labels[edge.label].symbols().map(|tag| 1 << (tag.div_ceil(2) % 64));
            endings[edge.state.index()] = bits.fold(0, |all, bit| all | bit);
            (distance[edge.state.index()], queued[edge.state.index()]) = (1, true);
            queue.push_back(edge.state.index());
        }
        while let Some(state) = queue.pop_front() {
            queued[state] = false;
            for source in graph.previous(StateId::new(state)).iter().map(|edge| edge.state.index())
            {
                distance[source] = distance[source].min(distance[state] + 1);
                if endings[state] & !endings[source] != 0 {
                    endings[source] |= endings[state];
                    if !std::mem::replace(&mut queued[source], true) {
                        queue.push_back(source);
                    }
                }
            }
        }
        Self { distance, endings }
    }

    #[inline]
    pub(super) fn may_include(&self, state: StateId, cover: &[StateId]) -> bool {
        let (mut distance, mut endings) = (u32::MAX, 0);
        for &member in cover.iter().filter(|&&member| self.may_overlap(state, member)) {
            distance = distance.min(self.distance[member.index()]);
            endings |= self.endings[member.index()];
        }
        distance <= self.distance[state.index()] && self.endings[state.index()] & !endings == 0
    }

    #[inline]
    pub(super) fn may_overlap(&self, state: StateId, other: StateId) -> bool {
        self.endings[state.index()] & self.endings[other.index()] != 0
    }
}
