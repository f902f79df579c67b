//! Goes through the edges of a new pair: credits those that it shares, and offers further pairs.

use super::{Offer, PROMISE_SCALE, Pair, Thread};
use crate::fold::search::moves::{MOST_WIRES, Planner};
use crate::fold::search::wiring::{Direction, State, Wire};

/// What a shared weight promises. It is more than its own worth, since a pair leads to others.
const OPTIMISM: i64 = PROMISE_SCALE * 3 / 2;

/// What it promises besides for each distance at which the pair's surroundings agree.
const LIKENESS: i64 = 6;

impl Planner<'_> {
    pub(super) fn link_forward(&mut self, thread: &mut Thread, host: State, pair: Pair) {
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
            let fresh = pair.company == 1 && !self.may_join(thread, wire.state);
            self.offer(thread, pair, wire, Direction::Forward, fresh);
        }
    }

    pub(super) fn link_backward(&mut self, thread: &mut Thread, host: State, pair: Pair) {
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
        thread: &mut Thread,
        pair: Pair,
        wire: Wire,
        direction: Direction,
        fresh: bool,
    ) {
        let steals = fresh && !self.plan.role(wire.state).leaves;
        let theft =
            if steals { self.layout.hold(wire.state) - self.layout.shared(wire) } else { 0 };
        let (most, stake) = match direction {
            Direction::Forward => (self.on_offer(wire, pair.company), pair.company),
            Direction::Backward if fresh => (self.overlaps.weight(wire.label), 1),
            Direction::Backward => (self.layout.shared(wire), 1),
        };
        if most * stake * OPTIMISM <= (theft + self.least) * PROMISE_SCALE {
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
            // An edge that the guests shared before is lost already, and moving both ends mends it.
            let loss = if role.leaves {
                0
            } else {
                self.layout.hold(own.state) - 2 * self.layout.shared(own)
            };
            let noise = self.dice.below(PROMISE_SCALE as usize) as i64;
            let likeness = LIKENESS * self.partners.likeness(wire.state, own.state, direction);
            let promise =
                common * (stake * OPTIMISM + likeness + noise) - (theft + loss) * PROMISE_SCALE;
            if !role.placed && best.is_none_or(|best| promise > best.promise) {
                best = Some(Offer { host: wire.state, guest: own.state, fresh, promise });
            }
        }
        thread.offers.extend(best);
    }

    /// How much of a host's edge its company has in common, and so how much a guest can share.
    #[inline]
    fn on_offer(&self, wire: Wire, company: i64) -> i64 {
        if company == 1 { self.overlaps.weight(wire.label) } else { self.layout.shared(wire) }
    }

    /// The state that has the guests' value in the group of `host`, and keeps it.
    #[inline]
    fn resident(&self, thread: &Thread, host: State) -> Option<State> {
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
        thread: &mut Thread,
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
}
