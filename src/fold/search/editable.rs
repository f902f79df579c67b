//! A folding that can be changed one state at a time, with what it saves by group and by edge.

use super::adjacency::{Adjacency, HalfEdge, State};
use crate::automata::Value;
use crate::fold::Folding;

pub(super) type Group = u32;

/// The group of every state that is in none. It has no members and size 0.
pub(super) const ALONE: Group = 0;
const VACANT: State = State::MAX;

/// A configuration: a group and a value. Unlike an SRA, the search has a group for "none".
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Config {
    pub(super) group: Group,
    pub(super) value: Value,
}

/// Between moves, every state that is in a group lies on a shared edge.
pub(super) struct EditableFolding {
    width: usize,
    configs: Vec<Config>,
    sizes: Vec<u16>,
    /// For each group a row of `width` entries: the member that has each value.
    holders: Vec<State>,
    /// For each group a row of `width` entries, with its members at the front.
    members: Vec<State>,
    /// The empty groups. It is a stack, so that undoing a move finds the group it emptied on top.
    spare: Vec<Group>,
    /// What the `*/*` edges out of each group save.
    pub(super) savings: Vec<i64>,
    pub(super) total: i64,
    /// For each NFA edge, the weight of the part that a `*/*` edge stands for.
    shared: Vec<i64>,
    /// For each state, the sum of `shared` over its edges.
    shared_at: Vec<i64>,
}

impl EditableFolding {
    /// Every state alone.
    pub(super) fn new(adjacency: &Adjacency, width: usize) -> Self {
        Self {
            width,
            configs: vec![Config::default(); adjacency.state_count()],
            sizes: vec![0],
            holders: vec![VACANT; width],
            members: vec![VACANT; width],
            spare: Vec::new(),
            savings: vec![0],
            total: 0,
            shared: vec![0; adjacency.edge_count()],
            shared_at: vec![0; adjacency.state_count()],
        }
    }

    pub(super) fn to_folding(&self) -> Folding {
        let config = |config: &Config| {
            (config.group != ALONE).then_some((config.group as usize, config.value))
        };
        Folding::new(self.configs.iter().map(config))
    }

    pub(super) fn width(&self) -> usize {
        self.width
    }

    #[inline]
    pub(super) fn config(&self, state: State) -> Config {
        self.configs[state as usize]
    }

    #[inline]
    pub(super) fn size(&self, group: Group) -> usize {
        usize::from(self.sizes[group as usize])
    }

    #[inline]
    pub(super) fn holder(&self, group: Group, value: Value) -> Option<State> {
        let state = self.holders[group as usize * self.width + usize::from(value)];
        (state != VACANT).then_some(state)
    }

    #[inline]
    pub(super) fn members(&self, group: Group) -> &[State] {
        &self.members[group as usize * self.width..][..self.size(group)]
    }

    /// The empty group that may be filled next.
    pub(super) fn spare_group(&mut self) -> Group {
        if self.spare.is_empty() {
            self.spare.push(self.sizes.len() as Group);
            self.sizes.push(0);
            self.savings.push(0);
            self.holders.resize(self.sizes.len() * self.width, VACANT);
            self.members.resize(self.sizes.len() * self.width, VACANT);
        }
        self.spare[self.spare.len() - 1]
    }

    /// Places a state that is alone. No state may have `config` yet, and its group must be in use
    /// or be the spare one.
    #[inline]
    pub(super) fn insert(&mut self, state: State, config: Config) {
        let (row, size) = (config.group as usize * self.width, self.size(config.group));
        if size == 0 {
            let spare = self.spare.pop();
            debug_assert_eq!(spare, Some(config.group));
        }
        self.holders[row + usize::from(config.value)] = state;
        self.members[row + size] = state;
        self.sizes[config.group as usize] += 1;
        self.configs[state as usize] = config;
    }

    /// Takes a state out of the group that it is in.
    #[inline]
    pub(super) fn remove(&mut self, state: State) {
        let config = std::mem::take(&mut self.configs[state as usize]);
        let (row, size) = (config.group as usize * self.width, self.size(config.group));
        self.holders[row + usize::from(config.value)] = VACANT;
        let members = &mut self.members[row..row + size];
        if let Some(at) = members.iter().rposition(|&member| member == state) {
            members[at] = members[size - 1];
        }
        self.sizes[config.group as usize] -= 1;
        if size == 1 {
            self.spare.push(config.group);
        }
    }

    /// The size of the state's group, or 0 if it is alone.
    #[inline]
    pub(super) fn group_size(&self, state: State) -> usize {
        self.size(self.config(state).group)
    }

    #[inline]
    pub(super) fn shared(&self, edge: HalfEdge) -> i64 {
        self.shared[edge.id as usize]
    }

    /// The weight of the state's shared edges. Moves prefer to take states that have little.
    #[inline]
    pub(super) fn shared_at(&self, state: State) -> i64 {
        self.shared_at[state as usize]
    }

    /// The same for both ends of an edge together.
    #[inline]
    pub(super) fn shared_at_ends(&self, source: State, edge: HalfEdge) -> i64 {
        let beyond =
            if edge.state == source { 0 } else { self.shared_at(edge.state) - self.shared(edge) };
        self.shared_at(source) + beyond
    }

    #[inline]
    pub(super) fn set_shared(&mut self, source: State, edge: HalfEdge, weight: i64) {
        let change = weight - std::mem::replace(&mut self.shared[edge.id as usize], weight);
        self.shared_at[source as usize] += change;
        if edge.state != source {
            self.shared_at[edge.state as usize] += change;
        }
    }

    #[inline]
    pub(super) fn set_saving(&mut self, group: Group, saving: i64) {
        self.total += saving - std::mem::replace(&mut self.savings[group as usize], saving);
    }
}
