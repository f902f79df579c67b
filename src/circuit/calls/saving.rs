//! Estimates what a call saves, ahead of the words that will settle the true figure.

use super::bodies::{Body, Shape, shape_of};
use crate::automata::StateId;
use crate::circuit::costs::Costs;
use crate::verify::circuit::{ALWAYS, Bound, Class, Network, Node, Trigger};

/// How far into a word from the always-live source its tests are cheap without shift registers.
const CHEAP_POSITIONS: u32 = 10;
/// A call that seems to save less than this is as likely to lose.
const MARGIN: f32 = 0.1;

pub(super) struct Pricer<'a> {
    network: &'a Network,

    costs: Costs,
    successors: Vec<Vec<(StateId, Class)>>,
    positions: Vec<Position>,
}

/// Where a node lies in its word.
#[derive(Clone, Copy, Default)]
struct Position {
    /// 0 for a node with a signal of its own.
    depth: u32,
    /// Whether the word starts at the always-live source, which needs no delay line.
    is_free: bool,
}

impl Position {
    const ROOT: Self = Self { depth: 0, is_free: true };

    fn next(self, node: &Node) -> Self {
        if node.fits_in_a_word() { Self { depth: self.depth + 1, ..self } } else { Self::default() }
    }
}

impl<'a> Pricer<'a> {
    pub(super) fn new(network: &'a Network, costs: Costs) -> Self {
        let successors = network.successors();
        let mut positions = vec![Position::default(); successors.len()];
        let is_start =
            |&id: &StateId| !network[id].fits_in_a_word() || network[id].inputs[0].source == ALWAYS;
        let mut pending: Vec<_> =
            network.ids().filter(is_start).map(|id| (id, Position::ROOT)).collect();
        while let Some((id, before)) = pending.pop() {
            let position = before.next(&network[id]);
            positions[id.index()] = position;
            let onward =
                successors[id.index()].iter().filter(|edge| network[edge.0].fits_in_a_word());
            pending.extend(onward.map(|edge| (edge.0, position)));
        }
        Self { network, costs, successors, positions }
    }

    pub(super) fn successors(&self) -> &[Vec<(StateId, Class)>] {
        &self.successors
    }

    pub(super) fn group_saving(&self, group: &[Body]) -> f32 {
        let sum = group.iter().map(|body| self.saving(body, |_| group.len() as f32)).sum();
        if group.len() > 1 { sum } else { 0.0 }
    }

    /// The saving in LUTs, if `users` calls share each procedure node.
    pub(super) fn saving(&self, body: &Body, users: impl Fn(Shape) -> f32) -> f32 {
        let entry = &self.network[body.entry()];
        let root = match body.trigger {
            Trigger::Loop => Position::ROOT,
            Trigger::Context { .. } if entry.repeat.is_none() => {
                Position { depth: 1, is_free: true }
            }
            _ => Position::default(),
        };
        let mut inside = vec![root];
        let mut saving = -self.guard(body, &users);
        for (at, &(id, shape)) in body.members.iter().enumerate() {
            let node = &self.network[id];
            if at > 0 {
                let source = body.nodes().position(|other| other == node.inputs[0].source);
                inside.push(inside[source.unwrap_or(0)].next(node));
            }
            if at > 0 || body.trigger != Trigger::Loop {
                saving += self.node(id, self.positions[id.index()]);
                saving -= self.node(id, inside[at]) / users(shape);
            }
        }
        saving - self.exits(body, &users) - MARGIN
    }

    /// The latch and a share of the trigger.
    fn guard(&self, body: &Body, users: impl Fn(Shape) -> f32) -> f32 {
        let (costs, inputs) = (self.costs, self.network[body.entry()].inputs.len());
        let own = match body.trigger {
            Trigger::Loop => return 0.0,
            Trigger::Context { .. } => 0.0,
            Trigger::Group(_) => 2.0 * inputs as f32 * costs.input(),
        };
        costs.registered_gate(2 * inputs) + own + 1.5 / users(shape_of(body.trigger))
    }

    /// What the edges out of the body cost more than before.
    fn exits(&self, body: &Body, users: impl Fn(Shape) -> f32) -> f32 {
        let mut targets = Vec::new();
        let mut cost = 0.0;
        for &(id, shape) in &body.members[usize::from(body.trigger == Trigger::Loop)..] {
            let leaves =
                |edge: &&(StateId, Class)| !body.nodes().skip(1).any(|node| node == edge.0);
            for &(target, _) in self.successors[id.index()].iter().filter(leaves) {
                if targets.contains(&target) {
                    // Edges to one target are joined inside the procedure.
                    cost -= self.costs.input() * (1.0 - 1.0 / users(shape));
                    continue;
                }
                targets.push(target);
                cost += self.costs.input();
                let goes_on = |id: StateId| self.positions[id.index()].depth > 0;
                let is_last = self.successors[target.index()].is_empty();
                if self.costs.has_shift_registers && goes_on(id) && goes_on(target) && !is_last {
                    // The guard needs the delay line that the source had.
                    cost += 1.0;
                }
            }
        }
        cost
    }

    /// What a node costs that sharing among words will not save anyway.
    fn node(&self, id: StateId, Position { depth, is_free }: Position) -> f32 {
        let (node, costs) = (&self.network[id], self.costs);
        let branches = self.successors[id.index()].len() > 1;
        let repeat = match node.repeat.map(|repeat| repeat.bound) {
            Some(Bound::Exactly(count)) => costs.delay(count),
            Some(Bound::AtLeast(count) | Bound::AtMost(count)) => costs.counter(count),
            Some(Bound::Any) | None => 0.0,
        };
        repeat
            + match depth {
                0 => costs
                    .registered_gate(2 * (node.inputs.len() + usize::from(node.repeat.is_some()))),
                // Each branch needs a tap of its own.
                _ if branches && costs.has_shift_registers => costs.flip_flop,
                _ if is_free && costs.has_shift_registers => 0.0,
                _ if is_free && depth <= CHEAP_POSITIONS => costs.input() + depth as f32 / 50.0,
                // The source's delay line grows by a stage.
                _ if depth <= 2 || !costs.has_shift_registers => costs.flip_flop,
                _ => 0.0,
            }
    }
}
