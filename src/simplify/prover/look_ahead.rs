//! Proves that a set of states, the cover, accepts every word that one state accepts.
//!
//! This is the antichain method: it follows the state along each edge, and the cover along all its
//! edges on the same symbols. It stops where a single state of the cover simulates the state, or
//! where the same has been claimed of a subset of the cover.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{ClaimId, Prover};
use crate::automata::{Edge, StateId};
use crate::simplify::algebra::{EMPTY, States};

/// Claims still to be followed. Small covers come first, since they make larger ones needless.
type Pending = BinaryHeap<Reverse<(usize, ClaimId)>>;

impl Prover<'_, '_> {
    pub(super) fn search(&mut self, state: StateId, cover: &[StateId]) -> Option<ClaimId> {
        if self.look_ahead == 0 {
            return None;
        }
        let limit = self.budget.spent() + self.look_ahead;
        let mut pending = Pending::new();
        let root = self.claim(state, cover, &mut pending)?;
        let mut followed = Vec::new();
        while let Some(Reverse((_, id))) = pending.pop() {
            followed.push(id);
            let within = self.budget.spent() <= limit && !self.budget.is_spent();
            if !within || self.follow(id, &mut pending).is_none() {
                followed.extend(pending.into_iter().map(|Reverse((_, id))| id));
                self.retract(root, &followed);
                return None;
            }
        }
        Some(root)
    }

    /// Takes back the claims of one search, each of which is among the newest on its state.
    fn retract(&mut self, root: ClaimId, claims: &[ClaimId]) {
        let inclusion = &self.claims[root as usize].inclusion;
        self.failed.insert((inclusion.state, inclusion.cover.clone()));
        for &id in claims {
            let inclusion = &mut self.claims[id as usize].inclusion;
            inclusion.cover = States::new();
            self.covers.get_mut(&inclusion.state).and_then(Vec::pop);
        }
    }

    /// A claim that implies the inclusion: a known one, or a new one that joins `pending`.
    fn claim(
        &mut self,
        state: StateId,
        cover: &[StateId],
        pending: &mut Pending,
    ) -> Option<ClaimId> {
        let known = self.covers.get(&state).map_or(&[][..], Vec::as_slice);
        self.budget.spend(8 + cover.len() + known.len());
        let implies = |&id: &ClaimId| is_subset(&self.claims[id as usize].inclusion.cover, cover);
        if let Some(id) = known.iter().copied().find(implies) {
            return Some(id);
        }
        let useful = |&member: &StateId| self.outline.may_overlap(state, member);
        let mut cover: States = cover.iter().copied().filter(useful).collect();
        if let Some(samples) = self.samples.filter(|samples| samples.are_complete()) {
            samples.narrow(state, &mut cover, self.budget);
        }
        if self.failed.contains(&(state, cover.clone())) {
            return None;
        }
        let size = cover.len();
        let id = self.add_claim(state, cover);
        self.covers.entry(state).or_default().push(id);
        pending.push(Reverse((size, id)));
        Some(id)
    }

    /// Makes the claims that `id` needs one symbol later, or gives `None` if one is false.
    fn follow(&mut self, id: ClaimId, pending: &mut Pending) -> Option<()> {
        let (graph, inclusion) = (self.graph, &self.claims[id as usize].inclusion);
        let state = inclusion.state;
        let mut offered: Vec<Edge> =
            inclusion.cover.iter().flat_map(|&member| graph.next(member)).copied().collect();
        self.budget.spend(2 * offered.len());
        self.algebra.join_parallel(&mut offered);
        let mut replies = Vec::new();
        for edge in graph.next(state) {
            let direct = offered.binary_search_by_key(&edge.state, |reply| reply.state);
            let open =
                direct.map_or(edge.label, |at| self.algebra.minus(edge.label, offered[at].label));
            if open == EMPTY {
                continue;
            }
            self.budget.spend(offered.len());
            replies.clear();
            let mut unanswered = open;
            for reply in &offered {
                let label = self.algebra.meet(open, reply.label);
                if label != EMPTY && self.outline.may_overlap(edge.state, reply.state) {
                    replies.push(Edge { label, ..*reply });
                    unanswered = self.algebra.minus(unanswered, label);
                }
            }
            if unanswered != EMPTY || self.budget.is_spent() {
                return None;
            }
            let mut moves = self.algebra.moves(&replies)?;
            moves.sort_by_key(|step| step.targets.len());
            for cover in moves.iter().map(|step| &step.targets) {
                if !self.may_include(edge.state, cover) {
                    return None;
                }
                let simulated = cover.iter().find_map(|&to| self.simulate(edge.state, to));
                let need = simulated.or_else(|| self.claim(edge.state, cover, pending))?;
                self.claims[id as usize].needs.push(need);
            }
        }
        Some(())
    }
}

fn is_subset(smaller: &[StateId], larger: &[StateId]) -> bool {
    smaller.len() <= larger.len() && smaller.iter().all(|state| larger.binary_search(state).is_ok())
}
