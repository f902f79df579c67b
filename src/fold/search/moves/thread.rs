//! The thread move: guest states take one value in the groups of matching host states.
//!
//! It starts from two edges and grows along edges whose labels overlap, forward and backward.

use super::seeds::Seed;
use super::{MOST_WIRES, Planner};
use crate::automata::Value;
use crate::fold::search::editor::Step;
use crate::fold::search::seating::{ALONE, Group};
use crate::fold::search::wiring::{Direction, State, Wire};

#[derive(Default)]
pub(super) struct Scratch {
    pairs: Vec<Pair>,
    offers: Vec<Offer>,
    /// The values of the hosts and of the guests, once an existing group has settled them.
    values: Option<[Value; 2]>,
    /// The weight that the guests are expected to share.
    matched: i64,
    /// What the estimate has been charged for host edges that a guest may yet follow.
    owed: i64,
}

#[derive(Clone, Copy)]
struct Pair {
    guest: State,
    /// How many others the guest's group has after the move.
    company: i64,
    /// The two form a group of their own.
    fresh: bool,
    /// The guest has its seat already.
    in_place: bool,
}

/// A pair that could be added next.
#[derive(Clone, Copy)]
struct Offer {
    host: State,
    guest: State,
    fresh: bool,
    promise: i64,
}

