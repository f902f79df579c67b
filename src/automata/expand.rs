//! The NFA that a single-register automaton stands for.

use super::{Config, Nfa, NfaBuilder, Operation, Rows, Sra, SraEdge, StateId};
use crate::base::IndexSet;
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
        let mut nfa = NfaBuilder {
            alphabet: self.alphabet.clone(),
            rules: self.rules.clone(),
            labels: self.labels.clone(),
            ..NfaBuilder::default()
        };
        let mut configs = IndexSet::default();
        for &config in &self.initial {
            nfa.initial.push(StateId::new(configs.insert_full(config).0));
        }

        let limit = Limit { most: most.min(limits::STATES.most), ..limits::STATES };
        let mut next = 0;
        while let Some(&Config { state, value }) = configs.get_index(next) {
            limit.check(configs.len())?;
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
                let (target, _) = configs.insert_full(Config { state: edge.target, value });
                nfa.add_edge(StateId::new(next), edge.label, StateId::new(target))?;
            }
            next += 1;
        }

        let reached =
            |(config, tag): &(Config, _)| Some((StateId::new(configs.get_index_of(config)?), *tag));
        (nfa.state_count, nfa.tags) =
            (configs.len(), self.tags.iter().filter_map(reached).collect());
        Ok((nfa.build(), Vec::from_iter(configs)))
    }
}
