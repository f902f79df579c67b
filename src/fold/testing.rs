//! Helpers for the tests of this module.

use std::sync::LazyLock;

use fastrand::Rng;

use super::search::{self, SearchParams};
use super::{Folding, Task, greedy, tuning};
use crate::automata::{Nfa, NfaBuilder, StateId, SymbolSet, Tag, Value};
use crate::base::Cancel;
use crate::cost::Cost;

pub(super) fn task(nfa: &Nfa, width: usize) -> Task<'_> {
    static NEVER: LazyLock<Cancel> = LazyLock::new(Cancel::new);
    Task {
        nfa,
        cost: Cost::Transitions,
        width,
        threads: 1,
        tuning: &tuning::NORMAL,
        cancel: &NEVER,
    }
}

/// An NFA that starts in state 0 and accepts in its last state.
pub(super) fn nfa(edges: impl IntoIterator<Item = (u32, char, u32)>) -> Nfa {
    let mut builder = NfaBuilder { initial: vec![StateId(0)], ..NfaBuilder::default() };
    for (source, symbol, target) in edges {
        let label = builder.labels.intern(&SymbolSet::single(symbol.into()));
        builder.edges.push((StateId(source), label, StateId(target)));
        builder.state_count = builder.state_count.max(source.max(target) as usize + 1);
    }
    builder.tags.push((StateId::new(builder.state_count - 1), Tag::Final));
    builder.build()
}

/// The NFA of one word.
pub(super) fn word(text: &str) -> Nfa {
    nfa((0..).zip(text.chars()).map(|(at, symbol)| (at, symbol, at + 1)))
}

/// One chain from state 0 for each word.
pub(super) fn words(words: &[&str]) -> Nfa {
    let mut edges = Vec::new();
    for word in words {
        for (at, symbol) in word.chars().enumerate() {
            let last = edges.len() as u32;
            edges.push((if at == 0 { 0 } else { last }, symbol, last + 1));
        }
    }
    nfa(edges)
}

/// What the pairwise finder finds among all states.
pub(super) fn pairwise(task: Task, depth: usize) -> Folding {
    greedy::find_beside(task, &Folding::unfolded(task.nfa), depth)
}

/// What a search finds from the unfolded NFA.
pub(super) fn searched(task: Task, effort: f64, seed: u64) -> Folding {
    let params = SearchParams::new(effort, seed);
    search::improve(task, &Folding::unfolded(task.nfa), params)
}

pub(super) fn random_folding(rng: &mut Rng, nfa: &Nfa, width: usize) -> Folding {
    let mut slots: Vec<_> = (0..nfa.state_count().next_multiple_of(width)).collect();
    rng.shuffle(&mut slots);
    Folding::new(
        slots[..nfa.state_count()].iter().map(|slot| Some((slot / width, (slot % width) as Value))),
    )
}
