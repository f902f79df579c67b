//! The NFA that a single-register automaton stands for.

use rustc_hash::FxHashMap;

use super::{Config, Nfa, NfaBuilder, Operation, Rows, Sra, SraEdge, StateId};
use crate::base::limits::{self, Limit, LimitError};

impl Sra {
    /// The induced NFA over the reachable configurations, and the configuration of each state.
    pub(crate) fn expand(&self) -> Result<(Nfa, Vec<Config>), LimitError> {
        self.expand_within(limits::STATES.most)
    }

    /// The same, or an error soon after the NFA has passed `most` states.
    pub(crate) fn expand_within(&self, most: usize) -> Result<(Nfa, Vec<Config>), LimitError> {
        let by_source = self.edges.iter().map(|edge| (edge.source.index(), *edge));
        let outgoing = Rows::new(self.state_count, by_source);
        let mut found = Found::default();
        found.nfa.alphabet = self.alphabet.clone();
        found.nfa.rules = self.rules.clone();
        found.nfa.labels = self.labels.clone();
        for &config in &self.initial {
            let state = found.state_of(config)?;
            found.nfa.initial.push(state);
        }

        let mut next = 0;
        while let Some(&Config { state, value }) = found.configs.get(next) {
            Limit { most, ..limits::STATES }.check(found.configs.len())?;
            let edges = &outgoing[state.index()];
            let test = |edge: &SraEdge| match edge.operation {
                Operation::Keep => None,
                Operation::Switch { test, .. } => Some(test),
            };
            let testing = |wanted| {
                &edges[edges.partition_point(|edge| test(edge) < wanted)
                    ..edges.partition_point(|edge| test(edge) <= wanted)]
            };
            for edge in testing(None).iter().chain(testing(Some(value))) {
                let value = match edge.operation {
                    Operation::Keep => value,
                    Operation::Switch { set, .. } => set,
                };
                let target = found.state_of(Config { state: edge.target, value })?;
                found.nfa.add_edge(StateId::new(next), edge.label, target)?;
            }
            next += 1;
        }

        let reached = |&(config, tag)| Some((*found.states.get(&config)?, tag));
        found.nfa.tags = self.tags.iter().filter_map(reached).collect();
        Ok((found.nfa.build(), found.configs))
    }
}

#[derive(Default)]
struct Found {
    nfa: NfaBuilder,
    configs: Vec<Config>,
    states: FxHashMap<Config, StateId>,
}

impl Found {
    fn state_of(&mut self, config: Config) -> Result<StateId, LimitError> {
        if let Some(&state) = self.states.get(&config) {
            return Ok(state);
        }
        let state = self.nfa.add_state()?;
        self.configs.push(config);
        self.states.insert(config, state);
        Ok(state)
    }
}
