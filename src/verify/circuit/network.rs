//! An NFA as a circuit runs it: one endless stream of beats, in which payloads follow each other.
//!
//! Anchors become ordinary edges. `^a$` is three nodes in a row:
//!
//! ```text
//! ALWAYS --end or gap--> start --a--> seen --end--> output
//! ```
//!
//! No other edge takes an end or a gap, so nothing lives on from one payload into the next.

use rustc_hash::FxHashMap;

use super::class::Class;
use crate::automata::paths::always_live;
use crate::automata::{Alphabet, Edge, Nfa, StateId, SymbolSet, Tag};
use crate::base::Error;
use crate::base::limits::Limit;

/// The source that is live after every beat. It stands for each state that always is.
pub(crate) const ALWAYS: StateId = StateId(u32::MAX);

const EDGES: Limit = Limit { what: "edges for a circuit", most: 2_000_000 };

/// An edge, seen from its target. It is taken on a beat in `class` if `source` and `guard` were live.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Input {
    pub(crate) source: StateId,
    pub(crate) guard: Option<StateId>,
    pub(crate) class: Class,
}

/// How many beats of a repeat may have passed since its node was entered.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Bound {
    /// A plain self-loop.
    Any,
    Exactly(u32),
    AtLeast(u32),
    AtMost(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Repeat {
    pub(crate) class: Class,
    pub(crate) bound: Bound,
}

/// A bit that is live after some beats. One without inputs never is.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Node {
    /// Ascending, with one for each source and guard.
    pub(crate) inputs: Vec<Input>,
    pub(crate) repeat: Option<Repeat>,
    /// Makes the node a latch: it follows its inputs on the beats after which this other node is
    /// live, and holds its value on the rest.
    pub(crate) trigger: Option<StateId>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Network {
    pub(crate) nodes: Vec<Node>,
    /// A node for each rule, and a last one if the automaton has accepting states. The rule matches
    /// a payload if the node is live after any of its beats. No edge leaves these nodes.
    pub(crate) outputs: Vec<StateId>,
}

impl Input {
    pub(crate) fn new(source: StateId, class: Class) -> Self {
        Self { source, guard: None, class }
    }
}

impl Node {
    /// Joins the inputs that differ only in their class.
    pub(crate) fn new(mut inputs: Vec<Input>, repeat: Option<Repeat>) -> Self {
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

    /// The beats on which an input is taken.
    pub(crate) fn entry_class(&self) -> Class {
        self.inputs.iter().fold(Class::NONE, |all, input| all | input.class)
    }

    /// Whether it is live only a fixed time after its one source was.
    pub(crate) fn fits_in_a_word(&self) -> bool {
        let is_fixed = self.repeat.is_none_or(|repeat| matches!(repeat.bound, Bound::Exactly(_)));
        self.inputs.len() == 1 && is_fixed && self.trigger.is_none()
    }
}

impl Network {
    /// State `i` becomes node `i`. Refuses an automaton that is not over bytes.
    ///
    /// Unreachable states get no inputs, so every way back along inputs comes to [`ALWAYS`].
    pub(crate) fn new(nfa: &Nfa) -> Result<Self, Error> {
        let classes = Self::classes(nfa)?;
        let mut is_initial = vec![false; nfa.state_count()];
        nfa.initial().iter().for_each(|state| is_initial[state.index()] = true);
        let loop_of = |state| nfa.label_between(state, state).map(|label| classes[label.index()]);
        let is_always_live = always_live(nfa, &SymbolSet::from_ranges([(0, 255)]));
        let source = |state: StateId| if is_always_live[state.index()] { ALWAYS } else { state };
        let is_reachable = &nfa.reachable();
        let inputs = |state: StateId| {
            let is_input =
                move |edge: &&Edge| edge.state != state && is_reachable[edge.state.index()];
            let edges = nfa.predecessors(state).iter().filter(is_input);
            edges.map(|edge| Input::new(source(edge.state), classes[edge.label.index()]))
        };

        let mut network = Self::default();
        let mut tagged = vec![Vec::new(); nfa.rules().len()];
        for state in nfa.states() {
            let start = is_initial[state.index()].then_some(Input::new(ALWAYS, Class::BOUNDARY));
            let repeat = loop_of(state).map(|class| Repeat { class, bound: Bound::Any });
            network.nodes.push(Node::new(inputs(state).chain(start).collect(), repeat));
            for &tag in nfa.tags(state) {
                let (bit, at_end) = match tag {
                    Tag::Match(rule) => (rule.index(), false),
                    Tag::MatchAtEnd(rule) => (rule.index(), true),
                    Tag::Final => (nfa.rules().len(), true),
                };
                tagged.resize(tagged.len().max(bit + 1), Vec::new());
                tagged[bit].push((state, at_end));
            }
        }

        let (mut outputs, mut edges) = (FxHashMap::default(), nfa.edge_count());
        for states in &tagged {
            if !outputs.contains_key(states) {
                let mut all = Vec::new();
                for &(state, at_end) in states {
                    match (at_end, is_initial[state.index()]) {
                        (true, _) => all.push(Input::new(source(state), Class::END)),
                        (false, true) => all.push(Input::new(ALWAYS, Class::END)),
                        (false, false) => all.extend(inputs(state)),
                    }
                }
                edges += all.len();
                EDGES.check(edges)?;
                outputs.insert(states, network.add(Node::new(all, None)));
            }
            network.outputs.push(outputs[states]);
        }
        Ok(network.trimmed())
    }

    /// The class of each label, or why no circuit can be made of `nfa`.
    pub(crate) fn classes(nfa: &Nfa) -> Result<Vec<Class>, Error> {
        let refusal = |cause: &str| {
            Error::Unsupported(format!("a circuit reads bytes, but this automaton {cause}"))
        };
        match nfa.alphabet() {
            Alphabet::Numeric => {}
            Alphabet::Bits(_) => return Err(refusal("reads bit vectors")),
            Alphabet::Named(names) if names.is_empty() => {}
            Alphabet::Named(_) => {
                return Err(refusal("has named symbols; number them from 0 to 255"));
            }
        }
        EDGES.check(nfa.edge_count())?;
        let classes = nfa.labels().sets().iter().map(Class::of_bytes);
        classes.collect::<Option<_>>().ok_or_else(|| refusal("has symbols above 255"))
    }

    pub(crate) fn ids(&self) -> impl Iterator<Item = StateId> + use<> {
        (0..self.nodes.len()).map(StateId::new)
    }

    /// The inputs of a node, and its repeat as an edge from itself.
    pub(crate) fn edges_into(&self, id: StateId) -> impl Iterator<Item = Input> + Clone + '_ {
        let repeat = self[id].repeat.map(|repeat| Input::new(id, repeat.class));
        self[id].inputs.iter().copied().chain(repeat)
    }

    /// The beats after which a node may be live.
    pub(crate) fn last_class(&self, id: StateId) -> Class {
        if id == ALWAYS {
            return Class::ALL;
        }
        self.edges_into(id).fold(Class::NONE, |all, edge| all | edge.class)
    }

    /// For each node, the targets and classes of the edges that leave it, by target.
    pub(crate) fn successors(&self) -> Vec<Vec<(StateId, Class)>> {
        let mut successors = vec![Vec::new(); self.nodes.len()];
        for target in self.ids() {
            for input in self[target].inputs.iter().filter(|input| input.source != ALWAYS) {
                successors[input.source.index()].push((target, input.class));
            }
        }
        successors
    }

    /// For each node, whether it is an output.
    pub(crate) fn output_marks(&self) -> Vec<bool> {
        let mut marks = vec![false; self.nodes.len()];
        self.outputs.iter().for_each(|output| marks[output.index()] = true);
        marks
    }

    pub(super) fn add(&mut self, node: Node) -> StateId {
        self.nodes.push(node);
        StateId::new(self.nodes.len() - 1)
    }

    /// Empties the nodes on which no output depends.
    pub(super) fn trimmed(mut self) -> Self {
        let mut nodes = vec![Node::default(); self.nodes.len()];
        let mut pending = self.outputs.clone();
        while let Some(id) = pending.pop() {
            if id != ALWAYS && !self[id].inputs.is_empty() {
                let node = std::mem::take(&mut self.nodes[id.index()]);
                pending.extend(node.inputs.iter().map(|input| input.source));
                pending.extend(node.inputs.iter().filter_map(|input| input.guard));
                pending.extend(node.trigger);
                nodes[id.index()] = node;
            }
        }
        Self { nodes, ..self }
    }
}

impl std::ops::Index<StateId> for Network {
    type Output = Node;

    fn index(&self, id: StateId) -> &Node {
        &self.nodes[id.index()]
    }
}
