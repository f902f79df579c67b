//! The extend move: a group's members take their neighbours on one label into one group.

use super::Planner;
use crate::automata::{LabelId, Value};
use crate::fold::search::adjacency::{Direction, HalfEdge, State};
use crate::fold::search::editable::{ALONE, Config};
use crate::fold::search::editor::Step;
use crate::fold::tuning::moves::{
    EXTEND_PATIENCE, JOIN_CHANCE, MOST_DROPPED, MOST_EDGES, SKIP_CHANCE,
};

/// The members of the group being extended and of the one being made. The first of each is on the
/// edge that the move started from or chose, and is called the leader.
#[derive(Default)]
pub(in crate::fold::search) struct Front {
    members: Vec<(State, Value)>,
    next: Vec<(State, Value)>,
}

impl Planner<'_> {
    pub(super) fn extend(&mut self, front: &mut Front) -> Option<()> {
        let (source, edge) = self.adjacency.edge(self.start);
        let (leader, mut edge, direction) = if self.rng.percent(50) {
            (source, edge, Direction::Forward)
        } else {
            (edge.state, HalfEdge { state: source, ..edge }, Direction::Backward)
        };
        let folding = self.folding;
        let group = folding.config(leader).group;
        let is_done = self.folding.shared(edge) > 0 && direction == Direction::Forward;
        let loss = if edge.state == leader { 0 } else { self.folding.shared_at(edge.state) };
        let unit = self.overlaps.weight(edge.label);
        if group == ALONE || is_done || self.gives_up(loss + unit, unit, 3) {
            return None;
        }
        let others = folding.members(group).iter().copied().filter(|&member| member != leader);
        front.members.clear();
        for state in [leader].into_iter().chain(others) {
            front.members.push((state, folding.config(state).value));
            self.plan.role_mut(state).placed = true;
        }
        if edge.state == leader {
            return self.share_loop(&front.members, edge.label);
        }

        let mut losing_steps = 0;
        while losing_steps < EXTEND_PATIENCE {
            let before = self.plan.estimate;
            self.extend_once(front, edge, direction)?;
            self.plan.checkpoint();
            losing_steps = if self.plan.estimate >= before { 0 } else { losing_steps + 1 };
            std::mem::swap(&mut front.members, &mut front.next);
            let edges =
                self.rng.window(self.adjacency.edges(front.members[0].0, direction), MOST_EDGES);
            let open = edges.iter().filter(|edge| !self.plan.role(edge.state).placed);
            edge = *open.max_by_key(|edge| {
                self.overlaps.weight(edge.label) * (16 + self.rng.below(16) as i64)
            })?;
        }
        Some(())
    }

    /// Fills `front.next` with the leader's neighbour along `edge` and its like for the others.
    fn extend_once(
        &mut self,
        front: &mut Front,
        edge: HalfEdge,
        direction: Direction,
    ) -> Option<()> {
        let (host, value) = (edge.state, front.members[0].1);
        let (config, role) = (self.folding.config(host), self.plan.role(host));
        if role.placed {
            return None;
        }
        let can_stay = direction == Direction::Forward
            && config.group != ALONE
            && config.value == value
            && !role.leaves;
        let stays = can_stay && self.rng.percent(JOIN_CHANCE);
        if !stays {
            self.release(host);
            self.plan.steps.push(Step::NewGroup(host, value));
        }
        self.plan.role_mut(host).placed = true;
        front.next.clear();
        front.next.push((host, value));

        let (mut label, mut dropped) = (edge.label, 0);
        for &(member, value) in &front.members[1..] {
            let wanted = stays.then_some(Config { group: config.group, value });
            if let Some(own) = self.follower(member, direction, label, wanted) {
                label = self.overlaps.meet(label, own.label);
                self.take_along(own.state, host, value, wanted);
                front.next.push((own.state, value));
            } else if direction == Direction::Forward {
                dropped += 1;
                (dropped <= MOST_DROPPED)
                    .then(|| self.drop_member(member, label, front.members.len()))?;
            }
        }
        self.plan.estimate +=
            self.overlaps.saving(self.overlaps.weight(label), front.next.len() as i64);
        self.mend_broken_edges();
        (front.next.len() > 1).then_some(())
    }

    /// Puts `state` into the group of `host`. If that group exists already, `wanted` is the state's
    /// config in it.
    fn take_along(&mut self, state: State, host: State, value: Value, wanted: Option<Config>) {
        self.plan.role_mut(state).placed = true;
        if wanted != Some(self.folding.config(state)) {
            let evicted = wanted.and_then(|config| self.folding.holder(config.group, value));
            for leaver in evicted.into_iter().chain([state]) {
                self.release(leaver);
            }
            self.plan.steps.push(Step::Join { state, host, value });
        }
    }

    /// Drops the members that keep a self-loop from being shared.
    fn share_loop(&mut self, members: &[(State, Value)], label: LabelId) -> Option<()> {
        let mut sharing = 1;
        for &(member, _) in &members[1..] {
            let own = self.adjacency.between(member, member);
            match own.map_or(0, |own| self.overlaps.common(label, own.label)) {
                0 => self.drop_member(member, label, members.len()),
                common => {
                    sharing += 1;
                    self.plan.estimate += self.overlaps.saving_of_last(common, sharing);
                }
            }
        }
        self.mend_broken_edges();
        self.plan.checkpoint();
        Some(())
    }

    fn drop_member(&mut self, member: State, label: LabelId, members: usize) {
        if self.plan.role(member).leaves {
            // An earlier step of this move placed the member, and was credited about this much.
            self.plan.estimate -=
                self.overlaps.saving_of_last(self.overlaps.weight(label), members as i64);
        }
        self.release(member);
        self.plan.steps.push(Step::Leave(member));
    }

    /// The neighbour of `member` that is best to take along on `label`. Going backward, a member
    /// may do without.
    fn follower(
        &mut self,
        member: State,
        direction: Direction,
        label: LabelId,
        wanted: Option<Config>,
    ) -> Option<HalfEdge> {
        let edges = self.some_edges(member, direction);
        self.plan.work += 2;
        let weight = self.overlaps.weight(label);
        let mut best = (if direction == Direction::Forward { i64::MIN } else { 0 }, None);
        for &edge in edges {
            let common = self.overlaps.common(label, edge.label);
            let role = self.plan.role(edge.state);
            // A poor match narrows the label for the whole group.
            if role.placed || common == 0 || common * 2 <= weight && self.rng.percent(SKIP_CHANCE) {
                continue;
            }
            let loss = match wanted {
                Some(config) if config == self.folding.config(edge.state) => -weight,
                _ if role.leaves => 0,
                _ => self.folding.shared_at(edge.state) - self.folding.shared(edge),
            };
            let priority = common * (12 + self.rng.below(16) as i64) - loss * 16;
            if priority > best.0 {
                best = (priority, Some(edge));
            }
        }
        best.1
    }
}
