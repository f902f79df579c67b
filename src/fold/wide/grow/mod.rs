//! Grows a procedure from a group, and keeps the branches that save more than their price.

mod branch;
mod price;

use std::ops::Range;

use fixedbitset::FixedBitSet;

use super::graph::Graph;
use super::order::Orders;
use crate::automata::{Edge, StateId, Value};
use crate::fold::overlaps::Overlaps;
use crate::fold::{Folding, Task};

/// A branch ends after this many losing groups in a row.
const PATIENCE: u32 = 3;
/// A pass places each state this many times at most, on average, counting what it takes back.
const PLACINGS_PER_STATE: usize = 16;
const FREE: (u32, Value) = (u32::MAX, 0);

/// How a member chooses among edges with equally good labels.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Preference {
    /// By the shape of the state at the other end.
    ByShape,
    /// As the paths do that a strip was cut from.
    AlongPaths,
}

/// A group of the procedure that is being grown.
struct Node {
    group: usize,
    parent: usize,
    /// What it saves beyond its price, and later what its whole branch does.
    profit: f64,
    losing_steps: u32,
    /// It lies on a cycle of shared edges, as in a ladder, so it stands or falls with its parent.
    is_tied: bool,
}

impl Node {
    fn root(group: usize) -> Self {
        Self { group, parent: 0, profit: 0.0, losing_steps: 0, is_tied: false }
    }

    fn is_kept(&self) -> bool {
        self.is_tied || self.profit > 0.0
    }
}

pub(super) struct Grower<'a> {
    pub(super) graph: &'a Graph,
    pub(super) overlaps: Overlaps,
    task: Task<'a>,
    orders: &'a Orders,
    configs: Vec<(u32, Value)>,
    /// Each group is a stretch of `members`. One that was taken back is empty.
    groups: Vec<Range<usize>>,
    members: Vec<StateId>,
    /// The groups that may still have free neighbours.
    open: Vec<usize>,
    /// The share of its edges' weight that a state costs.
    price: f64,
    placings_left: usize,
    /// The groups from this one on belong to the procedure that is being grown.
    first_new: u32,
    nodes: Vec<Node>,
    preference: Preference,
    /// The states that are in a group, once more, in few enough bytes to stay in the cache.
    taken: FixedBitSet,
}

impl<'a> Grower<'a> {
    pub(super) fn new(
        task: Task<'a>,
        graph: &'a Graph,
        orders: &'a Orders,
        start: &Folding,
    ) -> Self {
        let mut grower = Self {
            graph,
            overlaps: graph.overlaps.clone(),
            task,
            orders,
            configs: vec![FREE; task.nfa.state_count()],
            groups: Vec::new(),
            members: Vec::new(),
            open: Vec::new(),
            price: 0.0,
            placings_left: 0,
            first_new: 0,
            nodes: Vec::new(),
            preference: Preference::ByShape,
            taken: FixedBitSet::with_capacity(task.nfa.state_count()),
        };
        for group in start.members().iter().filter(|group| group.len() > 1) {
            let first = grower.members.len();
            group.iter().for_each(|&(value, state)| grower.place(state, value));
            grower.open.push(grower.groups.len());
            grower.groups.push(first..grower.members.len());
        }
        grower
    }

    pub(super) fn folding(&self) -> Folding {
        let config =
            |&(group, value): &(u32, Value)| (group != FREE.0).then_some((group as usize, value));
        Folding::new(self.configs.iter().map(config))
    }

    pub(super) fn begin_pass(&mut self, price: f64) {
        self.price = price;
        self.placings_left = PLACINGS_PER_STATE * self.configs.len();
    }

    pub(super) fn price(&self) -> f64 {
        self.price
    }

    pub(super) fn width(&self) -> usize {
        self.task.width
    }

    #[inline]
    pub(super) fn is_free(&self, state: StateId) -> bool {
        !self.taken.contains(state.index())
    }

    /// Adds the branches to the groups so far that pay at the present price.
    pub(super) fn grow_existing(&mut self) {
        for group in std::mem::take(&mut self.open) {
            if self.has_free_neighbours(group) {
                (self.first_new, self.preference) = (self.groups.len() as u32, Preference::ByShape);
                self.nodes.clear();
                self.nodes.push(Node::root(group));
                self.grow_nodes();
                self.keep_profitable(self.nodes[0].profit > 0.0);
                self.open.push(group);
            }
        }
    }

