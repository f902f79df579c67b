//! The map from NFA states to configurations, and the one function that makes an SRA of it.

use rustc_hash::FxHashMap;

use super::sharing::{self, Shared};
use crate::automata::{Config, Nfa, Operation, Rows, Sra, SraEdge, StateId, Value};
use crate::base::LimitError;
use crate::cost::Cost;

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
        let mut states: Vec<_> = (0..self.configs.len()).map(StateId::new).collect();
        states.sort_by_key(|state| self.configs[state.index()].value);
        let member = |&state: &StateId| {
            let config = self.configs[state.index()];
            (config.state.index(), (config.value, state))
        };
        Rows::new(self.group_count, states.iter().map(member))
    }

    /// The states in groups that fill `width`.
    pub(super) fn settled_states(&self, width: usize) -> impl Iterator<Item = StateId> {
        let members = self.members();
        let is_settled = move |state: &StateId| {
            members[self.configs[state.index()].state.index()].len() == width
        };
        (0..self.configs.len()).map(StateId::new).filter(is_settled)
    }

    /// By how much the SRA is smaller than the NFA.
    pub(crate) fn saving(&self, nfa: &Nfa, cost: Cost) -> u64 {
        sharing::find(nfa, self, cost).iter().map(|shared| shared.saving).sum()
    }

    /// The SRA whose induced NFA is `nfa`: one `*/*` edge for what all members of a group have in
    /// common, and a `test/set` edge for everything else.
    pub(crate) fn to_sra(&self, nfa: &Nfa, cost: Cost) -> Sra {
        let config = |state: StateId| self.configs[state.index()];
        let mut sra = Sra {
            alphabet: nfa.alphabet().clone(),
            rules: nfa.rules().to_vec(),
            labels: nfa.labels().clone(),
            state_count: self.group_count,
            edges: Vec::new(),
            initial: nfa.initial().iter().copied().map(config).collect(),
            tags: Vec::new(),
        };
        for state in nfa.states() {
            sra.tags.extend(nfa.tags(state).iter().map(|&tag| (config(state), tag)));
        }

        let mut common = FxHashMap::default();
        for Shared { source, target, symbols, .. } in sharing::find(nfa, self, cost) {
            let label = sra.labels.intern(&symbols);
            sra.edges.push(SraEdge { source, operation: Operation::Keep, target, label });
            common.insert((source, target), label);
        }
        for (source, mut label, target) in nfa.edges() {
            let (from, to) = (config(source), config(target));
            if from.value == to.value
                && let Some(&shared) = common.get(&(from.state, to.state))
            {
                if shared == label {
                    continue;
                }
                label = sra.labels.intern(&sra.labels[label].difference(&sra.labels[shared]));
            }
            let operation = Operation::Switch { test: from.value, set: to.value };
            sra.edges.push(SraEdge { source: from.state, operation, target: to.state, label });
        }
        sra.normalised()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::automata::random;
    use crate::fold::testing;

    #[test]
    fn any_folding_keeps_the_language_and_saves_what_it_predicts() {
        let mut rng = fastrand::Rng::with_seed(2);
        let mut saved = 0;
        for _ in 0..3000 {
            let nfa = random::nfa(&mut rng, 7, 3);
            let folding = testing::random_folding(&mut rng, &nfa, 3);
            for cost in [Cost::Transitions, Cost::Edges] {
                let sra = folding.to_sra(&nfa, cost);
                assert!(random::same_language(&nfa, &sra.expand().unwrap().0));
                let saving = folding.saving(&nfa, cost);
                assert_eq!(cost.of(sra.size()) + saving, cost.of(nfa.size()));
                saved += saving;
            }
        }
        assert!(saved > 100, "the samples must share something, but saved {saved}");
    }
}
