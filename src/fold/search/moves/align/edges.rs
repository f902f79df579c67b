//! Goes through the edges of a new pair: credits those that it shares, and finds candidates.

use super::{Candidate, PRIORITY_SCALE, Pair};
use crate::fold::overlaps::Overlaps;
use crate::fold::search::adjacency::{Direction, HalfEdge, State};
use crate::fold::search::moves::Planner;
use crate::fold::tuning::moves::MOST_EDGES;

/// The priority for each unit that a pair would save. It counts 1.5 times, since one pair leads to
/// further ones.
const SHARED_PRIORITY: i64 = PRIORITY_SCALE * 3 / 2;

/// Priority bonus for each distance over which the labels around the two states agree.
const CONTEXT_PRIORITY: i64 = 6;

impl Planner<'_> {
    pub(super) fn visit_forward(&mut self, host: State, pair: Pair) {
        let edges = self.adjacency.outgoing(host);
        let edges = if pair.others == 1 { self.rng.window(edges, MOST_EDGES) } else { edges };
        self.plan.work += 4 + edges.len() as u64;
        for &edge in edges {
            let weight = self.shareable_weight(edge, pair.others);
            if weight == 0 {
                continue;
            }
            // The whole group loses the edge unless the guest turns out to follow it.
            if !pair.in_place {
                let loss = self.overlaps.saving(weight, pair.others);
                self.plan.estimate -= loss;
                self.alignment.provisional_loss += loss;
            }
            if let Some(at) = self.plan.role(edge.state).hosts.checked_sub(1) {
                let next = self.alignment.pairs[at as usize];
                if !(pair.in_place && next.in_place) && (pair.others == 1 || !next.fresh) {
                    self.credit(edge, pair.others, pair.guest, next.guest);
                }
                continue;
            }
            if pair.in_place && self.folding.shared(edge) > 0 {
                continue;
            }
            let holder = self.holder_beside(edge.state);
            if holder.is_some_and(|holder| self.credit(edge, pair.others, pair.guest, holder)) {
                continue;
            }
            let fresh = pair.others == 1 && !self.may_join(edge.state);
            self.add_candidate(pair, edge, Direction::Forward, fresh);
        }
    }

    pub(super) fn visit_backward(&mut self, host: State, pair: Pair) {
        let edges = self.some_edges(host, Direction::Backward);
        for &edge in edges.iter().filter(|edge| edge.state != host) {
            if let Some(at) = self.plan.role(edge.state).hosts.checked_sub(1) {
                let before = self.alignment.pairs[at as usize];
                if !(pair.in_place && before.in_place) && (before.others == 1 || !pair.fresh) {
                    self.credit(edge, before.others, before.guest, pair.guest);
                }
                continue;
            }
            let joins = !pair.fresh && self.folding.shared(edge) > 0;
            if let Some(holder) = self.holder_beside(edge.state) {
                let others = self.folding.group_size(edge.state) as i64 - 1;
                if pair.in_place && joins
                    || (joins || others == 1) && self.credit(edge, others, holder, pair.guest)
                {
                    continue;
                }
            }
            self.add_candidate(pair, edge, Direction::Backward, !joins);
        }
    }

    /// Pairs the far end of the host's `edge` with the guest's neighbour that suits it best.
    #[inline]
    fn add_candidate(&mut self, pair: Pair, edge: HalfEdge, direction: Direction, fresh: bool) {
        let steals = fresh && !self.plan.role(edge.state).leaves;
        let host_loss =
            if steals { self.folding.shared_at(edge.state) - self.folding.shared(edge) } else { 0 };
        let (most, others) = match direction {
            Direction::Forward => (self.shareable_weight(edge, pair.others), pair.others),
            Direction::Backward if fresh => (self.overlaps.weight(edge.label), 1),
            Direction::Backward => (self.folding.shared(edge), 1),
        };
        let promise =
            |overlaps: &Overlaps, weight| overlaps.saving(weight, others + 1) * SHARED_PRIORITY;
        if promise(self.overlaps, most) <= (host_loss + self.least) * PRIORITY_SCALE {
            return;
        }
        let edges = self.some_edges(pair.guest, direction);
        let mut best: Option<Candidate> = None;
        for &own in edges {
            let common = self.overlaps.common(edge.label, own.label).min(most);
            if common == 0 || own.state == edge.state {
                continue;
            }
            let role = self.plan.role(own.state);
            // An edge that the guests shared before is lost already, and moving both ends mends it.
            let own_loss = || self.folding.shared_at(own.state) - 2 * self.folding.shared(own);
            let loss = if role.leaves { 0 } else { own_loss() };
            let noise = self.rng.below(PRIORITY_SCALE as usize) as i64;
            let likeness =
                CONTEXT_PRIORITY * self.partners.likeness(edge.state, own.state, direction);
            let priority = promise(self.overlaps, common) + common * (likeness + noise)
                - (host_loss + loss) * PRIORITY_SCALE;
            if !role.placed && best.is_none_or(|best| priority > best.priority) {
                best = Some(Candidate { host: edge.state, guest: own.state, fresh, priority });
            }
        }
        self.alignment.candidates.extend(best);
    }

    /// How much of a host's edge its whole group has, and so how much a guest can share.
    #[inline]
    fn shareable_weight(&self, edge: HalfEdge, others: i64) -> i64 {
        if others == 1 { self.overlaps.weight(edge.label) } else { self.folding.shared(edge) }
    }

    /// The state that has the guests' value in the group of `host`, and keeps it.
    #[inline(always)]
    fn holder_beside(&self, host: State) -> Option<State> {
        let [host_value, value] = self.alignment.values?;
        let config = self.folding.config(host);
        let holder =
            self.folding.holder(config.group, value).filter(|_| config.value == host_value)?;
        (!self.plan.role(holder).leaves && !self.plan.role(host).leaves).then_some(holder)
    }

    /// Credits the guests' edge from `source` to `target` for matching `edge`, if there is one.
    #[inline(always)]
    fn credit(&mut self, edge: HalfEdge, others: i64, source: State, target: State) -> bool {
        self.plan.work += 2;
        let Some(own) = self.adjacency.between(source, target) else { return false };
        let common =
            self.overlaps.common(edge.label, own.label).min(self.shareable_weight(edge, others));
        self.plan.estimate += self.overlaps.saving(common, others + 1);
        self.alignment.matched += common;
        common > 0
    }
}