    /// Makes a procedure that ends in `seed`, which is free, and tells whether it pays.
    pub(super) fn grow(&mut self, seed: &[StateId], preference: Preference) -> bool {
        if self.placings_left == 0 {
            return false;
        }
        let (group, first) = (self.groups.len(), self.members.len());
        (self.first_new, self.preference) = (group as u32, preference);
        (0..).zip(seed).for_each(|(value, &state)| self.place(state, value));
        self.groups.push(first..self.members.len());
        self.nodes.clear();
        self.nodes.push(Node::root(group));
        let saving = self.saving_of_newest();
        self.nodes[0].profit = saving;
        self.grow_nodes();

        // Members that no branch has a use for go free again, unless they share a self-loop.
        let mut used = [saving > 0.0; 256];
        for node in self.nodes[1..].iter().filter(|node| node.parent == 0 && node.is_kept()) {
            let members = &self.members[self.groups[node.group].clone()];
            members.iter().for_each(|&member| used[usize::from(self.value(member))] = true);
        }
        let prices =
            seed.iter().zip(used).filter(|it| it.1).map(|(&state, _)| self.price_of(state));
        if self.nodes[0].profit <= prices.sum::<f64>() {
            self.release_from(first);
            self.groups.truncate(group);
            return false;
        }
        let mut end = first;
        for (&state, used) in seed.iter().zip(used) {
            if used {
                self.members[end] = state;
                end += 1;
            } else {
                self.release(state);
            }
        }
        self.groups[group].end = end;
        self.keep_profitable(true);
        self.open.push(group);
        true
    }

    /// Grows breadth first, and then adds the profit of each branch that is kept to its parent's.
    fn grow_nodes(&mut self) {
        let mut next = 0;
        while let Some(node) = self.nodes.get(next) {
            if node.losing_steps < PATIENCE {
                self.grow_backward(next);
                self.grow_forward(next);
            }
            next += 1;
        }
        for at in (1..self.nodes.len()).rev() {
            let Node { parent, profit, .. } = self.nodes[at];
            self.nodes[parent].profit += if self.nodes[at].is_kept() { profit } else { 0.0 };
        }
    }

    /// Takes back the branches that do not pay, or all of them unless the whole `pays`.
    fn keep_profitable(&mut self, pays: bool) {
        for at in 1..self.nodes.len() {
            let Node { group, parent, .. } = self.nodes[at];
            if pays && self.nodes[at].is_kept() && !self.groups[self.nodes[parent].group].is_empty()
            {
                self.open.push(group);
                continue;
            }
            for member in std::mem::take(&mut self.groups[group]) {
                self.release(self.members[member]);
            }
        }
        while self.groups.pop_if(|group| group.start == group.end).is_some() {}
        self.members.truncate(self.groups.last().map_or(0, |group| group.end));
    }

    /// Makes a node of the members from `first` on, or frees them if they are fewer than `fewest`.
    fn close_group(&mut self, first: usize, fewest: usize, parent: usize) {
        if self.members.len() - first < fewest.max(2) {
            self.release_from(first);
            return;
        }
        let group = self.groups.len();
        self.groups.push(first..self.members.len());
        let price: f64 = self.members[first..].iter().map(|&state| self.price_of(state)).sum();
        let at = self.nodes.len();
        self.nodes.push(Node { parent, ..Node::root(group) });
        self.nodes[at].profit = self.saving_of_newest() - price;
        if self.nodes[at].profit <= 0.0 {
            self.nodes[at].losing_steps = self.nodes[parent].losing_steps + 1;
        }
    }

    fn has_free_neighbours(&self, group: usize) -> bool {
        let has_free = |edges: &[Edge]| edges.iter().any(|edge| self.is_free(edge.state));
        let members = &self.members[self.groups[group].clone()];
        members.iter().filter(|&&member| has_free(self.graph.incoming(member))).nth(1).is_some()
            || members.iter().all(|&member| has_free(self.graph.outgoing(member)))
    }

    #[inline]
    fn value(&self, state: StateId) -> Value {
        self.configs[state.index()].1
    }

    /// Puts a free state into the group that comes next.
    #[inline]
    fn place(&mut self, state: StateId, value: Value) {
        self.configs[state.index()] = (self.groups.len() as u32, value);
        self.taken.insert(state.index());
        self.members.push(state);
        self.placings_left = self.placings_left.saturating_sub(1);
    }

    #[inline]
    fn release(&mut self, state: StateId) {
        self.configs[state.index()] = FREE;
        self.taken.remove(state.index());
    }

    /// Takes back the members from position `first` on.
    fn release_from(&mut self, first: usize) {
        for member in first..self.members.len() {
            self.release(self.members[member]);
        }
        self.members.truncate(first);
    }
}
