//! The extend move: a group's members take their neighbours on one label into a group of their own.

use super::{MOST_WIRES, Planner};
use crate::automata::{LabelId, Value};
use crate::fold::search::editor::Step;
use crate::fold::search::seating::{ALONE, Seat};
use crate::fold::search::wiring::{Direction, State, Wire};

#[derive(Default)]
pub(super) struct Scratch {
    /// The members of the group being extended, the leader first.
    front: Vec<(State, Value)>,
    next: Vec<(State, Value)>,
}

impl Planner<'_> {
    pub(super) fn extend(&mut self, scratch: &mut Scratch) -> Option<()> {
        let (source, wire) = self.wiring.edge(self.edge);
        let (leader, mut wire, direction) = if self.dice.percent(50) {
            (source, wire, Direction::Forward)
        } else {
            (wire.state, Wire { state: source, ..wire }, Direction::Backward)
        };
        let seating = &self.layout.seating;
        let group = seating.seat(leader).group;
        if group == ALONE || self.layout.shared(wire) > 0 && direction == Direction::Forward {
            return None;
        }
        let unit = self.overlaps.weight(wire.label);
        if wire.state != leader
            && self.gives_up(
                self.layout.hold(wire.state),
                unit,
                tune!("freee", 2),
                tune!("floore", 3),
            )
        {
            return None;
        }
        let others = seating.members(group).iter().copied().filter(|&member| member != leader);
        scratch.front.clear();
        scratch.front.extend(
            [leader].into_iter().chain(others).map(|state| (state, seating.seat(state).value)),
        );
        for &(state, _) in &scratch.front {
            self.plan.role_mut(state).placed = true;
        }

        let mut losing_steps = 0;
        while losing_steps < tune!("extpatience", 2) {
            let before = self.plan.estimate;
            self.extend_once(scratch, wire, direction)?;
            self.plan.checkpoint();
            losing_steps = if self.plan.estimate >= before { 0 } else { losing_steps + 1 };
            std::mem::swap(&mut scratch.front, &mut scratch.next);
            let wires =
                self.dice.window(self.wiring.wires(scratch.front[0].0, direction), MOST_WIRES);
            let open = wires.iter().filter(|wire| !self.plan.role(wire.state).placed);
            wire = *open.max_by_key(|wire| {
                self.overlaps.weight(wire.label) * (16 + self.dice.below(16) as i64)
            })?;
        }
        Some(())
    }

    /// Fills `scratch.next` with the leader's neighbour along `wire` and its like for the others.
    fn extend_once(
        &mut self,
        scratch: &mut Scratch,
        wire: Wire,
        direction: Direction,
    ) -> Option<()> {
        let (leader, value) = scratch.front[0];
        let host = wire.state;
        if host == leader {
            return self.share_loop(&scratch.front, wire.label);
        }
        if self.plan.role(host).placed {
            return None;
        }
        let seat = self.layout.seating.seat(host);
        let keeps_group = direction == Direction::Forward
            && seat.group != ALONE
            && seat.value == value
            && !self.plan.role(host).leaves
            && self.dice.percent(tune!("keepgroup", 70));
        if !keeps_group {
            self.plan.release(self.wiring, self.layout, host);
            self.plan.steps.push(Step::Found(host, value));
        }
        self.plan.role_mut(host).placed = true;
        scratch.next.clear();
        scratch.next.push((host, value));

        let mut label = wire.label;
        let mut dropped = 0;
        for &(member, value) in &scratch.front[1..] {
            let wanted = keeps_group.then_some(Seat { group: seat.group, value });
            let Some(own) = self.follower(member, direction, label, wanted) else {
                if direction == Direction::Forward {
                    dropped += 1;
                    if dropped > tune!("dropped", 2) {
                        return None;
                    }
                    self.drop_member(member);
                }
                continue;
            };
            label = self.overlaps.meet(label, own.label);
            if wanted != Some(self.layout.seating.seat(own.state)) {
                let evicted = wanted.and_then(|seat| self.layout.seating.holder(seat.group, value));
                for state in evicted.into_iter().chain([own.state]) {
                    self.plan.release(self.wiring, self.layout, state);
                }
                self.plan.steps.push(Step::Join { state: own.state, host, value });
            }
            self.plan.role_mut(own.state).placed = true;
            scratch.next.push((own.state, value));
        }
        self.plan.estimate += self.overlaps.weight(label) * (scratch.next.len() as i64 - 1);
        self.repair();
        (scratch.next.len() > 1).then_some(())
    }

    /// Drops the members that keep a self-loop from being shared.
    fn share_loop(&mut self, front: &[(State, Value)], label: LabelId) -> Option<()> {
        for &(member, _) in &front[1..] {
            let own = self.wiring.between(member, member);
            match own.map_or(0, |own| self.overlaps.common(label, own.label)) {
                0 => self.drop_member(member),
                common => self.plan.estimate += common,
            }
        }
        self.repair();
        self.plan.checkpoint();
        None
    }

    fn drop_member(&mut self, member: State) {
        if self.plan.role(member).leaves {
            // It was only seated by this move, which was credited for it.
            self.plan.estimate -= 1;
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
            if common * 2 <= weight && (common == 0 || self.dice.percent(75)) || role.placed {
                continue;
            }
            let stays = wanted == Some(self.layout.seating.seat(wire.state));
            let loss = if stays {
                -weight
            } else if role.leaves {
                0
            } else {
                self.layout.hold(wire.state) - self.layout.shared(wire) * tune!("extown", 1) as i64
            };
            let promise =
                common * (tune!("extgain", 12) as i64 + self.dice.below(16) as i64) - loss * 16;
            if promise > best.0 {
                best = (promise, Some(wire));
            }
        }
        best.1
    }
}
