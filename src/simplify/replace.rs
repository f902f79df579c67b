//! Sends transitions to other states that together accept the same words, where that saves some.
//!
//! This merges states of equal language, and dissolves a state that is a union of others. The
//! samples suggest each replacement and the prover confirms it. Every state keeps its language.

use std::cmp::Reverse;
use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::algebra::{Move, States};
use super::normalised::is_of_nfa;
use super::prover::Prover;
use super::rewrite::Rewrite;
use super::samples::Samples;
use crate::automata::{LabelId, StateId};
use crate::base::sorted_set;

pub(super) fn replace<'a>(samples: &'a Samples, prover: Prover<'a, '_>) -> Option<Rewrite> {
    let graph = prover.graph;
    let mut table = Table::new(samples, prover)?;
    for row in 0..table.rows.len() {
        table.shorten(row);
    }
    let mut states: Vec<_> = graph.nfa_states().collect();
    states.sort_by_cached_key(|&state| Reverse((table.weight_from(state), state)));
    for state in states {
        table.dissolve(state);
    }
    if table.rows.iter().all(|row| row.targets == row.original) {
        return None;
    }
    let mut edges = Vec::new();
    for row in &table.rows {
        edges.extend(row.targets.iter().map(|&target| (row.source, row.label, target)));
    }
    Some(table.prover.rewire(&edges))
}

/// Where one state goes on one minterm.
struct Row {
    source: StateId,
    label: LabelId,
    /// What each target costs.
    weight: u64,
    original: States,
    targets: States,
}

struct Table<'a, 'b> {
    samples: &'a Samples,
    prover: Prover<'a, 'b>,
    rows: Vec<Row>,
    rows_from: Vec<Range<usize>>,
    /// The rows that lead to each state, or once did.
    rows_to: Vec<Vec<usize>>,
    dissolved: Vec<bool>,
    /// For a set of targets, the states that accept only samples which one of those targets
    /// accepts.
    within: FxHashMap<States, Rc<[StateId]>>,
}

impl<'a, 'b> Table<'a, 'b> {
    fn new(samples: &'a Samples, mut prover: Prover<'a, 'b>) -> Option<Self> {
        let (graph, algebra) = (prover.graph, &mut prover.algebra);
        let (mut rows, mut rows_from) = (Vec::new(), Vec::new());
        let mut rows_to = vec![Vec::new(); graph.len()];
        for source in graph.states() {
            let start = rows.len();
            for Move { label, targets } in algebra.moves(graph.next(source))? {
                targets.iter().for_each(|target| rows_to[target.index()].push(rows.len()));
                let weight = if is_of_nfa(source) { algebra.weight(label) } else { 0 };
                rows.push(Row { source, label, weight, original: targets.clone(), targets });
            }
            rows_from.push(start..rows.len());
        }
        let (dissolved, within) = (vec![false; graph.len()], FxHashMap::default());
        Some(Self { samples, prover, rows, rows_from, rows_to, dissolved, within })
    }

    fn weight_from(&self, state: StateId) -> u64 {
        let rows = &self.rows[self.rows_from[state.index()].clone()];
        rows.iter().map(|row| row.weight * nfa_state_count(&row.targets)).sum()
    }

    /// Looks for fewer states to do the work of a row's targets.
    fn shorten(&mut self, row: usize) {
        let count = self.rows[row].targets.len();
        if count > 1
            && let Some(targets) = self.suggest(row, States::new(), None)
            && targets.len() < count
            && self.confirm(row, &targets)
        {
            self.assign(row, targets);
        }
    }

    /// Gives every row that leads to `state` other targets, unless that adds more transitions than
    /// removing the state saves.
    fn dissolve(&mut self, state: StateId) -> Option<()> {
        let mut credit = self.weight_from(state);
        let mut debit = 0;
        let mut changes = Vec::new();
        for at in sorted_set(self.rows_to[state.index()].clone()) {
            let Row { source, weight, ref targets, .. } = self.rows[at];
            if source == state || self.dissolved[source.index()] || !targets.contains(&state) {
                continue;
            }
            credit += weight * nfa_state_count(targets);
            let others = targets.iter().copied().filter(|&other| other != state).collect();
            let targets = self.suggest(at, others, Some(state))?;
            debit += weight * nfa_state_count(&targets);
            changes.push((at, targets));
        }
        if debit > credit || !changes.iter().all(|(at, new)| self.confirm(*at, new)) {
            return None;
        }
        changes.into_iter().for_each(|(at, targets)| self.assign(at, targets));
        self.dissolved[state.index()] = true;
        Some(())
    }

    /// Adds to `targets` until they have the samples of the row, and drops what is then needless.
    fn suggest(
        &mut self,
        row: usize,
        mut targets: States,
        banned: Option<StateId>,
    ) -> Option<States> {
        let Prover { graph, budget, .. } = self.prover;
        if budget.is_spent() {
            return None;
        }
        let (samples, original) = (self.samples, &self.rows[row].original);
        let mut wanted = samples.union(original);
        let within = self.within.entry(original.clone()).or_insert_with(|| {
            budget.spend(graph.len() / 4);
            let states = graph.nfa_states().chain([graph.last()]);
            let mut within: Vec<_> = states.filter(|&at| samples.is_within(at, &wanted)).collect();
            within.sort_by_key(|&at| (graph.previous(at).len(), Reverse(at)));
            within.into()
        });
        let usable = |&state: &StateId| Some(state) != banned && !self.dissolved[state.index()];
        let candidates: Vec<_> = within.iter().copied().filter(usable).collect();
        wanted.difference_with(&samples.union(&targets));
        targets.extend(samples.choose(wanted, &candidates, budget)?);
        budget.spend(8 + within.len());
        for at in (0..targets.len()).rev().take_while(|_| !budget.is_spent()) {
            budget.spend(targets.len());
            let target = targets.remove(at);
            if !samples.may_include(target, &targets) {
                targets.push(target);
            }
        }
        targets.sort_unstable();
        Some(targets)
    }

    fn confirm(&mut self, row: usize, targets: &[StateId]) -> bool {
        let original = &self.rows[row].original;
        original.iter().all(|&state| self.prover.includes(state, targets))
            && targets.iter().all(|&state| self.prover.includes(state, original))
    }

    fn assign(&mut self, row: usize, targets: States) {
        targets.iter().for_each(|target| self.rows_to[target.index()].push(row));
        self.rows[row].targets = targets;
    }
}

fn nfa_state_count(states: &[StateId]) -> u64 {
    states.iter().filter(|&&state| is_of_nfa(state)).count() as u64
}
