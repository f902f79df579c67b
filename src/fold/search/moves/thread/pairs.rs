//! Seats a guest with a host.

use super::{Pair, Thread};
use crate::automata::Value;
use crate::fold::search::editor::Step;
use crate::fold::search::moves::{MOST_WIRES, Planner};
use crate::fold::search::seating::{ALONE, Group};
use crate::fold::search::wiring::State;

impl Planner<'_> {
    /// Decides at random whether to join the group of a host that could also start a fresh one.
    #[inline]
    pub(super) fn may_join(&mut self, thread: &Thread, host: State) -> bool {
        self.can_host(thread, host) && self.dice.percent(70)
    }

    /// Whether `host` is in a group, under the value that the hosts have.
    #[inline]
    fn can_host(&self, thread: &Thread, host: State) -> bool {
        let seat = self.layout.seating.seat(host);
        seat.group != ALONE && thread.values.is_none_or(|values| values[0] == seat.value)
    }

    pub(super) fn add_pair(
        &mut self,
        thread: &mut Thread,
        host: State,
        guest: State,
        fresh: bool,
    ) -> Option<()> {
        if host == guest || self.plan.role(host).placed || self.plan.role(guest).placed {
            return None;
        }
        let pair = if fresh { self.found(host, guest) } else { self.join(thread, host, guest)? };
        thread.pairs.push(pair);
        self.plan.role_mut(guest).placed = true;
        let role = self.plan.role_mut(host);
        (role.placed, role.hosts) = (true, thread.pairs.len() as u32);
        self.link_forward(thread, host, pair);
        self.link_backward(thread, host, pair);
        Some(())
    }

    fn found(&mut self, host: State, guest: State) -> Pair {
        self.plan.release(self.wiring, self.layout, host);
        self.plan.release(self.wiring, self.layout, guest);
        self.plan.steps.extend([Step::Found(host, 0), Step::Join { state: guest, host, value: 0 }]);
        Pair { guest, company: 1, fresh: true, in_place: false }
    }

    fn join(&mut self, thread: &mut Thread, host: State, guest: State) -> Option<Pair> {
        let seating = &self.layout.seating;
        let seat = seating.seat(host);
        if !self.can_host(thread, host)
            || self.plan.role(host).leaves
            || !self.plan.claim(seat.group)
        {
            return None;
        }
        let [_, value] =
            *thread.values.get_or_insert_with(|| [seat.value, self.guest_value(host, guest)]);
        let holder = seating.holder(seat.group, value);
        let in_place = holder == Some(guest) && !self.plan.role(guest).leaves;
        let mut company = seating.size(seat.group) as i64 - i64::from(holder.is_some());
        if !in_place {
            company -= i64::from(holder != Some(guest) && seating.seat(guest).group == seat.group);
            for state in holder.into_iter().chain([guest]) {
                self.plan.release(self.wiring, self.layout, state);
            }
            self.plan.steps.push(Step::Join { state: guest, host, value });
        }
        Some(Pair { guest, company, fresh: false, in_place })
    }

    /// The guest's own value if it is in the group; otherwise one that is free further on, where
    /// groups are widest, or else one that is cheap to take over.
    fn guest_value(&mut self, host: State, guest: State) -> Value {
        let seating = &self.layout.seating;
        let group = seating.seat(host).group;
        if seating.seat(guest).group == group {
            return seating.seat(guest).value;
        }
        if self.dice.percent(90) {
            let ahead = seating.seat(self.further_on(host)).group;
            if let Some(value) = self.vacancy(ahead).or_else(|| self.vacancy(group)) {
                return value;
            }
        }
        let members = seating.members(group);
        let [a, b] = [(); 2].map(|()| {
            let member = members[self.dice.below(members.len() - 1)];
            if member == host { members[members.len() - 1] } else { member }
        });
        seating.seat(if self.layout.hold(a) <= self.layout.hold(b) { a } else { b }).value
    }

    /// A state a few shared edges after `state`.
    fn further_on(&mut self, mut state: State) -> State {
        for _ in 0..self.dice.below(6) {
            let wires = self.dice.window(self.wiring.outgoing(state), MOST_WIRES);
            self.plan.work += wires.len() as u64;
            match wires.iter().find(|&&wire| wire.state != state && self.layout.shared(wire) > 0) {
                Some(wire) => state = wire.state,
                None => break,
            }
        }
        state
    }

    /// A random value that no member of `group` has.
    fn vacancy(&mut self, group: Group) -> Option<Value> {
        let seating = &self.layout.seating;
        if seating.size(group) == seating.width() {
            return None;
        }
        let start = self.dice.below(seating.width()) as Value;
        (start..seating.width() as Value)
            .chain(0..start)
            .find(|&value| seating.holder(group, value).is_none())
    }
}
