//! An automaton as a circuit runs it. After each beat, every node is either live or not.
//!
//! A plain node is live if one of its inputs was taken on that beat, like a state of an NFA. Three
//! additions let one node stand for many states: a [`Repeat`], a guard on an [`Input`], and a
//! trigger, which makes the node a latch.

use std::fmt;

use super::BeatSet;
use crate::automata::index_type;

index_type! {
    /// A position in [`Network::nodes`], or [`ALWAYS`].
    NodeId
}

/// A source that is live after every beat. It stands for all states that always are.
pub(crate) const ALWAYS: NodeId = NodeId(u32::MAX);

/// An edge, seen from its target. It is taken on a beat in `class` if `source` was live after the
/// beat before, and `guard` was too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Input {
    pub(crate) source: NodeId,
    pub(crate) guard: Option<NodeId>,
    pub(crate) class: BeatSet,
}

/// An edge, seen from its source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Exit {
    pub(crate) target: NodeId,
    pub(crate) class: BeatSet,
}

/// A node with a repeat is live if one of its inputs was taken some beats ago, all beats since then
/// were in `class`, and their number is within `bound`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Repeat {
    pub(crate) class: BeatSet,
    pub(crate) bound: Bound,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Bound {
    /// Any number, so the repeat is a plain self-loop.
    Any,
    Exactly(u32),
    AtLeast(u32),
    AtMost(u32),
}

/// A node without inputs is never live. Passes leave such nodes behind, so that ids do not change.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Node {
    /// Sorted, with at most one input for each pair of source and guard.
    pub(crate) inputs: Vec<Input>,
    pub(crate) repeat: Option<Repeat>,
    /// Makes this node a *latch*. On a beat that makes the trigger live, the latch becomes live or
    /// not as its inputs say. On every other beat it keeps its value.
    pub(crate) trigger: Option<NodeId>,
}

#[derive(Clone, Default)]
pub(crate) struct Network {
    pub(crate) nodes: Vec<Node>,
    /// A node for each rule, and a last one if the automaton has accepting states. A rule matches
    /// a payload if its node is live after any beat of the payload. No edge leaves these nodes.
    pub(crate) outputs: Vec<NodeId>,
}

impl Input {
    pub(crate) fn new(source: NodeId, class: BeatSet) -> Self {
        Self { source, guard: None, class }
    }
}

impl Node {
    /// Inputs that differ only in their class are joined into one.
    pub(crate) fn new(inputs: impl IntoIterator<Item = Input>, repeat: Option<Repeat>) -> Self {
        let mut inputs: Vec<Input> = inputs.into_iter().collect();
        inputs.sort_unstable();
        inputs.dedup_by(|next, kept| {
            let joins = (next.source, next.guard) == (kept.source, kept.guard);
            if joins {
                kept.class = kept.class | next.class;
            }
            joins
        });
        Self { inputs, repeat, trigger: None }
    }

    pub(crate) fn bound(&self) -> Option<Bound> {
        self.repeat.map(|repeat| repeat.bound)
    }

    /// The class of its repeat, if that is a plain self-loop.
    pub(crate) fn self_loop(&self) -> Option<BeatSet> {
        self.repeat.filter(|repeat| repeat.bound == Bound::Any).map(|repeat| repeat.class)
    }

    /// The beats on which one of its inputs may be taken.
    pub(crate) fn entry_class(&self) -> BeatSet {
        self.inputs.iter().fold(BeatSet::NONE, |all, input| all | input.class)
    }

    /// Whether it has one source, and can be live only a fixed number of beats after that source.
    /// Such a node needs no flip-flop of its own, because it can be computed from delayed signals.
    pub(crate) fn has_fixed_delay(&self) -> bool {
        let is_fixed = matches!(self.bound(), None | Some(Bound::Exactly(_)));
        self.inputs.len() == 1 && is_fixed && self.trigger.is_none()
    }

