//! A folding that can be changed one state at a time.

use super::adjacency::State;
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

/// `holders` and `members` have one row of `width` entries for each group.
pub(super) struct EditableFolding {
    width: usize,
    configs: Vec<Config>,
    sizes: Vec<u16>,
    /// The member with each value.
    holders: Vec<State>,
    /// The members, packed to the front.
    members: Vec<State>,
    /// Empty groups, as a stack: undoing moves in reverse finds the groups they left on top.
    spare: Vec<Group>,
}

impl EditableFolding {
    /// Every state alone.
    pub(super) fn new(states: usize, width: usize) -> Self {
        Self {
            width,
            configs: vec![Config::default(); states],
            sizes: vec![0],
            holders: vec![VACANT; width],
            members: vec![VACANT; width],
            spare: Vec::new(),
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

    /// One more than the highest group in use.
    pub(super) fn group_bound(&self) -> usize {
        self.sizes.len()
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
            self.holders.resize(self.sizes.len() * self.width, VACANT);
            self.members.resize(self.sizes.len() * self.width, VACANT);
        }
        self.spare[self.spare.len() - 1]
    }

    /// Places a state that is alone. The config is vacant, and in a used group or the spare one.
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
}
