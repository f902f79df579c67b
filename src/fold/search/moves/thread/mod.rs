//! The thread move: guest states take one value in the groups of matching host states.
//!
//! It starts from two edges and grows along edges whose labels overlap, forward and backward.

mod links;
mod pairs;

use super::Planner;
use super::seeds::Seed;
use crate::automata::Value;
use crate::fold::search::editor::Step;
use crate::fold::search::seating::ALONE;
use crate::fold::search::wiring::State;

/// A move ends after this many losing steps in a row.
const PATIENCE: usize = 3;
const MOST_OFFERS: usize = 32;
/// Promises are in sixteenths of a weight, which leaves room for noise.
const PROMISE_SCALE: i64 = 16;

/// The state of a thread move.
#[derive(Default)]
pub(super) struct Thread {
    pairs: Vec<Pair>,
    offers: Vec<Offer>,
    /// The values of the hosts and of the guests, once an existing group has settled them.
    values: Option<[Value; 2]>,
    /// The weight that the guests are expected to share.
    matched: i64,
    /// What the estimate has been charged for host edges that a guest may yet follow.
    owed: i64,
}

/// A guest that the move seats with a host.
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
    pub(super) fn thread(&mut self, thread: &mut Thread, seed: Seed) -> Option<()> {
        self.start_thread(thread, seed)?;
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
        let (guest, wire) = self.wiring.edge(seed.guest);
        if self.layout.shared(wire) > 0 && self.dice.percent(30) {
            self.bundle(guest, values, thread.matched);
        }
        Some(())
    }

    /// Pairs the ends of the seed's edges, unless that looks hopeless.
    fn start_thread(&mut self, thread: &mut Thread, seed: Seed) -> Option<()> {
        let (host, host_wire) = self.wiring.edge(seed.host);
        let (guest, guest_wire) = self.wiring.edge(seed.guest);
        let is_loop = host == host_wire.state;
        let unit = self.overlaps.common(host_wire.label, guest_wire.label);
        let apart = host != guest && host_wire.state != guest_wire.state;
        if unit == 0 || !apart || is_loop != (guest == guest_wire.state) {
            return None;
        }

        let (host_seat, guest_seat) =
            (self.layout.seating.seat(host), self.layout.seating.seat(guest));
        let together = host_seat.group != ALONE && host_seat.group == guest_seat.group;
        let is_shared = self.layout.shared(host_wire) > 0;
        let joins = if is_shared {
            self.dice.percent(90)
        } else {
            together && self.layout.company(host) == 2
        };
        let theft = if joins { 0 } else { self.layout.hold_of_edge(host, host_wire) };
        if self.gives_up(self.layout.hold_of_edge(guest, guest_wire) + theft, unit, 5) {
            return None;
        }

        thread.pairs.clear();
        thread.offers.clear();
        (thread.matched, thread.owed) = (0, 0);
        thread.values = (together && joins).then_some([host_seat.value, guest_seat.value]);
        // The targets go first: their group is the wider, so it decides the guests' value.
        let joins_target = joins && is_shared || !is_loop && self.may_join(thread, host_wire.state);
        self.add_pair(thread, host_wire.state, guest_wire.state, !joins_target)?;
        if !is_loop {
            self.add_pair(thread, host, guest, !joins)?;
        }
        (!self.gives_up(-self.plan.estimate - thread.owed, 2 * unit, 2)).then_some(())
    }

    fn grow(&mut self, thread: &mut Thread) {
        let mut losing_steps = 0;
        loop {
            if thread.matched > 0 {
                self.plan.checkpoint();
            }
            if losing_steps == PATIENCE {
                return;
            }
            let before = self.plan.estimate;
            let grown = if let Some(offer) = self.take_offer(thread) {
                self.add_pair(thread, offer.host, offer.guest, offer.fresh).is_some()
            } else if let Some(stranded) = self.plan.stranded.pop() {
                self.rescue(stranded)
            } else {
                return;
            };
            if grown {
                losing_steps = if self.plan.estimate >= before { 0 } else { losing_steps + 1 };
            }
        }
    }

    /// The most promising offer. One that promises a loss waits until no state is stranded.
    fn take_offer(&mut self, thread: &mut Thread) -> Option<Offer> {
        self.plan.work += 1 + thread.offers.len() as u64 / 2;
        let bar = if self.plan.stranded.is_empty() { self.least * PROMISE_SCALE } else { 0 };
        let best = thread.offers.iter().enumerate().max_by_key(|(_, offer)| offer.promise);
        let (at, _) = best.filter(|(_, offer)| offer.promise > bar)?;
        let offer = thread.offers.swap_remove(at);
        thread.offers.drain(..thread.offers.len().saturating_sub(MOST_OFFERS));
        Some(offer)
    }
}
