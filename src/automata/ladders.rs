//! Finds ladders: the chains of states that a bounded repeat `c{0,n}` is compiled to.
//!
//! The automaton of `x{0,3}b` can be drawn in two ways. On the left, every state of the ladder has
//! the same exits. On the right, which is the mirror image, every state has the same entries.
//!
//! ```text
//!      x       x       x                  ┌───────┬───────┬───────┐
//!  0 ────> 1 ────> 2 ────> 3              v   x   v   x   v   x   v   b
//!  │b      │b      │b      │b             3 ────> 2 ────> 1 ────> 0 ────> 4
//!  └───────┴───────┴───────┴───> 4
//! ```
//!
//! In both, state 3 is the ladder's *end*: it has only the shared edges. States 0 to 2 are its
//! *rungs*, each with one more edge. A back end can treat the whole ladder as one counter, and
//! take the shared edges once.

use super::{Edge, LabelId, Nfa, StateId};

/// Where a rung lies in its ladder.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Rung {
    /// Its neighbour on the way to the end.
    pub(crate) next: StateId,
    pub(crate) end: StateId,
    /// The number of edges between the rung and the end.
    pub(crate) distance: u32,
    /// The label of each of those edges.
    pub(crate) label: LabelId,
}

/// Which edges the states of a ladder have in common.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shared {
    /// The outgoing edges, and the tags.
    Exits,
    /// The incoming edges, and being initial.
    Entries,
}

/// The ladders of an NFA that share their exits. Here a ladder may be entered at any rung, and several
/// rungs may have the same neighbour, so it can be a tree. No state is in two ladders.
pub(crate) struct Ladders {
    rungs: Vec<Option<Rung>>,
    is_end: Vec<bool>,
}

impl Shared {
    /// The edges of a state on the shared side, and those on the other side.
    fn sides(self, nfa: &Nfa, state: StateId) -> (&[Edge], &[Edge]) {
        match self {
            Self::Exits => (nfa.successors(state), nfa.predecessors(state)),
            Self::Entries => (nfa.predecessors(state), nfa.successors(state)),
        }
    }

    /// Whether `state` has the edges of `end` on the shared side, and besides only one to `next`.
    fn is_rung(self, nfa: &Nfa, state: StateId, next: StateId, end: StateId) -> bool {
        let (own, shared) = (self.sides(nfa, state).0, self.sides(nfa, end).0);
        let is_initial = |state| nfa.initial().binary_search(&state).is_ok();
        own.len() == shared.len() + 1
            && own.iter().filter(|edge| edge.state != next).eq(shared)
            && nfa.label_between(state, state).is_none()
            && match self {
                Self::Exits => nfa.tags(state) == nfa.tags(end),
                Self::Entries => is_initial(state) == is_initial(end),
            }
    }
}

/// The rungs behind `end`, nearest first, up to the first place where the ladder branches. One
/// counter can stand for such a chain.
pub(crate) fn unbranched_rungs(
    nfa: &Nfa,
    end: StateId,
    shared: Shared,
) -> impl Iterator<Item = StateId> {
    let (mut next, mut first_label) = (end, None);
    std::iter::from_fn(move || {
        let &[Edge { state, label }] = shared.sides(nfa, next).1 else { return None };
        let is_rung =
            *first_label.get_or_insert(label) == label && shared.is_rung(nfa, state, next, end);
        next = state;
        is_rung.then_some(state)
    })
}

impl Ladders {
    /// Leaves out ladders with more than `most_exits` exits, since comparing long lists of edges
    /// would take too long on a dense automaton.
    pub(crate) fn new(nfa: &Nfa, most_exits: usize) -> Self {
        let count = nfa.state_count();
        let mut ladders = Self { rungs: vec![None; count], is_end: vec![false; count] };
        let mut pending = Vec::new();
        for end in nfa.states() {
            if ladders.rung(end).is_some() || nfa.successors(end).len() > most_exits {
                continue;
            }
            pending.extend(nfa.predecessors(end).iter().map(|&edge| (edge, end, 1)));
            while let Some((Edge { state, label }, next, distance)) = pending.pop() {
                if Shared::Exits.is_rung(nfa, state, next, end) && !ladders.contains(state) {
                    ladders.rungs[state.index()] = Some(Rung { next, end, distance, label });
                    ladders.is_end[end.index()] = true;
                    let further = nfa.predecessors(state).iter().filter(|it| it.label == label);
                    pending.extend(further.map(|&edge| (edge, state, distance + 1)));
                }
            }
        }
        ladders
    }

    pub(crate) fn is_empty(&self) -> bool {
        !self.is_end.contains(&true)
    }

    pub(crate) fn rung(&self, state: StateId) -> Option<Rung> {
        self.rungs[state.index()]
    }

    /// Whether the state is a rung or an end.
    pub(crate) fn contains(&self, state: StateId) -> bool {
        self.rung(state).is_some() || self.is_end[state.index()]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::automata::{NfaBuilder, SymbolSet};

    #[test]
    fn both_drawings_of_a_ladder_are_found() {
        for shared in [Shared::Exits, Shared::Entries] {
            let mut nfa = NfaBuilder { state_count: 5, ..Default::default() };
            let [x, b] = [0, 1].map(|symbol| nfa.labels.intern(&SymbolSet::single(symbol)));
            let edges = (0..3).map(|at| (at, x, at + 1)).chain((0..4).map(|at| (at, b, 4)));
            for (from, label, to) in edges {
                let (source, target) =
                    if shared == Shared::Exits { (from, to) } else { (to, from) };
                nfa.edges.push((StateId(source), label, StateId(target)));
            }
            // This keeps state 4 from being the end of a ladder without shared edges.
            nfa.edges.push((StateId(4), x, StateId(4)));
            let nfa = nfa.build();

            let rungs = unbranched_rungs(&nfa, StateId(3), shared);
            assert!(rungs.eq([2, 1, 0].map(StateId)));
            if shared == Shared::Exits {
                let ladders = Ladders::new(&nfa, 1);
                let found = nfa
                    .states()
                    .map(|state| ladders.rung(state).map(|it| (it.next.0, it.end.0, it.distance)));
                assert!(found.eq([Some((1, 3, 3)), Some((2, 3, 2)), Some((3, 3, 1)), None, None]));
                assert!(ladders.contains(StateId(3)) && !ladders.contains(StateId(4)));
                assert!(Ladders::new(&nfa, 0).is_empty());
            }
        }
    }
}
