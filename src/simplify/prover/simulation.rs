//! Simulation as a greatest fixed point, computed on demand. A pair of states is assumed to hold,
//! and is looked at again whenever a pair that it depends on is refuted.

use std::collections::VecDeque;

use smallvec::{SmallVec, smallvec};

use super::{ClaimId, Prover};
use crate::automata::StateId;
use crate::simplify::algebra::EMPTY;
use crate::simplify::tuning::SIMULATION_WORK;

type Pair = (StateId, StateId);

impl Prover<'_, '_> {
    /// The claim that `larger` simulates `smaller`, which is another state, if it does.
    pub(super) fn simulate(&mut self, smaller: StateId, larger: StateId) -> Option<ClaimId> {
        let root = (smaller, larger);
        if !self.may_include(smaller, &[larger]) {
            return None;
        }
        if let Some(&known) = self.pairs.get(&root) {
            return known;
        }
        let first = self.assume(root);
        if self.settle(first) {
            return Some(first);
        }
        // The pairs that still stand may rest on the root, so they are unknown again.
        for claim in self.claims.drain(first as usize..) {
            let pair = (claim.inclusion.state, claim.inclusion.cover[0]);
            if self.pairs[&pair].is_some() {
                self.pairs.remove(&pair);
            }
        }
        self.pairs.insert(root, None);
        None
    }

    fn assume(&mut self, pair: Pair) -> ClaimId {
        let id = self.add_claim(pair.0, smallvec![pair.1]);
        self.pairs.insert(pair, Some(id));
        id
    }

    /// Checks the newest claim, `first`, and all that it depends on, and tells whether it holds.
    fn settle(&mut self, first: ClaimId) -> bool {
        let limit = self.budget.spent() + SIMULATION_WORK;
        let mut needed_by: Vec<SmallVec<[ClaimId; 4]>> = vec![SmallVec::new()];
        let mut pending = VecDeque::from([first]);
        while let Some(id) = pending.pop_front() {
            if self.budget.spent() > limit || self.budget.is_spent() {
                return false;
            }
            let inclusion = &self.claims[id as usize].inclusion;
            let pair = (inclusion.state, inclusion.cover[0]);
            if self.pairs[&pair].is_none() {
                continue;
            }
            let Some(replies) = self.replies(pair) else {
                if id == first {
                    return false;
                }
                self.pairs.insert(pair, None);
                needed_by[(id - first) as usize].iter().for_each(|&user| pending.push_front(user));
                continue;
            };
            self.claims[id as usize].needs.clear();
            for reply in replies {
                let need = self.pairs.get(&reply).copied().flatten().unwrap_or_else(|| {
                    needed_by.push(SmallVec::new());
                    pending.push_back(self.claims.len() as ClaimId);
                    self.assume(reply)
                });
                self.claims[id as usize].needs.push(need);
                if let Some(fresh) = need.checked_sub(first) {
                    needed_by[fresh as usize].push(id);
                }
            }
        }
        true
    }

    /// Pairs, none of them refuted, by which `larger` can follow every edge of `smaller`.
    fn replies(&mut self, (smaller, larger): Pair) -> Option<SmallVec<[Pair; 4]>> {
        let mut replies = SmallVec::new();
        self.budget.spend(16);
        for edge in self.graph.next(smaller) {
            let mut open =
                self.algebra.minus(edge.label, self.graph.label_between(larger, edge.state));
            let mut choices = self.graph.next(larger).iter();
            while open != EMPTY {
                let reply = choices.next()?;
                let pair = (edge.state, reply.state);
                self.budget.spend(1);
                if self.algebra.meet(open, reply.label) != EMPTY
                    && self.may_include(pair.0, &[pair.1])
                    && self.pairs.get(&pair) != Some(&None)
                {
                    open = self.algebra.minus(open, reply.label);
                    replies.push(pair);
                }
            }
            self.budget.spend(1);
            if self.budget.is_spent() {
                return None;
            }
        }
        Some(replies)
    }
}
