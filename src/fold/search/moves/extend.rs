//! The extend move: a group's members take their neighbours on one label into one group.

use super::{MOST_WIRES, Planner};
use crate::automata::{LabelId, Value};
use crate::fold::search::editor::Step;
use crate::fold::search::seating::{ALONE, Seat};
use crate::fold::search::wiring::{Direction, State, Wire};

/// A move ends after this many losing steps in a row.
const PATIENCE: usize = 2;
/// Going forward, members that cannot follow have to leave. More than this many are not worth it.
const MOST_DROPPED: usize = 2;

/// The members of the group being extended and of the one being made, the leader first.
#[derive(Default)]
pub(super) struct Front {
    members: Vec<(State, Value)>,
    next: Vec<(State, Value)>,
}

impl Planner<'_> {
    pub(super) fn extend(&mut self, front: &mut Front) -> Option<()> {
        let (source, wire) = self.wiring.edge(self.edge);
        let (leader, mut wire, direction) = if self.dice.percent(50) {
            (source, wire, Direction::Forward)
        } else {
            (wire.state, Wire { state: source, ..wire }, Direction::Backward)
        };
        let seating = &self.layout.seating;
        let group = seating.seat(leader).group;
        let is_done = self.layout.shared(wire) > 0 && direction == Direction::Forward;
        let loss = if wire.state == leader { 0 } else { self.layout.hold(wire.state) };
        let unit = self.overlaps.weight(wire.label);
        if group == ALONE || is_done || self.gives_up(loss + unit, unit, 3) {
            return None;
        }
        let others = seating.members(group).iter().copied().filter(|&member| member != leader);
        front.members.clear();
        for state in [leader].into_iter().chain(others) {
            front.members.push((state, seating.seat(state).value));
            self.plan.role_mut(state).placed = true;
        }
        if wire.state == leader {
            return self.share_loop(&front.members, wire.label);
        }

        let mut losing_steps = 0;
        while losing_steps < PATIENCE {
            let before = self.plan.estimate;
            self.extend_once(front, wire, direction)?;
            self.plan.checkpoint();
            losing_steps = if self.plan.estimate >= before { 0 } else { losing_steps + 1 };
            std::mem::swap(&mut front.members, &mut front.next);
            let wires =
                self.dice.window(self.wiring.wires(front.members[0].0, direction), MOST_WIRES);
            let open = wires.iter().filter(|wire| !self.plan.role(wire.state).placed);
            wire = *open.max_by_key(|wire| {
                self.overlaps.weight(wire.label) * (16 + self.dice.below(16) as i64)
            })?;
        }
        Some(())
    }

    /// Fills `front.next` with the leader's neighbour along `wire` and its like for the others.
    fn extend_once(&mut self, front: &mut Front, wire: Wire, direction: Direction) -> Option<()> {
        let (host, value) = (wire.state, front.members[0].1);
        let (seat, role) = (self.layout.seating.seat(host), self.plan.role(host));
        if role.placed {
            return None;
        }
        let can_stay = direction == Direction::Forward
            && seat.group != ALONE
            && seat.value == value
            && !role.leaves;
        let stays = can_stay && self.dice.percent(70);
        if !stays {
            self.plan.release(self.wiring, self.layout, host);
            self.plan.steps.push(Step::Found(host, value));
        }
        self.plan.role_mut(host).placed = true;
        front.next.clear();
        front.next.push((host, value));

        let (mut label, mut dropped) = (wire.label, 0);
        for &(member, value) in &front.members[1..] {
            let wanted = stays.then_some(Seat { group: seat.group, value });
            if let Some(own) = self.follower(member, direction, label, wanted) {
                label = self.overlaps.meet(label, own.label);
                self.take_along(own.state, host, value, wanted);
                front.next.push((own.state, value));
            } else if direction == Direction::Forward {
                dropped += 1;
                (dropped <= MOST_DROPPED).then(|| self.drop_member(member, label))?;
            }
        }
        self.plan.estimate += self.overlaps.weight(label) * (front.next.len() as i64 - 1);
        self.repair();
        (front.next.len() > 1).then_some(())
    }

    /// Seats `state` with `host`. `wanted` is that seat, if the host's group exists already.
    fn take_along(&mut self, state: State, host: State, value: Value, wanted: Option<Seat>) {
        self.plan.role_mut(state).placed = true;
        if wanted != Some(self.layout.seating.seat(state)) {
            let evicted = wanted.and_then(|seat| self.layout.seating.holder(seat.group, value));
            for leaver in evicted.into_iter().chain([state]) {
                self.plan.release(self.wiring, self.layout, leaver);
            }
            self.plan.steps.push(Step::Join { state, host, value });
        }
    }

    /// Drops the members that keep a self-loop from being shared.
    fn share_loop(&mut self, members: &[(State, Value)], label: LabelId) -> Option<()> {
        for &(member, _) in &members[1..] {
            let own = self.wiring.between(member, member);
            match own.map_or(0, |own| self.overlaps.common(label, own.label)) {
                0 => self.drop_member(member, label),
                common => self.plan.estimate += common,
            }
        }
        self.repair();
        self.plan.checkpoint();
        Some(())
    }

    fn drop_member(&mut self, member: State, label: LabelId) {
        if self.plan.role(member).leaves {
            // This very move seated it, and was credited about this much.
            self.plan.estimate -= self.overlaps.weight(label);
        }
        self.plan.release(self.wiring, self.layout, member);
        self.plan.steps.push(Step::Leave(member));
    }

    /// The neighbour of `member` that is best to take along on `label`. Going backward, a member
    /// may do without.
    fn follower(
        &mut self,
        member: State,
        direction: Direction,
        label: LabelId,
        wanted: Option<Seat>,
    ) -> Option<Wire> {
        let wires = self.dice.window(self.wiring.wires(member, direction), MOST_WIRES);
        self.plan.work += 2 + wires.len() as u64;
        let weight = self.overlaps.weight(label);
        let mut best = (if direction == Direction::Forward { i64::MIN } else { 0 }, None);
        for &wire in wires {
            let common = self.overlaps.common(label, wire.label);
            let role = self.plan.role(wire.state);
            // A poor match narrows the label for the whole group.
            if role.placed || common == 0 || common * 2 <= weight && self.dice.percent(75) {
                continue;
            }
            let loss = match wanted {
                Some(seat) if seat == self.layout.seating.seat(wire.state) => -weight,
                _ if role.leaves => 0,
                _ => self.layout.hold(wire.state) - self.layout.shared(wire),
            };
            let promise = common * (12 + self.dice.below(16) as i64) - loss * 16;
            if promise > best.0 {
                best = (promise, Some(wire));
            }
        }
        best.1
    }
}
