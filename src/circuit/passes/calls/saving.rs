//! Estimates what a call saves: the price of its nodes, less its share of the procedure's nodes,
//! its guard and its guarded exits.
//!
//! The `paths` pass runs later and decides the true price of a node. A node deep in a path costs
//! next to nothing there, so each node is priced by its place in its path.

use super::bodies::{Body, Fingerprint};
use crate::circuit::costs::Costs;
use crate::circuit::graph::{ALWAYS, Bound, Exit, Network, Node, NodeId, Trigger};
use crate::circuit::tuning::calls::{CHEAP_DEPTH, DEPTH_PER_LUT, LEAST_SAVING, TRIGGER_PRICE};

pub(super) struct Estimator<'a> {
    network: &'a Network,
    exits: &'a [Vec<Exit>],
    costs: Costs,
    places: Vec<Place>,
}

/// Where a node lies in its path.
#[derive(Clone, Copy, Default)]
struct Place {
    /// The steps from the start of the path. It is 0 for a node that has a signal of its own.
    depth: u32,
    /// Whether the path starts at [`ALWAYS`], which needs no delay line.
    is_from_always: bool,
}

impl Place {
    const ALWAYS: Self = Self { depth: 0, is_from_always: true };

    /// The place of `node`, if its first input comes from this place.
    fn next(self, node: &Node) -> Self {
        let depth = self.depth + 1;
        if node.has_fixed_delay() { Self { depth, ..self } } else { Self::default() }
    }
}

impl<'a> Estimator<'a> {
    pub(super) fn new(network: &'a Network, exits: &'a [Vec<Exit>], costs: Costs) -> Self {
        let mut places = vec![Place::default(); exits.len()];
        let is_inner = |id: NodeId| network[id].has_fixed_delay();
        let starts =
            network.ids().filter(|&id| !is_inner(id) || network[id].inputs[0].source == ALWAYS);
        let mut pending: Vec<_> = starts.map(|id| (id, Place::ALWAYS)).collect();
        while let Some((id, before)) = pending.pop() {
            let place = before.next(&network[id]);
            places[id.index()] = place;
            let onward = exits[id.index()].iter().filter(|exit| is_inner(exit.target));
            pending.extend(onward.map(|exit| (exit.target, place)));
        }
        Self { network, exits, costs, places }
    }

    /// What these calls save if they share one procedure, and no others do.
    pub(super) fn joint_saving(&self, bodies: &[Body]) -> f32 {
        let sum = bodies.iter().map(|body| self.saving(body, |_| bodies.len() as f32)).sum();
        if bodies.len() > 1 { sum } else { 0.0 }
    }

    /// The saving in LUTs. `users` tells how many calls share each procedure node.
    pub(super) fn saving(&self, body: &Body, users: impl Fn(Fingerprint) -> f32) -> f32 {
        let mut places_in_procedure = vec![match body.trigger {
            Trigger::Loop => Place::ALWAYS,
            Trigger::Delimiter { .. } if self.network[body.entry()].repeat.is_none() => {
                Place { depth: 1, ..Place::ALWAYS }
            }
            _ => Place::default(),
        }];
        let mut saving = -self.guard_price(body, &users);
        for (at, &(id, fingerprint)) in body.members.iter().enumerate() {
            let node = &self.network[id];
            if at > 0 {
                let source = body.nodes().position(|other| other == node.inputs[0].source);
                places_in_procedure.push(places_in_procedure[source.unwrap_or(0)].next(node));
            }
            if at > 0 || body.trigger != Trigger::Loop {
                saving += self.node_price(id, self.places[id.index()]);
                saving -= self.node_price(id, places_in_procedure[at]) / users(fingerprint);
            }
        }
        saving - self.exits_price(body, &users) - LEAST_SAVING
    }

    /// The latch, and a share of the trigger. Each edge takes two inputs of a gate: its source and
    /// its class.
    fn guard_price(&self, body: &Body, users: impl Fn(Fingerprint) -> f32) -> f32 {
        let inputs = 2 * self.network[body.entry()].inputs.len();
        let in_trigger = match body.trigger {
            Trigger::Loop => return 0.0,
            Trigger::Delimiter { .. } => 0.0,
            Trigger::Exclusive(_) => inputs as f32 * self.costs.input(),
        };
        let shared = TRIGGER_PRICE / users(Fingerprint::of(body.trigger));
        self.costs.registered_gate(inputs) + in_trigger + shared
    }

    /// How much more the edges out of the body cost once they have a guard.
    fn exits_price(&self, body: &Body, users: impl Fn(Fingerprint) -> f32) -> f32 {
        let mut targets = Vec::new();
        let mut price = 0.0;
        for &(id, fingerprint) in &body.members[usize::from(body.trigger == Trigger::Loop)..] {
            let leaves = |exit: &&Exit| !body.nodes().skip(1).any(|node| node == exit.target);
            for &Exit { target, .. } in self.exits[id.index()].iter().filter(leaves) {
                if targets.contains(&target) {
                    // Several edges to one target are joined inside the procedure, for all callers.
                    price -= self.costs.input() * (1.0 - 1.0 / users(fingerprint));
                    continue;
                }
                targets.push(target);
                price += self.costs.input();
                let is_inner = |id: NodeId| self.places[id.index()].depth > 0;
                let is_last = self.exits[target.index()].is_empty();
                if self.costs.has_shift_registers && is_inner(id) && is_inner(target) && !is_last {
                    // The call ends in the middle of a path, so the guard needs a shift register.
                    price += 1.0;
                }
            }
        }
        price
    }

    /// The part of a node's price that the `paths` pass would not save anyway.
    fn node_price(&self, id: NodeId, Place { depth, is_from_always }: Place) -> f32 {
        let (node, costs) = (&self.network[id], self.costs);
        let repeat = match node.bound() {
            Some(Bound::Exactly(count)) => costs.delay(count),
            Some(Bound::AtLeast(count) | Bound::AtMost(count)) => costs.counter(count),
            Some(Bound::Any) | None => 0.0,
        };
        let own = match (depth, costs.has_shift_registers) {
            (0, _) => costs.registered_gate(2 * self.network.edges_into(id).count()),
            // Each branch needs a tap of its own.
            (_, true) if self.exits[id.index()].len() > 1 => costs.flip_flop,
            (_, true) if is_from_always => 0.0,
            (..=CHEAP_DEPTH, false) if is_from_always => {
                costs.input() + depth as f32 / DEPTH_PER_LUT
            }
            // The delay line of the path's source grows by a flip-flop.
            (..=2, true) | (_, false) => costs.flip_flop,
            // That delay line is a shift register by now, in which one more stage is free.
            (_, true) => 0.0,
        };
        repeat + own
    }
}
