//! The map from NFA states to configurations.

use crate::automata::{Config, Nfa, Rows, Sra, StateId, Value};
use crate::base::LimitError;

/// A one-to-one map from the states of an NFA to a group (an SRA state) and a register value.
///
/// Groups are numbered in the order of their first members. Every folding of an NFA has its language.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Folding {
    configs: Vec<Config>,
    group_count: usize,
}

impl Folding {
    /// Takes each state's group, under any numbering that is not much sparser than the states, and
    /// its value. A state without a group is left alone, with value 0.
    pub(crate) fn new(configs: impl IntoIterator<Item = Option<(usize, Value)>>) -> Self {
        let mut names: Vec<Option<StateId>> = Vec::new();
        let mut group_count = 0;
        let mut fresh = || {
            group_count += 1;
            StateId::new(group_count - 1)
        };
        let numbered = |config: Option<(usize, Value)>| {
            let Some((group, value)) = config else { return Config { state: fresh(), value: 0 } };
            if names.len() <= group {
                names.resize(group + 1, None);
            }
            Config { state: *names[group].get_or_insert_with(&mut fresh), value }
        };
        let configs = configs.into_iter().map(numbered).collect();
        Self { configs, group_count }
    }

    /// Every state alone.
    pub(crate) fn unfolded(nfa: &Nfa) -> Self {
        Self::new(nfa.states().map(|_| None))
    }

    /// The NFA that `sra` induces, and the folding of it that `sra` is.
    pub(crate) fn of_sra(sra: &Sra) -> Result<(Nfa, Self), LimitError> {
        let (nfa, configs) = sra.expand()?;
        Ok((
            nfa,
            Self::new(configs.iter().map(|config| Some((config.state.index(), config.value)))),
        ))
    }

    /// Whether all values are below `width`.
    pub(crate) fn fits(&self, width: usize) -> bool {
        self.configs.iter().all(|config| usize::from(config.value) < width)
    }

    /// The configuration of each state.
    pub(crate) fn configs(&self) -> &[Config] {
        &self.configs
    }

    pub(super) fn group_count(&self) -> usize {
        self.group_count
    }

    /// The members of each group with their values, by ascending value.
    pub(super) fn members(&self) -> Rows<(Value, StateId)> {
        let values = self.configs.iter().map(|config| usize::from(config.value));
        let width = values.clone().max().map_or(0, |highest| highest + 1);
        let by_value = Rows::new(width, values.zip((0..).map(StateId)));
        let member = |&state: &StateId| {
            let config = self.configs[state.index()];
            (config.state.index(), (config.value, state))
        };
        Rows::new(self.group_count, by_value.items().iter().map(member))
    }

    /// The states in groups that fill `width`.
    pub(super) fn settled_states(&self, width: usize) -> impl Iterator<Item = StateId> {
        let members = self.members();
        let is_settled = move |state: &StateId| {
            members[self.configs[state.index()].state.index()].len() == width
        };
        (0..self.configs.len()).map(StateId::new).filter(is_settled)
    }
}
