//! Gives an NFA its ε-moves back, so that edges which many states have are stored once.
//!
//! Without ε-moves, every state repeats the edges of all that may come next. In `a*b?(c|d)`, the
//! first state has the edges `a b c d`, and the state after the `b` has `c d`. The second set is
//! part of the first, so the first state can be "a, or b, or whatever the second state does":
//!
//! ```text
//!  a                                  loop a ──> choice ──> step b ──> choice ──> step c ──>
//!  ↻  b      c, d                                  │                    ↑   └───> step d ──>
//!  0 ───> 1 ─────>       becomes                   └────────────────────┘
//!  └─────────────> c, d
//! ```
//!
//! Each distinct pair of a label and a target is one node, and each state is a choice among such
//! nodes. Then choices take in other choices that they include, nodes that are always chosen
//! together get a choice of their own, and loops and counters that may be skipped are recognised.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::tuning::SUBSET_WORK_PER_EDGE;
use crate::automata::{ByteSet, Counted, Rows, Tag, index_type};
use crate::base::{Budget, IndexSet, sorted_set};
use crate::formats::pft::{ClassId, Instruction, Times};

index_type! {
    /// A node of a [`Graph`].
    NodeId
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    /// Goes on at all of these, which are in ascending order.
    Choice(Vec<NodeId>),
    /// Runs a step, loop, counter or end, and goes on at the node.
    Then(Instruction, NodeId),
    /// Reports these rules, which are in ascending order.
    Matches(Vec<u32>),
}

/// Every cycle reads a byte.
pub(super) struct Graph {
    pub(super) nodes: Vec<Node>,
    pub(super) start: NodeId,
    pub(super) classes: Vec<ByteSet>,
}

impl Node {
    pub(super) fn successors(&self) -> &[NodeId] {
        match self {
            Self::Choice(options) => options,
            Self::Then(_, next) => std::slice::from_ref(next),
            Self::Matches(_) => &[],
        }
    }
}

impl Graph {
    /// Without `shares_edges`, each state lists all its edges.
    pub(super) fn new(automaton: &Counted, shares_edges: bool) -> Self {
        let mut graph = Self::of_edges(automaton);
        graph.skip_single_options();
        if shares_edges {
            graph.nest_subsets();
            graph.skip_single_options();
        }
        graph.find_loops();
        graph.skip_single_options();
        graph.find_optional_counters();
        graph.skip_single_options();
        if shares_edges {
            graph.group_companions();
            graph.skip_single_options();
        }
        graph.flatten();
        graph.find_earliest_counters();
        graph
    }

    /// The first nodes are the states, and the next is the choice of an initial state.
    fn of_edges(Counted { nfa, counters }: &Counted) -> Self {
        let mut classes = IndexSet::default();
        let mut class = |bytes| ClassId::new(classes.insert_full(bytes).0);
        let instructions = |label| {
            let (bytes, counters) = counters.split(label);
            let mut all =
                Vec::from_iter((bytes != ByteSet::NONE).then(|| Instruction::Step(class(bytes))));
            for counter in counters {
                let times = if counter.is_exact { Times::Exactly } else { Times::OneTo };
                all.push(Instruction::Count(class(counter.class), times, counter.most));
            }
            all
        };
        let instructions: Vec<_> = nfa.labels().sets().iter().map(instructions).collect();

        let first_shared = nfa.state_count() + 1;
        let mut shared = IndexSet::default();
        let mut node = |node| NodeId::new(first_shared + shared.insert_full(node).0);
        let mut nodes = Vec::new();
        for state in nfa.states() {
            let mut options = Vec::new();
            for edge in nfa.successors(state) {
                let then = |&instruction| Node::Then(instruction, NodeId(edge.state.0));
                options.extend(instructions[edge.label.index()].iter().map(then).map(&mut node));
            }
            let number = |tag: &Tag| tag.rule().map_or(nfa.rules().len() as u32, |rule| rule.0);
            for is_at_end in [false, true] {
                let tags = nfa.tags(state).iter();
                let tags = tags.filter(|tag| matches!(tag, Tag::Match(_)) != is_at_end);
                let rules = sorted_set(tags.map(number));
                if !rules.is_empty() {
                    let matches = node(Node::Matches(rules));
                    options.push(if is_at_end {
                        node(Node::Then(Instruction::End, matches))
                    } else {
                        matches
                    });
                }
            }
            nodes.push(Node::Choice(sorted_set(options)));
        }
        nodes.push(Node::Choice(nfa.initial().iter().map(|state| NodeId(state.0)).collect()));
        nodes.extend(shared);
        Self { nodes, start: NodeId::new(nfa.state_count()), classes: Vec::from_iter(classes) }
    }

