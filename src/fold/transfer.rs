//! Carries a folding over to an edited automaton, wherever states still correspond.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Folding;
use super::context::{Context, contexts};
use crate::automata::{Edge, LabelId, Nfa, StateId, Tag};

/// The folding of `new` that puts each state where `folding` has its counterpart in `old`, and
/// which states have none or have other edges. The match is a guess, which is safe since every folding is correct.
pub(crate) fn transfer(old: &Nfa, folding: &Folding, new: &Nfa) -> (Folding, Vec<bool>) {
    let mut labels = new.labels().clone();
    let mut side = |nfa| Side::new(nfa, |set| labels.intern(set));
    let mut matcher = Matcher { sides: [side(old), side(new)], pending: VecDeque::new() };

    let entries =
        |nfa: &Nfa| nfa.initial().iter().map(|&state| (LabelId(0), state)).collect::<Neighbours>();
    let initial = [entries(old), entries(new)];
    for agreement in (0..=Context::default().len()).rev() {
        matcher.pair_up(initial.clone(), agreement);
    }
    matcher.spread();
    // Where an edit or another simplification has changed a label, the match comes from behind.
    let mut names = FxHashMap::default();
    let accepting = [old, new].map(|nfa| accepting_states(nfa, &mut names));
    matcher.pair_up(accepting, 0);
    matcher.spread();
    matcher.pair_unique();
    matcher.spread();

    let counterparts = &matcher.sides[1].counterparts;
    let config = |counterpart: &Option<StateId>| {
        let config = folding.configs()[(*counterpart)?.index()];
        Some((config.state.index(), config.value))
    };
    let [before, after] = &matcher.sides;
    let has_changed = |(counterpart, ahead): (&Option<StateId>, &Context)| {
        counterpart.is_none_or(|state| before.ahead[state.index()][0] != ahead[0])
    };
    let changed = counterparts.iter().zip(&after.ahead).map(has_changed).collect();
    (Folding::new(counterparts.iter().map(config)), changed)
}

/// The states that report a rule, each with the number that `names` has for the rule's id.
fn accepting_states<'a>(nfa: &'a Nfa, names: &mut FxHashMap<&'a str, LabelId>) -> Neighbours {
    let entry = |state| {
        let (Tag::Match(rule) | Tag::MatchAtEnd(rule)) = *nfa.tags(state).first()? else {
            return None;
        };
        let fresh = LabelId::new(names.len());
        Some((*names.entry(&nfa.rules()[rule.index()]).or_insert(fresh), state))
    };
    nfa.states().filter_map(entry).collect()
}

type Neighbours = SmallVec<[(LabelId, StateId); 2]>;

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

    /// Those without a counterpart.
    fn neighbours(&self, edges: &[Edge]) -> Neighbours {
        let open = edges.iter().filter(|edge| self.counterparts[edge.state.index()].is_none());
        open.map(|edge| (self.labels[edge.label.index()], edge.state)).collect()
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
                let mut unmatched =
                    [0, 1].map(|at| self.sides[at].neighbours(edges(self.sides[at].nfa, pair[at])));
                // One neighbour on each side leaves no choice to make.
                let is_plain = unmatched.iter().all(|list| list.len() == 1);
                for agreement in (0..=if is_plain { 0 } else { Context::default().len() }).rev() {
                    if unmatched.iter().any(|list| list.is_empty()) {
                        break;
                    }
                    unmatched = self.pair_up(unmatched, agreement);
                }
            }
        }
    }

    /// Pairs the unmatched states whose context no other unmatched state of their side has.
    fn pair_unique(&mut self) {
        let lists = self.sides.each_ref().map(|side| {
            let open = side.nfa.states().filter(|state| side.counterparts[state.index()].is_none());
            let mut open: Vec<_> = open.map(|state| (side.ahead[state.index()], state)).collect();
            open.sort_unstable();
            let unique = open.chunk_by(|a, b| a.0 == b.0).filter(|run| run.len() == 1);
            unique.map(|run| (LabelId(0), run[0].1)).collect()
        });
        self.pair_up(lists, Context::default().len());
    }

    /// Pairs, in order, unmatched states with the same label and the first `agreement` parts of
    /// their contexts equal. Gives the lists back for the next try.
    fn pair_up(&mut self, mut lists: [Neighbours; 2], agreement: usize) -> [Neighbours; 2] {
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

    #[test]
    fn an_added_word_leaves_the_others_folded() {
        let old = testing::words(&["1repeated", "2repeated", "3repeated"]);
        let new = testing::words(&["1other", "1repeated", "2repeated", "3repeated"]);
        let folding = greedy::find(testing::task(&old, 15), 10);
        let (carried, changed) = transfer(&old, &folding, &new);
        assert_eq!(carried.saving(&new, Cost::Transitions), 16);
        // The start has changed too.
        assert_eq!(changed.iter().filter(|&&changed| changed).count(), 1 + "1other".len());
    }
}
