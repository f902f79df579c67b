//! Grows a procedure from a group, and keeps the branches that save more than their price.

mod branch;
mod price;

use std::ops::Range;

use fixedbitset::FixedBitSet;

use super::heavy_edges::HeavyEdges;
use crate::automata::{Edge, StateId, Value};
use crate::fold::overlaps::Overlaps;
use crate::fold::tuning::wide::{PATIENCE, PLACINGS_PER_STATE};
use crate::fold::{Folding, Task};

/// The group and value of a state that is in no group.
const FREE: (u32, Value) = (u32::MAX, 0);

/// How a member chooses among edges with equally good labels.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Preference {
    /// It prefers a state whose own edges are like those of the first member's choice.
    ByNeighbourhood,
    /// It prefers the heaviest edge, which is the next step of a bounded repeat.
    AlongRepeats,
}

/// A group of the procedure that is being grown. The groups form a tree, whose root is the seed.
struct Branch {
    group: usize,
    parent: usize,
    /// What the group saves beyond its price. Once growth has ended, this includes the groups that
    /// have grown from it and are kept.
    profit: f64,
    losing_steps: u32,
    /// Whether it lies on a cycle of shared edges. Dropping it would then break edges that other
    /// groups were credited for, so it is kept whenever its parent is.
    is_tied: bool,
}

impl Branch {
    fn root(group: usize) -> Self {
        Self { group, parent: 0, profit: 0.0, losing_steps: 0, is_tied: false }
    }

    fn is_kept(&self) -> bool {
        self.is_tied || self.profit > 0.0
    }
}

pub(super) struct Grower<'a> {
    pub(super) heavy: &'a HeavyEdges,
    pub(super) overlaps: Overlaps,
    pub(super) task: Task<'a>,
    /// Equal for states whose nearest edges are alike.
    neighbourhoods: &'a [u32],
    configs: Vec<(u32, Value)>,
    /// Each group is a range of `members`. A group that was taken back has an empty range.
    groups: Vec<Range<usize>>,
    members: Vec<StateId>,
    /// The groups that may still have free neighbours.
    open: Vec<usize>,
    /// The share of its edges' weight that a state costs.
    pub(super) price: f64,
    placings_left: usize,
    /// The groups from this one on belong to the procedure that is being grown.
    first_new: u32,
    branches: Vec<Branch>,
    preference: Preference,
    /// The states that are in a group. `configs` says the same, but is too large for the cache.
    taken: FixedBitSet,
}

impl<'a> Grower<'a> {
    pub(super) fn new(
        task: Task<'a>,
        heavy: &'a HeavyEdges,
        neighbourhoods: &'a [u32],
        start: &Folding,
    ) -> Self {
        let mut grower = Self {
            heavy,
            overlaps: heavy.overlaps.clone(),
            task,
            neighbourhoods,
            configs: vec![FREE; task.nfa.state_count()],
            groups: Vec::new(),
            members: Vec::new(),
            open: Vec::new(),
            price: 0.0,
            placings_left: 0,
            first_new: 0,
            branches: Vec::new(),
            preference: Preference::ByNeighbourhood,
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

    #[inline]
    pub(super) fn is_free(&self, state: StateId) -> bool {
        !self.taken.contains(state.index())
    }

    /// Adds the branches to the groups so far that pay at the present price.
    pub(super) fn grow_existing(&mut self) {
        for group in std::mem::take(&mut self.open) {
            if self.has_free_neighbours(group) {
                (self.first_new, self.preference) =
                    (self.groups.len() as u32, Preference::ByNeighbourhood);
                self.branches.clear();
                self.branches.push(Branch::root(group));
                self.grow_branches();
                self.keep_profitable(self.branches[0].profit > 0.0);
                self.open.push(group);
            }
        }
    }

    /// Makes a procedure that ends in the free states `seed`. Gives `false` if none pays.
    pub(super) fn grow(&mut self, seed: &[StateId], preference: Preference) -> bool {
        if self.placings_left == 0 {
            return false;
        }
        let (group, first) = (self.groups.len(), self.members.len());
        (self.first_new, self.preference) = (group as u32, preference);
        (0..).zip(seed).for_each(|(value, &state)| self.place(state, value));
        self.groups.push(first..self.members.len());
        self.branches.clear();
        self.branches.push(Branch::root(group));
        let saving = self.saving_of_newest();
        self.branches[0].profit = saving;
        self.grow_branches();

        // Members that no branch has a use for go free again, unless they share a self-loop.
        let mut used = [saving > 0.0; 256];
        for branch in
            self.branches[1..].iter().filter(|branch| branch.parent == 0 && branch.is_kept())
        {
            let members = &self.members[self.groups[branch.group].clone()];
            members.iter().for_each(|&member| used[usize::from(self.value(member))] = true);
        }
        let prices =
            seed.iter().zip(used).filter(|it| it.1).map(|(&state, _)| self.price_of(state));
        if self.branches[0].profit <= prices.sum::<f64>() {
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
    fn grow_branches(&mut self) {
        let mut next = 0;
        while let Some(branch) = self.branches.get(next) {
            if branch.losing_steps < PATIENCE {
                self.grow_backward(next);
                self.grow_forward(next);
            }
            next += 1;
        }
        for at in (1..self.branches.len()).rev() {
            let Branch { parent, profit, .. } = self.branches[at];
            self.branches[parent].profit += if self.branches[at].is_kept() { profit } else { 0.0 };
        }
    }

    /// Takes back the branches that do not pay, or all of them unless the whole `pays`.
    fn keep_profitable(&mut self, pays: bool) {
        for at in 1..self.branches.len() {
            let Branch { group, parent, .. } = self.branches[at];
            if pays
                && self.branches[at].is_kept()
                && !self.groups[self.branches[parent].group].is_empty()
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

    /// Makes a group of the members from `first` on, or frees them if they are fewer than `fewest`.
    fn close_group(&mut self, first: usize, fewest: usize, parent: usize) {
        if self.members.len() - first < fewest.max(2) {
            self.release_from(first);
            return;
        }
        let group = self.groups.len();
        self.groups.push(first..self.members.len());
        let price: f64 = self.members[first..].iter().map(|&state| self.price_of(state)).sum();
        let at = self.branches.len();
        self.branches.push(Branch { parent, ..Branch::root(group) });
        self.branches[at].profit = self.saving_of_newest() - price;
        if self.branches[at].profit <= 0.0 {
            self.branches[at].losing_steps = self.branches[parent].losing_steps + 1;
        }
    }

    fn has_free_neighbours(&self, group: usize) -> bool {
        let has_free = |edges: &[Edge]| edges.iter().any(|edge| self.is_free(edge.state));
        let members = &self.members[self.groups[group].clone()];
        members.iter().filter(|&&member| has_free(self.heavy.incoming(member))).nth(1).is_some()
            || members.iter().all(|&member| has_free(self.heavy.outgoing(member)))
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