    pub(super) fn ids(&self) -> impl Iterator<Item = NodeId> + Clone + use<> {
        (0..self.nodes.len()).map(NodeId::new)
    }

    pub(super) fn add(&mut self, node: Node) -> NodeId {
        self.nodes.push(node);
        NodeId::new(self.nodes.len() - 1)
    }

    /// Nothing, unless the node is a choice.
    pub(super) fn options(&self, node: NodeId) -> &[NodeId] {
        if let Node::Choice(options) = &self.nodes[node.index()] { options } else { &[] }
    }

    /// For each node, the choices that have it as an option, in ascending order.
    fn choosers(&self) -> Rows<NodeId> {
        let pairs = |id| self.options(id).iter().map(move |option| (option.index(), id));
        Rows::new(self.nodes.len(), self.ids().flat_map(pairs))
    }

    /// The class of `option` if it is a step back to `choice`.
    fn looping(&self, choice: NodeId, option: NodeId) -> Option<ClassId> {
        match self.nodes[option.index()] {
            Node::Then(Instruction::Step(class), next) if next == choice => Some(class),
            _ => None,
        }
    }

    /// Leads every edge past choices with one option, and empties the nodes that nothing reaches.
    fn skip_single_options(&mut self) {
        let only = |id: &NodeId| if let &[only] = self.options(*id) { Some(only) } else { None };
        let last = |id| std::iter::successors(Some(id), only).last().unwrap_or(id);
        let replacements: Vec<_> = self.ids().map(last).collect();
        self.start = replacements[self.start.index()];
        for node in &mut self.nodes {
            match node {
                Node::Choice(options) => {
                    *options = sorted_set(options.iter().map(|it| replacements[it.index()]));
                }
                Node::Then(_, next) => *next = replacements[next.index()],
                Node::Matches(_) => {}
            }
        }
        let successors = |at: usize| self.nodes[at].successors().iter().map(|it| it.index());
        let reached = crate::base::reachable(self.nodes.len(), [self.start.index()], successors);
        for (node, _) in self.nodes.iter_mut().zip(reached).filter(|(_, reached)| !reached) {
            *node = Node::Choice(Vec::new());
        }
    }

    /// Replaces options of a choice by another choice that has them, and no others.
    fn nest_subsets(&mut self) {
        let mut order: Vec<_> = self.ids().filter(|&id| self.options(id).len() > 1).collect();
        order.sort_by_key(|&id| self.options(id).len());
        let subsets = self.subsets(&order);
        // How many options a thread tries, once it has followed all nested choices.
        let mut work = vec![0; self.nodes.len()];
        let mut nested = Vec::new();
        for &choice in &order {
            let mut left = self.options(choice).to_vec();
            let (mut taken, mut tried) = (Vec::new(), left.len());
            for &subset in subsets[choice.index()].iter().rev() {
                let is_in_subset = |it: &NodeId| self.options(subset).binary_search(it).is_ok();
                let gained = left.iter().filter(|it| is_in_subset(it)).count();
                // Subsets may overlap, as in `(a*|b*)c`, as long as that at most doubles the work.
                let then_tried = tried + work[subset.index()] - gained;
                if gained > 1 && then_tried <= 2 * self.options(choice).len() {
                    left.retain(|option| !is_in_subset(option));
                    taken.push(subset);
                    tried = then_tried;
                }
            }
            work[choice.index()] = tried;
            nested.push(Node::Choice(sorted_set([left, taken].concat())));
        }
        order.iter().zip(nested).for_each(|(id, node)| self.nodes[id.index()] = node);
    }

    /// For each choice, the earlier ones in `order` whose options it has too, in that order. Those
    /// that hold its own loop are left out, since the loop could not be recognised in them.
    fn subsets(&self, order: &[NodeId]) -> Rows<NodeId> {
        let choosers = self.choosers();
        let work = Budget::of(SUBSET_WORK_PER_EDGE * choosers.items().len() as u64);
        let rank = |id: NodeId| (self.options(id).len(), id);
        let mut pairs = Vec::new();
        for &subset in order {
            let options = self.options(subset);
            let by_options = options.iter().map(|option| &choosers[option.index()]);
            for &choice in by_options.min_by_key(|all| all.len()).unwrap_or_default() {
                let has = |&option: &NodeId| {
                    work.afford(1)
                        && self.options(choice).binary_search(&option).is_ok()
                        && self.looping(choice, option).is_none()
                };
                if rank(subset) < rank(choice) && options.iter().all(has) {
                    pairs.push((choice.index(), subset));
                }
            }
            if work.is_spent() {
                break;
            }
        }
        Rows::new(self.nodes.len(), pairs.into_iter())
    }

