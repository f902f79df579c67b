//! The parts of an NFA that a back end can run faster or smaller than state by state: states that
//! are always live, straight paths, and repeats of one label. `ladders` finds one more such part.
//!
//! In the automaton of `/ax{3}(b|cd)/`, state 0 is always live, and 1, 2, 3 and 5 are inner states:
//!
//! ```text
//! any
//!  ↻   a      x      x      x       b
//!  0 ───> 1 ───> 2 ───> 3 ───> 4 ───────────> 6
//!                              └───> 5 ───────┘
//!                                c       d
//! ```
//!
//! Its paths are `0 any 0`, `0 axxx 4`, `4 b 6` and `4 cd 6`. The second has the repeats `a` and `xxx`.

use super::{Edge, LabelId, Nfa, Rows, StateId, SymbolSet};

/// For each state, whether it is live after every word over `symbols`, the empty one included.
///
/// This finds the largest set S of initial states in which every state has, for every symbol, an
/// incoming edge from S. A state that is always live for a subtler reason is missed.
pub(crate) fn always_live(nfa: &Nfa, symbols: &SymbolSet) -> Vec<bool> {
    let mut live = vec![false; nfa.state_count()];
    nfa.initial().iter().for_each(|state| live[state.index()] = true);
    let mut doubtful = nfa.initial().to_vec();
    while !doubtful.is_empty() {
        let mut next = Vec::new();
        for state in doubtful {
            let entries = nfa.predecessors(state).iter().filter(|edge| live[edge.state.index()]);
            let ranges = entries.flat_map(|edge| nfa.labels()[edge.label].ranges()).copied();
            if !symbols.difference(&SymbolSet::from_ranges(ranges)).is_empty() {
                live[state.index()] = false;
                next.extend(nfa.successors(state).iter().map(|edge| edge.state));
            }
        }
        next.retain(|state| live[state.index()]);
        next.sort_unstable();
        next.dedup();
        doubtful = next;
    }
    live
}

/// The maximal straight paths of an NFA. Each edge that is reachable lies on exactly one.
///
/// An *inner* state has one predecessor, one successor and no tag, and is not initial. A path leads
/// from a state that is not inner, through inner ones, to the next that is not. A single edge
/// between two such states, a self-loop too, is a path of one step.
#[derive(Clone, Debug)]
pub(crate) struct Paths {
    inner: Vec<bool>,
    /// By source, where each path's steps start and end.
    spans: Rows<(u32, u32)>,
    steps: Vec<Edge>,
}

/// One straight path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Path<'a> {
    pub(crate) source: StateId,
    /// The label of each edge and the state that it enters. Never empty.
    pub(crate) steps: &'a [Edge],
}

/// A maximal stretch of a path on one label, which is what `c{n}` is compiled to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Repeat {
    pub(crate) label: LabelId,
    /// How many steps of the path come before it.
    pub(crate) offset: usize,
    pub(crate) len: usize,
}

impl Paths {
    /// A state for which `is_cut` holds is never inner, so paths end there.
    pub(crate) fn new(nfa: &Nfa, is_cut: impl Fn(StateId) -> bool) -> Self {
        let is_inner = |state| match (nfa.predecessors(state), nfa.successors(state)) {
            ([_], [next]) => next.state != state && nfa.tags(state).is_empty() && !is_cut(state),
            _ => false,
        };
        let mut inner: Vec<bool> = nfa.states().map(is_inner).collect();
        nfa.initial().iter().for_each(|state| inner[state.index()] = false);

        let (mut spans, mut steps) = (Vec::new(), Vec::with_capacity(nfa.edge_count()));
        for source in nfa.states().filter(|state| !inner[state.index()]) {
            for &first in nfa.successors(source) {
                let start = steps.len() as u32;
                let next =
                    |edge: &Edge| inner[edge.state.index()].then(|| nfa.successors(edge.state)[0]);
                steps.extend(std::iter::successors(Some(first), next));
                spans.push((source.index(), (start, steps.len() as u32)));
            }
        }
        Self { spans: Rows::new(inner.len(), spans.iter().copied()), inner, steps }
    }

    pub(crate) fn is_inner(&self, state: StateId) -> bool {
        self.inner[state.index()]
    }

    /// The paths from a state, in the order of its successors. An inner state has none.
    pub(crate) fn leaving(&self, source: StateId) -> impl Iterator<Item = Path<'_>> + Clone {
        self.spans[source.index()].iter().map(move |&(start, end)| Path {
            source,
            steps: &self.steps[start as usize..end as usize],
        })
    }
}

impl<'a> Path<'a> {
    pub(crate) fn target(self) -> StateId {
        self.steps[self.steps.len() - 1].state
    }

    /// Its repeats in order, including those of only one step.
    pub(crate) fn repeats(self) -> impl Iterator<Item = Repeat> + Clone + 'a {
        self.steps.chunk_by(|a, b| a.label == b.label).scan(0, |end, steps| {
            let offset = std::mem::replace(end, *end + steps.len());
            Some(Repeat { label: steps[0].label, offset, len: steps.len() })
        })
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use fastrand::Rng;

    use super::*;
    use crate::automata::random;

    #[test]
    fn each_reachable_edge_lies_on_one_maximal_path() {
        let (mut rng, mut longest) = (Rng::with_seed(1), 0);
        for _ in 0..2000 {
            let nfa = random::nfa(&mut rng, 12, 2);
            let nfa = nfa.restricted(&nfa.reachable()).0;
            let paths = Paths::new(&nfa, |_| false);
            let mut edges = Vec::new();
            for path in nfa.states().flat_map(|state| paths.leaving(state)) {
                let mut source = path.source;
                for (at, step) in path.steps.iter().enumerate() {
                    assert_eq!(paths.is_inner(source), at > 0);
                    edges.push((source, step.label, step.state));
                    source = step.state;
                }
                assert!(!paths.is_inner(path.target()));
                let spelt =
                    path.repeats().flat_map(|repeat| (0..repeat.len).map(move |at| (repeat, at)));
                let spelt = spelt.map(|(repeat, at)| (repeat.offset + at, repeat.label));
                assert!(spelt.eq(path.steps.iter().map(|step| step.label).enumerate()));
                longest = path.repeats().map(|repeat| repeat.len).fold(longest, usize::max);
            }
            edges.sort_unstable_by_key(|&(source, _, target)| (source, target));
            assert!(edges.into_iter().eq(nfa.edges()));
        }
        assert!(longest > 2);
    }

    #[test]
    fn always_live_states_are_live_after_any_word() {
        let (mut rng, mut found) = (Rng::with_seed(2), 0);
        for _ in 0..2000 {
            let nfa = random::nfa(&mut rng, 4, 2);
            let always = always_live(&nfa, &SymbolSet::from_ranges([(0, 1)]));
            found += always.iter().filter(|&&live| live).count();
            let mut live: BTreeSet<_> = nfa.initial().iter().copied().collect();
            for _ in 0..12 {
                assert!(nfa.states().all(|state| !always[state.index()] || live.contains(&state)));
                let symbol = rng.u32(..2);
                let edges = live.iter().flat_map(|&state| nfa.successors(state));
                let taken = edges.filter(|edge| nfa.labels()[edge.label].contains(symbol));
                live = taken.map(|edge| edge.state).collect();
            }
        }
        assert!(found > 200);
    }
}
