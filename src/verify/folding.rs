//! Checks that a single-register automaton is an NFA folded, and nothing more.

use rustc_hash::FxHashMap;

use super::symbols::Symbols;
use crate::automata::{
    Config, LabelId, Nfa, Operation, Rows, RuleId, Sra, StateId, SymbolSet, Tag,
};

/// Checks in linear time that `sra`, as read back from a file, induces exactly `nfa`, all of whose
/// states are reachable. `configs` claims the configuration of each state.
///
/// A transition that no run takes, or that repeats another, is a fault too.
pub(crate) fn check_folding(nfa: &Nfa, configs: &[Config], sra: &Sra) -> Result<(), String> {
    let configs = Configs::new(nfa, configs, sra)?;
    let mut initial =
        sra.initial.iter().map(|&at| configs.state(at)).collect::<Result<Vec<_>, _>>()?;
    initial.sort_unstable();
    if initial != nfa.initial() {
        return Err("the initial states differ".into());
    }
    check_tags(nfa, &configs, sra)?;
    check_edges(nfa, &configs, sra)
}

/// The claimed map, from configurations back to states.
struct Configs {
    states: FxHashMap<Config, StateId>,
    /// The configurations of each SRA state.
    members: Rows<Config>,
}

impl Configs {
    fn new(nfa: &Nfa, configs: &[Config], sra: &Sra) -> Result<Self, String> {
        let states: FxHashMap<_, _> = configs.iter().copied().zip(nfa.states()).collect();
        if configs.len() != nfa.state_count() || states.len() != configs.len() {
            return Err("the states do not each have a configuration of their own".into());
        }
        if configs.iter().any(|config| config.state.index() >= sra.state_count) {
            return Err("a configuration lies outside the result".into());
        }
        let by_state = configs.iter().map(|&config| (config.state.index(), config));
        Ok(Self { states, members: Rows::new(sra.state_count, by_state) })
    }

    fn state(&self, config: Config) -> Result<StateId, String> {
        self.states.get(&config).copied().ok_or_else(|| {
            format!("configuration q{}:{} stands for no state", config.state.0, config.value)
        })
    }
}

fn check_tags(nfa: &Nfa, configs: &Configs, sra: &Sra) -> Result<(), String> {
    let mut ids: FxHashMap<&String, RuleId> = nfa.rules().iter().zip((0..).map(RuleId)).collect();
    let rules: Option<Vec<RuleId>> = sra.rules.iter().map(|id| ids.remove(id)).collect();
    let rules = rules.filter(|_| ids.is_empty()).ok_or("the lists of rules differ")?;
    let mut tags = Vec::with_capacity(sra.tags.len());
    for &(config, tag) in &sra.tags {
        let tag = match tag {
            Tag::Final => Tag::Final,
            Tag::Match(rule) => Tag::Match(rules[rule.index()]),
            Tag::MatchAtEnd(rule) => Tag::MatchAtEnd(rules[rule.index()]),
        };
        tags.push((configs.state(config)?, tag));
    }
    tags.sort_unstable();
    if nfa.tagged().eq(tags) { Ok(()) } else { Err("the accepting states differ".into()) }
}

fn check_edges(nfa: &Nfa, configs: &Configs, sra: &Sra) -> Result<(), String> {
    let sides = [(nfa.alphabet(), nfa.labels()), (&sra.alphabet, &sra.labels)];
    let [wanted, written] = Symbols::align(sides).map_err(|error| error.to_string())?.sets;
    let induced = induced_edges(nfa.state_count(), configs, sra)?;
    let mut by_ends = induced.items().chunk_by(|a, b| (a.0, a.2) == (b.0, b.2));
    for (source, label, target) in nfa.edges() {
        let wanted = &wanted[label.index()];
        let same = match by_ends.next().filter(|rows| (rows[0].0, rows[0].2) == (source, target)) {
            None => false,
            Some([only]) => written[only.1.index()] == *wanted,
            Some(rows) => {
                let parts = || rows.iter().map(|edge| &written[edge.1.index()]);
                parts().map(SymbolSet::len).sum::<u64>() == wanted.len()
                    && SymbolSet::union_of(parts()) == *wanted
            }
        };
        if !same {
            return Err(format!("the transitions differ at state {}", source.0));
        }
    }
    match by_ends.next() {
        Some(rows) => Err(format!("state {} has a transition too many", rows[0].0.0)),
        None => Ok(()),
    }
}

/// What the rows of `sra` stand for, as `(source, label, target)` by source and then target.
fn induced_edges(
    state_count: usize,
    configs: &Configs,
    sra: &Sra,
) -> Result<Rows<(StateId, LabelId, StateId)>, String> {
    let mut edges = Vec::with_capacity(sra.edges.len());
    for row in &sra.edges {
        let mut induce = |test, set| -> Result<(), String> {
            let source = configs.state(Config { state: row.source, value: test })?;
            let target = configs.state(Config { state: row.target, value: set })?;
            edges.push((source, row.label, target));
            Ok(())
        };
        match (row.operation, &configs.members[row.source.index()]) {
            (_, []) => return Err(format!("no run reaches q{}", row.source.0)),
            (Operation::Keep, all) => all.iter().try_for_each(|at| induce(at.value, at.value))?,
            (Operation::Switch { test, set }, _) => induce(test, set)?,
        }
    }
    let by_target = Rows::new(state_count, edges.iter().map(|&edge| (edge.2.index(), edge)));
    Ok(Rows::new(state_count, by_target.items().iter().map(|&edge| (edge.0.index(), edge))))
}

#[cfg(test)]
mod tests;