    /// A choice with a step back to itself is a loop that is followed by the other options.
    fn find_loops(&mut self) {
        for choice in self.ids() {
            let mut options = self.options(choice).to_vec();
            let found = options
                .iter()
                .enumerate()
                .find_map(|(at, &option)| Some((at, self.looping(choice, option)?)));
            if let Some((at, class)) = found {
                options.remove(at);
                let rest = self.add(Node::Choice(options));
                self.nodes[choice.index()] = Node::Then(Instruction::Loop(class), rest);
            }
        }
    }

    /// A choice between `c{1,n}` and what follows it is `c{0,n}`.
    fn find_optional_counters(&mut self) {
        let mut optional = FxHashMap::default();
        for choice in self.ids() {
            let mut options = self.options(choice).to_vec();
            for counter in options.clone() {
                if let Node::Then(Instruction::Count(class, Times::OneTo, most), next) =
                    self.nodes[counter.index()]
                    && next != counter
                    && [counter, next].iter().all(|it| options.contains(it))
                {
                    let node = Node::Then(Instruction::Count(class, Times::ZeroTo, most), next);
                    options.retain(|&option| option != counter && option != next);
                    options.push(*optional.entry(counter).or_insert_with(|| self.add(node)));
                    self.nodes[choice.index()] = Node::Choice(sorted_set(options.clone()));
                }
            }
        }
    }

    /// In `c{n}` at the end of a pattern, and in `c{n,}`, only the thread that started first matters.
    fn find_earliest_counters(&mut self) {
        for id in self.ids() {
            let Node::Then(Instruction::Count(class, Times::Exactly, most), next) =
                self.nodes[id.index()]
            else {
                continue;
            };
            let after = match self.nodes[next.index()] {
                Node::Then(Instruction::Step(same), after) if same == class => after,
                _ => next,
            };
            let can_wait = match self.nodes[after.index()] {
                Node::Then(Instruction::Loop(looping), _) => {
                    !self.classes[class.index()].intersects(!self.classes[looping.index()])
                }
                ref other => matches!(other, Node::Matches(_)),
            };
            if can_wait {
                self.nodes[id.index()] =
                    Node::Then(Instruction::Count(class, Times::Earliest, most), next);
            }
        }
    }

    /// Options that are in exactly the same choices get a choice of their own, as `c` and `d` do in
    /// `(a+|b+)(c|d)`.
    fn group_companions(&mut self) {
        let choosers = self.choosers();
        let mut shared: Vec<_> = self.ids().filter(|id| choosers[id.index()].len() > 1).collect();
        shared.sort_by_key(|id| (Reverse(choosers[id.index()].len()), &choosers[id.index()]));
        let groups = shared.chunk_by(|a, b| choosers[a.index()] == choosers[b.index()]);
        let mut group_of: Vec<_> = self.ids().collect();
        let old = self.ids();
        for group in groups.filter(|group| group.len() > 1) {
            let choice = self.add(Node::Choice(group.to_vec()));
            group.iter().for_each(|option| group_of[option.index()] = choice);
        }
        for id in old {
            if let Node::Choice(options) = &mut self.nodes[id.index()] {
                *options = sorted_set(options.iter().map(|option| group_of[option.index()]));
            }
        }
    }

    /// A choice that only one other choice leads to becomes part of that.
    fn flatten(&mut self) {
        let mut entries = vec![0; self.nodes.len()];
        let edges = self.nodes.iter().flat_map(Node::successors).chain([&self.start]);
        edges.for_each(|target| entries[target.index()] += 1);
        for choice in self.ids() {
            let (mut pending, mut options) = (self.options(choice).to_vec(), Vec::new());
            while let Some(option) = pending.pop() {
                match &mut self.nodes[option.index()] {
                    Node::Choice(inner) if entries[option.index()] == 1 => pending.append(inner),
                    _ => options.push(option),
                }
            }
            if let Node::Choice(old) = &mut self.nodes[choice.index()] {
                *old = sorted_set(options);
            }
        }
    }
}
