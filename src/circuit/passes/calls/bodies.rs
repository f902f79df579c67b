//! Grows the largest body that each entry and trigger allow.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::base::Cancel;
use crate::circuit::costs::Costs;
use crate::circuit::graph::{ALWAYS, BeatSet, Call, Exit, Input, Network, NodeId, Trigger};
use crate::circuit::proof::{suits_delimiter, suits_loop};
use crate::circuit::tuning::calls::{
    MOST_ENTRIES, MOST_NODES, MOST_NODES_IN_FLIP_FLOPS, MOST_SMALLER_BODIES,
};

/// A hash of a procedure node's edges, and of those of all nodes before it, back to the trigger.
/// Calls will share the nodes whose fingerprints are equal. A collision only spoils an estimate,
/// or gives a proposal that the proof refuses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Fingerprint(u64);

impl Fingerprint {
    pub(super) fn of(parts: impl Hash) -> Self {
        Self(BuildHasherDefault::<DefaultHasher>::new().hash_one(parts))
    }
}

/// A proposed call.
#[derive(Clone, Debug)]
pub(super) struct Body {
    pub(super) trigger: Trigger,
    /// The entry comes first, and each other node after the sources of its inputs.
    pub(super) members: Vec<(NodeId, Fingerprint)>,
}

/// How many bodies would use each procedure node, and each trigger.
pub(super) struct Users(FxHashMap<Fingerprint, u32>);

impl Users {
    pub(super) fn among<'a>(bodies: impl IntoIterator<Item = &'a Body>) -> Self {
        let mut users = FxHashMap::default();
        for body in bodies {
            for used in body.fingerprints().into_iter().chain([Fingerprint::of(body.trigger)]) {
                *users.entry(used).or_default() += 1;
            }
        }
        Self(users)
    }

    pub(super) fn of(&self, fingerprint: Fingerprint) -> u32 {
        self.0.get(&fingerprint).copied().unwrap_or(0)
    }
}

impl Body {
    pub(super) fn entry(&self) -> NodeId {
        self.members[0].0
    }

    pub(super) fn nodes(&self) -> impl Iterator<Item = NodeId> + '_ {
        self.members.iter().map(|&(node, _)| node)
    }

    /// The fingerprints of its nodes, sorted and without repeats.
    pub(super) fn fingerprints(&self) -> Vec<Fingerprint> {
        let mut fingerprints: Vec<_> = self.members.iter().map(|&(_, it)| it).collect();
        fingerprints.sort_unstable();
        fingerprints.dedup();
        fingerprints
    }

    /// The whole body, and then smaller ones that leave out the nodes with the fewest users. A node
    /// has no more users than its sources have, so what is left is always a body too.
    pub(super) fn parts<'a>(&'a self, users: &'a Users) -> impl Iterator<Item = Self> + 'a {
        let mut counts: Vec<u32> = self.members.iter().map(|&(_, it)| users.of(it)).collect();
        counts.sort_unstable();
        counts.dedup();
        counts.into_iter().take(1 + MOST_SMALLER_BODIES).map(move |least| {
            let shared = self.members.iter().filter(|&&(_, it)| users.of(it) >= least);
            Self { trigger: self.trigger, members: shared.copied().collect() }
        })
    }

    pub(super) fn to_call(&self) -> Call {
        Call { entry: self.entry(), body: self.nodes().skip(1).collect(), trigger: self.trigger }
    }
}

/// The largest body for each entry and each trigger that could suit it, if it has a `saving`. Every
/// [`Trigger::Exclusive`] has the number 0 here; `exclusive` gives the real ones.
///
/// Nearly every node can be an entry, so each node lies in dozens of these bodies. A large network
/// cannot afford that, and gets the bodies of [`end_to_end`] instead.
pub(super) fn largest(
    network: &Network,
    exits: &[Vec<Exit>],
    costs: Costs,
    saving: impl Fn(&Body) -> f32,
    cancel: &Cancel,
) -> Vec<Body> {
    let entries: Vec<_> = network.ids().filter(|id| !exits[id.index()].is_empty()).collect();
    if entries.len() > MOST_ENTRIES {
        return end_to_end(network, exits, costs, saving, cancel);
    }
    let grower = Grower::new(network, exits, MOST_NODES);
    let entries = entries.into_iter().take_while(|_| !cancel.is_cancelled());
    entries.flat_map(|entry| grower.bodies(entry)).filter(|body| saving(body) > 0.0).collect()
}

/// Like [`largest`], but follows the paths from their starts, and tries no entry inside a path that
/// an earlier body holds already. So along a path, each body starts where the one before it ends.
fn end_to_end(
    network: &Network,
    exits: &[Vec<Exit>],
    costs: Costs,
    saving: impl Fn(&Body) -> f32,
    cancel: &Cancel,
) -> Vec<Body> {
    let most_nodes = if costs.has_shift_registers { MOST_NODES } else { MOST_NODES_IN_FLIP_FLOPS };
    let grower = Grower::new(network, exits, most_nodes);
    let is_inner =
        |id: NodeId| network[id].has_fixed_delay() && network[id].inputs[0].source != ALWAYS;
    let (mut is_held, mut bodies) = (vec![false; exits.len()], Vec::new());
    let mut pending: Vec<_> = network.ids().filter(|&id| !is_inner(id)).collect();
    while let Some(entry) = pending.pop().filter(|_| !cancel.is_cancelled()) {
        let onward = &exits[entry.index()];
        pending.extend(onward.iter().map(|exit| exit.target).filter(|&id| is_inner(id)));
        if onward.is_empty() || is_inner(entry) && is_held[entry.index()] {
            continue;
        }
        for body in grower.bodies(entry).filter(|body| saving(body) > 0.0) {
            // An exclusive call needs others like it, so it is too uncertain to keep out other calls.
            if !matches!(body.trigger, Trigger::Exclusive(_)) {
                body.nodes().for_each(|id| is_held[id.index()] = true);
            }
            bodies.push(body);
        }
    }
    bodies
}

