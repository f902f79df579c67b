//! Grows the largest body that each entry and trigger allow.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};

use rustc_hash::FxHashMap;

use crate::automata::StateId;
use crate::verify::circuit::{
    ALWAYS, Bound, Call, Class, Input, Network, Trigger, suits_context, suits_loop,
};

const MOST_NODES: usize = 40;
/// How many smaller bodies are tried beside the largest.
const MOST_PARTS: usize = 3;

/// A hash of a procedure node and all before it. Calls share the nodes whose shapes are equal.
pub(super) type Shape = u64;

pub(super) fn shape_of(parts: impl Hash) -> Shape {
    BuildHasherDefault::<DefaultHasher>::new().hash_one(parts)
}

#[derive(Clone, Debug)]
pub(super) struct Body {
    pub(super) trigger: Trigger,
    /// The entry first, and each other node after its sources.
    pub(super) members: Vec<(StateId, Shape)>,
}

/// How many bodies hold each shape.
pub(super) struct Users(FxHashMap<Shape, u32>);

impl Users {
    pub(super) fn among<'a>(bodies: impl IntoIterator<Item = &'a Body>) -> Self {
        let mut users = FxHashMap::default();
        for body in bodies {
            for shape in body.shapes().into_iter().chain([shape_of(body.trigger)]) {
                *users.entry(shape).or_default() += 1;
            }
        }
        Self(users)
    }

    pub(super) fn of(&self, shape: Shape) -> u32 {
        self.0.get(&shape).copied().unwrap_or(0)
    }
}

impl Body {
    pub(super) fn entry(&self) -> StateId {
        self.members[0].0
    }

    pub(super) fn nodes(&self) -> impl Iterator<Item = StateId> + '_ {
        self.members.iter().map(|member| member.0)
    }

    /// The distinct shapes, ascending.
    pub(super) fn shapes(&self) -> Vec<Shape> {
        let mut shapes: Vec<_> = self.members.iter().map(|member| member.1).collect();
        shapes.sort_unstable();
        shapes.dedup();
        shapes
    }

    /// The body, and then its beginnings that more and more others share. A node has no more users
    /// than its sources, so each part is a body too.
    pub(super) fn parts<'a>(&'a self, users: &'a Users) -> impl Iterator<Item = Self> + 'a {
        let mut levels: Vec<u32> = self.members.iter().map(|member| users.of(member.1)).collect();
        levels.sort_unstable();
        levels.dedup();
        levels.into_iter().take(1 + MOST_PARTS).map(move |least| {
            let shared = self.members.iter().filter(|member| users.of(member.1) >= least);
            Self { trigger: self.trigger, members: shared.copied().collect() }
        })
    }

    pub(super) fn to_call(&self) -> Call {
        Call { entry: self.entry(), body: self.nodes().skip(1).collect(), trigger: self.trigger }
    }
}

/// Bodies for a group carry the number 0 until they have one.
pub(super) fn largest<'a>(
    network: &'a Network,
    successors: &'a [Vec<(StateId, Class)>],
) -> impl Iterator<Item = Body> + 'a {
    let grower = Grower { network, successors, is_output: network.output_marks() };
    network.ids().filter(|id| !successors[id.index()].is_empty()).flat_map(move |entry| {
        let triggers = grower.triggers(entry).into_iter();
        triggers.filter_map(|trigger| grower.grow(entry, trigger)).collect::<Vec<_>>()
    })
}

struct Grower<'a> {
    network: &'a Network,
    successors: &'a [Vec<(StateId, Class)>],
    is_output: Vec<bool>,
}

impl Grower<'_> {
    fn triggers(&self, entry: StateId) -> Vec<Trigger> {
        let node = &self.network[entry];
        let mut triggers = Vec::new();
        if node.repeat.is_some_and(|repeat| repeat.bound == Bound::Any) {
            triggers.push(Trigger::Loop);
        }
        if node.inputs.iter().all(|input| input.source == ALWAYS) || self.is_inside_a_run(entry) {
            return triggers;
        }
        let on = node.entry_class();
        let sources = node.inputs.iter().map(|input| self.network.last_class(input.source));
        let before = sources.fold(Class::NONE, |all, class| all | class);
        triggers.extend([Trigger::Group(0), Trigger::Context { before: Class::ALL, on }]);
        // A loop on the class that enters it is started by the first beat of a streak.
        if node.repeat.is_some_and(|repeat| repeat.class.meets(on)) && !before.meets(on) {
            triggers.push(Trigger::Context { before: !on, on });
        }
        triggers
    }

    /// A body that starts here would do as well from the run's start.
    fn is_inside_a_run(&self, id: StateId) -> bool {
        let link = |&input: &Input| {
            let source = (input.source != ALWAYS).then(|| &self.network[input.source])?;
            let is_same = source.fits_in_a_word() && source.inputs[0].class == input.class;
            (is_same && self.successors[input.source.index()].len() == 1).then(|| source.inputs[0])
        };
        let node = &self.network[id];
        node.fits_in_a_word() && std::iter::successors(Some(node.inputs[0]), link).nth(2).is_some()
    }

    fn suits(&self, entry: StateId, trigger: Trigger, node: StateId) -> bool {
        match trigger {
            Trigger::Loop => node == entry || suits_loop(self.network, entry, node),
            Trigger::Context { before, on } => {
                let entries = if node == entry { self.network[entry].inputs.len() } else { 0 };
                let mut inner = self.network.edges_into(node).skip(entries);
                inner.all(|edge| suits_context(self.network, (before, on), entry, edge))
            }
            Trigger::Group(_) => true,
        }
    }

    fn grow(&self, entry: StateId, trigger: Trigger) -> Option<Body> {
        let repeat = self.network[entry].repeat.filter(|_| trigger != Trigger::Loop);
        let mut members = vec![(entry, shape_of((trigger, repeat)))];
        self.suits(entry, trigger, entry).then_some(())?;
        let mut done = 0;
        while let Some(&(source, _)) = members.get(done) {
            done += 1;
            for &(target, _) in &self.successors[source.index()] {
                let shape =
                    |id| members.iter().find(|member| member.0 == id).map(|member| member.1);
                if members.len() == MOST_NODES
                    || self.is_output[target.index()]
                    || shape(target).is_some()
                {
                    continue;
                }
                let node = &self.network[target];
                let inputs =
                    node.inputs.iter().map(|input| Some((shape(input.source)?, input.class)));
                let Some(mut inputs) = inputs.collect::<Option<Vec<_>>>() else { continue };
                if self.suits(entry, trigger, target) {
                    inputs.sort_unstable();
                    members.push((target, shape_of((inputs, node.repeat))));
                }
            }
        }
        Some(Body { trigger, members })
    }
}