    /// The nodes that it reads as guards or as its trigger.
    pub(crate) fn controls(&self) -> impl Iterator<Item = NodeId> {
        self.inputs.iter().filter_map(|input| input.guard).chain(self.trigger)
    }
}

impl Network {
    pub(crate) fn ids(&self) -> impl Iterator<Item = NodeId> + use<> {
        (0..self.nodes.len()).map(NodeId::new)
    }

    /// The inputs of a node, and then its repeat as an edge from the node to itself.
    pub(crate) fn edges_into(&self, id: NodeId) -> impl Iterator<Item = Input> + Clone + '_ {
        let repeat = self[id].repeat.map(|repeat| Input::new(id, repeat.class));
        self[id].inputs.iter().copied().chain(repeat)
    }

    /// The beats after which a node may be live.
    pub(crate) fn last_class(&self, id: NodeId) -> BeatSet {
        if id == ALWAYS {
            return BeatSet::ALL;
        }
        self.edges_into(id).fold(BeatSet::NONE, |all, edge| all | edge.class)
    }

    /// For each node, the edges that leave it, sorted by their targets.
    pub(crate) fn exits(&self) -> Vec<Vec<Exit>> {
        let mut exits = vec![Vec::new(); self.nodes.len()];
        for target in self.ids() {
            for input in self[target].inputs.iter().filter(|input| input.source != ALWAYS) {
                exits[input.source.index()].push(Exit { target, class: input.class });
            }
        }
        exits
    }

    /// For each node, whether it is an output.
    pub(crate) fn output_marks(&self) -> Vec<bool> {
        let mut marks = vec![false; self.nodes.len()];
        self.outputs.iter().for_each(|output| marks[output.index()] = true);
        marks
    }

    pub(crate) fn add(&mut self, node: Node) -> NodeId {
        self.nodes.push(node);
        NodeId::new(self.nodes.len() - 1)
    }

    /// Replaces every input, and empties the nodes that are then no longer needed.
    pub(crate) fn with_inputs(mut self, replace: impl Fn(Input) -> Input) -> Self {
        for node in &mut self.nodes {
            node.inputs = Node::new(node.inputs.iter().copied().map(&replace), None).inputs;
        }
        self.trimmed()
    }

    /// Empties the nodes on which no output depends.
    pub(super) fn trimmed(mut self) -> Self {
        let mut nodes = vec![Node::default(); self.nodes.len()];
        let mut pending = self.outputs.clone();
        while let Some(id) = pending.pop() {
            if id != ALWAYS && !self[id].inputs.is_empty() {
                let node = std::mem::take(&mut self.nodes[id.index()]);
                pending.extend(node.inputs.iter().map(|input| input.source).chain(node.controls()));
                nodes[id.index()] = node;
            }
        }
        Self { nodes, ..self }
    }

    /// A node as text, such as `node 7 (from 2 on 61, if 5; repeats 30-39, AtMost(8))`.
    pub(crate) fn describe(&self, id: NodeId) -> String {
        let node = &self[id];
        let input = |&Input { source, guard, class }: &Input| {
            let source = if source == ALWAYS { "ALWAYS".into() } else { source.0.to_string() };
            let guard = guard.map(|guard| format!(", if {}", guard.0)).unwrap_or_default();
            format!("from {source} on {class:?}{guard}")
        };
        let mut parts: Vec<String> = node.inputs.iter().map(input).collect();
        parts.extend(node.repeat.map(|it| format!("repeats {:?}, {:?}", it.class, it.bound)));
        parts.extend(node.trigger.map(|trigger| format!("loaded by {}", trigger.0)));
        format!("node {} ({})", id.0, parts.join("; "))
    }
}

impl fmt::Debug for Network {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "outputs {:?}", self.outputs)?;
        let mut used = self.ids().filter(|&id| !self[id].inputs.is_empty());
        used.try_for_each(|id| writeln!(out, "{}", self.describe(id)))
    }
}

impl std::ops::Index<NodeId> for Network {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.index()]
    }
}