struct Grower<'a> {
    network: &'a Network,
    exits: &'a [Vec<Exit>],
    is_output: Vec<bool>,
    most_nodes: usize,
}

impl<'a> Grower<'a> {
    fn new(network: &'a Network, exits: &'a [Vec<Exit>], most_nodes: usize) -> Self {
        Self { network, exits, is_output: network.output_marks(), most_nodes }
    }

    fn bodies(&self, entry: NodeId) -> impl Iterator<Item = Body> {
        self.triggers(entry).into_iter().filter_map(move |trigger| self.grow(entry, trigger))
    }

    fn triggers(&self, entry: NodeId) -> Vec<Trigger> {
        let node = &self.network[entry];
        let mut triggers = Vec::from_iter(node.self_loop().map(|_| Trigger::Loop));
        // A node that only `ALWAYS` enters has no caller that a latch could remember.
        if node.inputs.iter().all(|it| it.source == ALWAYS) || self.is_inside_a_repeat(entry) {
            return triggers;
        }
        let on = node.entry_class();
        triggers.extend([Trigger::Exclusive(0), Trigger::Delimiter { previous: BeatSet::ALL, on }]);
        // An entry that repeats on the class that enters it, as `\s+` does, would fire that
        // delimiter on each of its beats. So the first beat of such a stretch is offered as one too.
        let follows_on = |input: &Input| self.network.last_class(input.source).intersects(on);
        if node.repeat.is_some_and(|it| it.class.intersects(on))
            && !node.inputs.iter().any(follows_on)
        {
            triggers.push(Trigger::Delimiter { previous: !on, on });
        }
        triggers
    }

    /// Whether the last three edges that lead to this node form a path on one class. A call from
    /// here would do no better than one from the start of that path.
    fn is_inside_a_repeat(&self, id: NodeId) -> bool {
        let edge_before = |&input: &Input| {
            let source = (input.source != ALWAYS).then(|| &self.network[input.source])?;
            let is_same = source.has_fixed_delay() && source.inputs[0].class == input.class;
            (is_same && self.exits[input.source.index()].len() == 1).then(|| source.inputs[0])
        };
        let node = &self.network[id];
        node.has_fixed_delay()
            && std::iter::successors(Some(node.inputs[0]), edge_before).nth(2).is_some()
    }

    /// Whether the proof will allow `node` in a call at `entry`.
    fn suits(&self, entry: NodeId, trigger: Trigger, node: NodeId) -> bool {
        match trigger {
            Trigger::Loop => node == entry || suits_loop(self.network, entry, node),
            Trigger::Delimiter { previous, on } => {
                let from_outside = if node == entry { self.network[entry].inputs.len() } else { 0 };
                let mut inner = self.network.edges_into(node).skip(from_outside);
                inner.all(|edge| suits_delimiter(self.network, previous, on, entry, edge))
            }
            Trigger::Exclusive(_) => true,
        }
    }

    /// Adds nodes breadth first, each as soon as the sources of all its inputs are in the body.
    fn grow(&self, entry: NodeId, trigger: Trigger) -> Option<Body> {
        self.suits(entry, trigger, entry).then_some(())?;
        let repeat = self.network[entry].repeat.filter(|_| trigger != Trigger::Loop);
        let mut members = vec![(entry, Fingerprint::of((trigger, repeat)))];
        let mut done = 0;
        while let Some(&(source, _)) = members.get(done) {
            done += 1;
            for &Exit { target, .. } in &self.exits[source.index()] {
                let member = |id| members.iter().find(|it| it.0 == id).map(|&(_, it)| it);
                if members.len() == self.most_nodes
                    || self.is_output[target.index()]
                    || member(target).is_some()
                {
                    continue;
                }
                let node = &self.network[target];
                let inputs = node.inputs.iter().map(|it| Some((member(it.source)?, it.class)));
                if let Some(mut inputs) = inputs.collect::<Option<SmallVec<[_; 2]>>>()
                    && self.suits(entry, trigger, target)
                {
                    inputs.sort_unstable();
                    members.push((target, Fingerprint::of((inputs, node.repeat))));
                }
            }
        }
        Some(Body { trigger, members })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::circuit::graph::Node;
    use crate::circuit::options::CircuitTarget;

    #[test]
    fn bodies_that_are_laid_end_to_end_hold_each_node_of_a_path_once() {
        let (mut network, mut source) = (Network::default(), ALWAYS);
        for byte in 0..100 {
            let class = crate::automata::ByteSet::single(byte).into();
            source = network.add(Node::new([Input::new(source, class)], None));
        }
        network.outputs.push(source);
        let (exits, costs) = (network.exits(), Costs::of(CircuitTarget::Generic));
        let saving = |body: &Body| f32::from(matches!(body.trigger, Trigger::Delimiter { .. }));
        let bodies = end_to_end(&network, &exits, costs, saving, &Cancel::new());
        // The first node has no caller to remember, and the last is the output.
        assert!(bodies.iter().flat_map(Body::nodes).eq((1..99).map(NodeId)));
        assert_eq!(bodies.len(), 98_usize.div_ceil(MOST_NODES_IN_FLIP_FLOPS));
        assert_eq!(largest(&network, &exits, costs, saving, &Cancel::new()).len(), 98);
    }
}
