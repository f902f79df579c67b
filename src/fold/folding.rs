//! The map from NFA states to configurations.

use crate::automata::{Config, Nfa, Rows, Sra, StateId, Value};
use crate::base::LimitError;

/// The number of a group, and a value in it.
pub(crate) type Place = (usize, Value);

/// A one-to-one map from the states of an NFA to a group (an SRA state) and a register value.
///
/// Groups are numbered in the order of their first members. Whatever the map is, the SRA that it
/// gives has the language of the NFA.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Folding {
    configs: Vec<Config>,
    group_count: usize,
}

impl Folding {
    /// Takes the place of each state. Groups may have any numbers that are not far above the number
    /// of states. A state without a place gets a group of its own and value 0.
    pub(crate) fn new(places: impl IntoIterator<Item = Option<Place>>) -> Self {
        let mut names: Vec<Option<StateId>> = Vec::new();
        let mut group_count = 0;
        let mut fresh = || {
            group_count += 1;
            StateId::new(group_count - 1)
        };
        let numbered = |place: Option<Place>| {
            let Some((group, value)) = place else { return Config { state: fresh(), value: 0 } };
            if names.len() <= group {
                names.resize(group + 1, None);
            }
            Config { state: *names[group].get_or_insert_with(&mut fresh), value }
        };
        Self { configs: places.into_iter().map(numbered).collect(), group_count }
    }

    /// Every state alone.
    pub(crate) fn unfolded(nfa: &Nfa) -> Self {
        Self::new(nfa.states().map(|_| None))
    }

    /// The NFA that `sra` induces, and the folding of it that `sra` is.
    pub(crate) fn of_sra(sra: &Sra) -> Result<(Nfa, Self), LimitError> {
        let (nfa, configs) = sra.expand()?;
        let places = configs.iter().map(|config| Some((config.state.index(), config.value)));
        Ok((nfa, Self::new(places)))
    }

    /// Whether all values are below `width`.
    pub(crate) fn fits(&self, width: usize) -> bool {
        self.configs.iter().all(|config| usize::from(config.value) < width)
    }

    /// The configuration of each state.
    pub(crate) fn configs(&self) -> &[Config] {
        &self.configs
    }

    pub(super) fn group(&self, state: StateId) -> usize {
        self.configs[state.index()].state.index()
    }

    pub(super) fn place(&self, state: StateId) -> Place {
        (self.group(state), self.configs[state.index()].value)
    }

    /// The place of each state.
    pub(super) fn places(&self) -> impl Iterator<Item = Place> + Clone {
        self.configs.iter().map(|config| (config.state.index(), config.value))
    }

    pub(super) fn group_count(&self) -> usize {
        self.group_count
    }

    /// The members of each group with their values, by ascending value.
    pub(super) fn members(&self) -> Rows<(Value, StateId)> {
        let values = self.places().map(|(_, value)| usize::from(value));
        let width = values.clone().max().map_or(0, |highest| highest + 1);
        let by_value = Rows::new(width, values.zip((0..).map(StateId)));
        let member = |&state: &StateId| (self.group(state), (self.place(state).1, state));
        Rows::new(self.group_count, by_value.items().iter().map(member))
    }

    /// The states whose groups have `width` members, and so cannot take in any more.
    pub(super) fn states_in_full_groups(&self, width: usize) -> impl Iterator<Item = StateId> {
        let (members, states) = (self.members(), (0..self.configs.len()).map(StateId::new));
        states.filter(move |&state| members[self.group(state)].len() == width)
    }
}