impl Planner<'_> {
    pub(super) fn thread(&mut self, thread: &mut Scratch, seed: Seed) -> Option<()> {
        let ((host, host_wire), (guest, guest_wire)) =
            (self.wiring.edge(seed.host), self.wiring.edge(seed.guest));
        let is_loop = host == host_wire.state;
        if is_loop != (guest == guest_wire.state)
            || host == guest
            || host_wire.state == guest_wire.state
        {
            return None;
        }
        let unit = self.overlaps.common(host_wire.label, guest_wire.label);
        if unit == 0 {
            return None;
        }
        thread.pairs.clear();
        thread.offers.clear();
        (thread.values, thread.matched, thread.owed) = (None, 0, 0);

        let seat = |state| self.layout.seating.seat(state);
        let together = seat(host).group != ALONE && seat(host).group == seat(guest).group;
        let joins = if self.layout.shared(host_wire) > 0 {
            self.dice.percent(tune!("joinshared", 90))
        } else {
            together && self.layout.company(host) == 2
        };
        if together && joins {
            thread.values = Some([seat(host).value, seat(guest).value]);
        }
        {
            let h = |s| self.layout.hold(s);
            let mut loss = h(guest) + h(guest_wire.state) - self.layout.shared(guest_wire);
            if !joins {
                loss += h(host) + h(host_wire.state) - self.layout.shared(host_wire);
            }
            let free = if joins { tune!("freej", 3) } else { tune!("freef", 3) };
            if self.gives_up(loss, unit, free, tune!("floor", 6)) {
                return None;
            }
        }
        let joins_target = joins && self.layout.shared(host_wire) > 0
            || self.can_host(thread, host_wire.state)
                && !is_loop
                && self.dice.percent(tune!("jointarget", 70));
        self.add_pair(thread, host_wire.state, guest_wire.state, !joins_target)?;
        if !is_loop {
            self.add_pair(thread, host, guest, !joins)?;
        }

        if self.gives_up(
            -self.plan.estimate - thread.owed * tune!("owed", 1) as i64,
            unit * 2,
            tune!("free2", 3),
            tune!("floor2", 2),
        ) {
            return None;
        }
        self.grow(thread);

        // Fresh groups were planned before their values were known.
        let width = self.layout.seating.width();
        let first = self.dice.below(width);
        let second = (first + 1 + self.dice.below(width - 1)) % width;
        let values = thread.values.unwrap_or([first as Value, second as Value]);
        for step in &mut self.plan.steps {
            match step {
                Step::Found(_, value) => *value = values[0],
                Step::Join { value, .. } => *value = values[1],
                Step::Leave(_) => {}
            }
        }
        if self.layout.shared(guest_wire) > 0 && self.dice.percent(tune!("bundle", 30)) {
            self.bundle(guest, values, thread.matched);
        }
        Some(())
    }

    fn grow(&mut self, thread: &mut Scratch) {
        let mut losing_steps = 0;
        loop {
            if thread.matched > 0 {
                self.plan.checkpoint();
            }
            if losing_steps >= tune!("patience", 3) {
                return;
            }
            let before = self.plan.estimate;
            self.plan.work += 1 + thread.offers.len() as u64 / 2;
            let best = thread.offers.iter().enumerate().max_by_key(|(_, offer)| offer.promise);
            let grown = match best.map(|(at, offer)| (at, offer.promise)) {
                Some((at, promise))
                    if promise > 0
                        || self.plan.stranded.is_empty()
                            && promise > self.least * 16 - tune!("minpromise", 0) as i64 =>
                {
                    let offer = thread.offers.swap_remove(at);
                    if thread.offers.len() > 32 {
                        thread.offers.swap_remove(0);
                    }
                    self.add_pair(thread, offer.host, offer.guest, offer.fresh).is_some()
                }
                _ => {
                    let Some((state, refund)) = self.plan.stranded.pop() else { return };
                    refund * tune!("refund", 2) as i64 >= self.layout.hold(state)
                        && self.plan.pull(self.wiring, self.layout, state)
                }
            };
            if grown {
                losing_steps = if self.plan.estimate >= before { 0 } else { losing_steps + 1 };
            }
        }
    }

    /// Whether `host` is in a group, under the value that the hosts have.
    #[inline]
    fn can_host(&self, thread: &Scratch, host: State) -> bool {
        let seat = self.layout.seating.seat(host);
        seat.group != ALONE && thread.values.is_none_or(|values| values[0] == seat.value)
    }

    fn add_pair(
        &mut self,
        thread: &mut Scratch,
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

    fn join(&mut self, thread: &mut Scratch, host: State, guest: State) -> Option<Pair> {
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
        let (seat, guest_seat) = (seating.seat(host), seating.seat(guest));
        if guest_seat.group == seat.group {
            return guest_seat.value;
        }
        let mut ahead = host;
        for _ in 0..self.dice.below(tune!("walk", 6)) {
            let wires = self.dice.window(self.wiring.outgoing(ahead), MOST_WIRES);
            self.plan.work += wires.len() as u64;
            let next =
                wires.iter().find(|&&wire| wire.state != ahead && self.layout.shared(wire) > 0);
            let Some(next) = next else { break };
            ahead = next.state;
        }
        let free = |dice: &mut super::Dice, group: Group| {
            let start = dice.below(seating.width());
            let mut values = (start..seating.width()).chain(0..start).map(|value| value as Value);
            values.find(|&value| seating.holder(group, value).is_none())
        };
        let vacancy = if self.dice.percent(tune!("evict", 10)) {
            None
        } else {
            free(self.dice, seating.seat(ahead).group).or_else(|| free(self.dice, seat.group))
        };
        vacancy.unwrap_or_else(|| {
            let members = seating.members(seat.group);
            let mut other = || {
                let member = members[self.dice.below(members.len() - 1)];
                if member == host { members[members.len() - 1] } else { member }
            };
            let (a, b) = (other(), other());
            seating.seat(if self.layout.hold(a) <= self.layout.hold(b) { a } else { b }).value
        })
    }

    /// How much of a host's edge its company has in common, and so how much a guest can share.
    #[inline]
    fn on_offer(&self, wire: Wire, company: i64) -> i64 {
        if company == 1 { self.overlaps.weight(wire.label) } else { self.layout.shared(wire) }
    }

    /// The state that has the guests' value in the group of `host`, and keeps it.
    #[inline]
    fn resident(&self, thread: &Scratch, host: State) -> Option<State> {
        let [host_value, value] = thread.values?;
        let seat = self.layout.seating.seat(host);
        let resident =
            self.layout.seating.holder(seat.group, value).filter(|_| seat.value == host_value)?;
        (!self.plan.role(resident).leaves && !self.plan.role(host).leaves).then_some(resident)
    }

    /// Credits the guests' edge from `source` to `target` for matching `wire`, if there is one.
    #[inline]
    fn credit(
        &mut self,
        thread: &mut Scratch,
        wire: Wire,
        company: i64,
        source: State,
        target: State,
    ) -> bool {
        self.plan.work += 2;
        let Some(own) = self.wiring.between(source, target) else { return false };
        let common = self.overlaps.common(wire.label, own.label).min(self.on_offer(wire, company));
        self.plan.estimate += common * company;
        thread.matched += common;
        common > 0
    }

    fn link_forward(&mut self, thread: &mut Scratch, host: State, pair: Pair) {
        let wires = self.wiring.outgoing(host);
        let wires = if pair.company == 1 { self.dice.window(wires, MOST_WIRES) } else { wires };
        self.plan.work += 4 + wires.len() as u64;
        for &wire in wires {
            let weight = self.on_offer(wire, pair.company);
            if weight == 0 {
                continue;
            }
            // The whole group loses the edge unless the guest turns out to follow it.
            if !pair.in_place {
                self.plan.estimate -= weight * (pair.company - 1);
                thread.owed += weight * (pair.company - 1);
            }
            if let Some(at) = self.plan.role(wire.state).hosts.checked_sub(1) {
                let next = thread.pairs[at as usize];
                if !(pair.in_place && next.in_place) && (pair.company == 1 || !next.fresh) {
                    self.credit(thread, wire, pair.company, pair.guest, next.guest);
                }
                continue;
            }
            if pair.in_place && self.layout.shared(wire) > 0 {
                continue;
            }
            let resident = self.resident(thread, wire.state);
            if resident.is_some_and(|resident| {
                self.credit(thread, wire, pair.company, pair.guest, resident)
            }) {
                continue;
            }
            let fresh = pair.company == 1
                && !(self.can_host(thread, wire.state) && self.dice.percent(tune!("joinnext", 70)));
            self.offer(thread, pair, wire, Direction::Forward, fresh);
        }
    }

    fn link_backward(&mut self, thread: &mut Scratch, host: State, pair: Pair) {
        let wires = self.dice.window(self.wiring.incoming(host), MOST_WIRES);
        self.plan.work += wires.len() as u64;
        for &wire in wires.iter().filter(|wire| wire.state != host) {
            if let Some(at) = self.plan.role(wire.state).hosts.checked_sub(1) {
                let before = thread.pairs[at as usize];
                if !(pair.in_place && before.in_place) && (before.company == 1 || !pair.fresh) {
                    self.credit(thread, wire, before.company, before.guest, pair.guest);
                }
                continue;
            }
            let joins = !pair.fresh && self.layout.shared(wire) > 0;
            if let Some(resident) = self.resident(thread, wire.state) {
                let company = self.layout.company(wire.state) as i64 - 1;
                if pair.in_place && joins
                    || (joins || company == 1)
                        && self.credit(thread, wire, company, resident, pair.guest)
                {
                    continue;
                }
            }
            self.offer(thread, pair, wire, Direction::Backward, !joins);
        }
    }

    /// Offers the far end of the host's `wire` with the guest's neighbour that suits it best.
    #[inline]
    fn offer(
        &mut self,
        thread: &mut Scratch,
        pair: Pair,
        wire: Wire,
        direction: Direction,
        fresh: bool,
    ) {
        let theft = if fresh && !self.plan.role(wire.state).leaves {
            self.layout.hold(wire.state) - self.layout.shared(wire)
        } else {
            0
        };
        let (most, stake) = match direction {
            Direction::Forward => (self.on_offer(wire, pair.company), pair.company),
            Direction::Backward => (self.on_offer(wire, if fresh { 1 } else { 2 }), 1),
        };
        let gainf = tune!("gainf", 24) as i64;
        if most * stake * gainf <= theft * 16 + self.least * 16 {
            return;
        }
        let wires = self.dice.window(self.wiring.wires(pair.guest, direction), MOST_WIRES);
        self.plan.work += wires.len() as u64;
        let mut best: Option<Offer> = None;
        for &own in wires {
            let common = self.overlaps.common(wire.label, own.label).min(most);
            if common == 0 || own.state == wire.state {
                continue;
            }
            let role = self.plan.role(own.state);
            if role.placed {
                continue;
            }
            let loss = if role.leaves {
                0
            } else {
                self.layout.hold(own.state) - self.layout.shared(own) * tune!("ownshared", 2) as i64
            };
            let noise = self.dice.below(tune!("noise", 16)) as i64;
            let noise = noise
                + tune!("ctx", 0) as i64 * self.partners.likeness(wire.state, own.state, direction);
            let promise = common * (stake * gainf + noise) - (theft + loss) * 16;
            if best.is_none_or(|best| promise > best.promise) {
                best = Some(Offer { host: wire.state, guest: own.state, fresh, promise });
            }
        }
        thread.offers.extend(best);
    }
}
