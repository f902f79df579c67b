//! Carries a folding over to an edited automaton, wherever states still correspond.

use std::collections::VecDeque;

use super::Folding;
use super::context::{Context, contexts};
use crate::automata::{Edge, LabelId, Nfa, StateId};

/// The folding of `new` that puts each state where `folding` has its counterpart in `old`, and
/// which states have none. The match is a guess, which is safe since every folding is correct.
pub(crate) fn transfer(old: &Nfa, folding: &Folding, new: &Nfa) -> (Folding, Vec<bool>) {
    let mut labels = new.labels().clone();
    let mut side = |nfa| Side::new(nfa, |set| labels.intern(set));
    let mut matcher = Matcher { sides: [side(old), side(new)], pending: VecDeque::new() };

    let entries =
        |nfa: &Nfa| nfa.initial().iter().map(|&state| (LabelId(0), state)).collect::<Vec<_>>();
    let initial = [entries(old), entries(new)];
    for agreement in (0..=Context::default().len()).rev() {
        matcher.pair_up(initial.clone(), agreement);
    }
    matcher.spread();

    let counterparts = &matcher.sides[1].counterparts;
    let config = |counterpart: &Option<StateId>| {
        let config = folding.configs()[(*counterpart)?.index()];
        Some((config.state.index(), config.value))
    };
    (
        Folding::new(counterparts.iter().map(config)),
        counterparts.iter().map(Option::is_none).collect(),
    )
}

struct Side<'a> {
    nfa: &'a Nfa,
    /// Each label's id in a table that both sides share.
    labels: Vec<LabelId>,
    ahead: Vec<Context>,
    counterparts: Vec<Option<StateId>>,
}

impl<'a> Side<'a> {
    fn new(nfa: &'a Nfa, intern: impl FnMut(&crate::automata::SymbolSet) -> LabelId) -> Self {
        let labels: Vec<_> = nfa.labels().sets().iter().map(intern).collect();
        let edges =
            nfa.edges().map(|(from, label, to)| (from.index(), labels[label.index()], to.index()));
        let ahead = contexts(nfa.state_count(), edges);
        Self { nfa, labels, ahead, counterparts: vec![None; nfa.state_count()] }
    }

    fn neighbours(&self, edges: &[Edge]) -> Vec<(LabelId, StateId)> {
        edges.iter().map(|edge| (self.labels[edge.label.index()], edge.state)).collect()
    }
}

struct Matcher<'a> {
    sides: [Side<'a>; 2],
    /// Pairs whose neighbours are still to be matched.
    pending: VecDeque<[StateId; 2]>,
}

impl Matcher<'_> {
    /// Matches the neighbours of matched states, those with the most alike contexts first.
    fn spread(&mut self) {
        while let Some(pair) = self.pending.pop_front() {
            for edges in [Nfa::successors, Nfa::predecessors] {
                let neighbours =
                    [0, 1].map(|at| self.sides[at].neighbours(edges(self.sides[at].nfa, pair[at])));
                let mut unmatched = neighbours;
                for agreement in (0..=Context::default().len()).rev() {
                    unmatched = self.pair_up(unmatched, agreement);
                }
            }
        }
    }

    /// Pairs, in order, unmatched states with the same label and the first `agreement` parts of
    /// their contexts equal. Gives the lists back for the next try.
    fn pair_up(
        &mut self,
        mut lists: [Vec<(LabelId, StateId)>; 2],
        agreement: usize,
    ) -> [Vec<(LabelId, StateId)>; 2] {
        let key = |side: &Side, (label, state): (LabelId, StateId)| {
            let mut context = side.ahead[state.index()];
            context[agreement..].fill(0);
            (label, context)
        };
        for (list, side) in lists.iter_mut().zip(&self.sides) {
            list.retain(|(_, state)| side.counterparts[state.index()].is_none());
            list.sort_unstable_by_key(|&entry| (key(side, entry), entry.1));
        }
        let mut next = [0, 0];
        while let (Some(&old), Some(&new)) = (lists[0].get(next[0]), lists[1].get(next[1])) {
            let order = key(&self.sides[0], old).cmp(&key(&self.sides[1], new));
            if order.is_eq() {
                self.sides[0].counterparts[old.1.index()] = Some(new.1);
                self.sides[1].counterparts[new.1.index()] = Some(old.1);
                self.pending.push_back([old.1, new.1]);
            }
            next[0] += usize::from(order.is_le());
            next[1] += usize::from(order.is_ge());
        }
        lists
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cost::Cost;
    use crate::fold::{greedy, testing};

    /// One chain from state 0 for each word.
    fn words(words: &[&str]) -> Nfa {
        let mut edges = Vec::new();
        for word in words {
            for (at, symbol) in word.chars().enumerate() {
                let last = edges.len() as u32;
                edges.push((if at == 0 { 0 } else { last }, symbol, last + 1));
            }
        }
        testing::nfa(edges)
    }

    #[test]
    fn an_added_word_leaves_the_others_folded() {
        let old = words(&["1repeated", "2repeated", "3repeated"]);
        let new = words(&["1other", "1repeated", "2repeated", "3repeated"]);
        let folding = greedy::find(testing::task(&old, 15), 10);
        let (carried, changed) = transfer(&old, &folding, &new);
        assert_eq!(carried.saving(&new, Cost::Transitions), 16);
        assert_eq!(changed.iter().filter(|&&changed| changed).count(), "1other".len());
    }
}
