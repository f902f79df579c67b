//! Carries a folding over to an edited automaton, wherever states still correspond.

use std::collections::VecDeque;

use smallvec::SmallVec;

use super::context::{Context, contexts};
use super::{Folding, sharing};
use crate::automata::{Edge, LabelId, Nfa, StateId};
use crate::base::IndexSet;
use crate::cost::Cost;

/// What became of a folding after an edit.
pub(crate) struct Transfer {
    /// It puts each state where the old folding has its counterpart.
    pub(crate) folding: Folding,
    /// For each new state, whether it has no counterpart or has other edges.
    pub(crate) changed: Vec<bool>,
    /// For each old state, whether it has no counterpart.
    pub(crate) gone: Vec<bool>,
}

/// Carries `folding` over from `old` to `new`. The match of states is a guess, which is safe since
/// every folding is correct.
pub(crate) fn transfer(old: &Nfa, folding: &Folding, new: &Nfa) -> Transfer {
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
    let mut names = IndexSet::default();
    let accepting = [old, new].map(|nfa| accepting_states(nfa, &mut names));
    matcher.pair_up(accepting, 0);
    matcher.spread();
    matcher.pair_unique();
    matcher.spread();

    let counterparts = &matcher.sides[1].counterparts;
    let place = |counterpart: &Option<StateId>| counterpart.map(|state| folding.place(state));
    let [before, after] = &matcher.sides;
    let has_changed = |(counterpart, ahead): (&Option<StateId>, &Context)| {
        counterpart.is_none_or(|state| before.ahead[state.index()][0] != ahead[0])
    };
    let changed = counterparts.iter().zip(&after.ahead).map(has_changed).collect();
    let gone = before.counterparts.iter().map(Option::is_none).collect();
    Transfer { folding: Folding::new(counterparts.iter().map(place)), changed, gone }
}

/// How much of the cost of `folding` pays for the places that the `gone` states leave empty.
///
/// A shared edge costs as much for one member of a group as for all. Take two groups of four states,
/// each with a shared edge of weight 8, and remove two states of each. The cost is still 16, where a
/// fresh folding would put the four that are left into one group, for 8. Each of the four empty
/// places wastes a quarter of an edge, which makes up that difference. A group that is gone
/// altogether costs nothing, and so wastes nothing.
pub(crate) fn wasted_cost(nfa: &Nfa, folding: &Folding, gone: &[bool], cost: Cost) -> u64 {
    let mut empty_places = vec![0u64; folding.group_count()];
    for (config, _) in folding.configs().iter().zip(gone).filter(|(_, gone)| **gone) {
        empty_places[config.state.index()] += 1;
    }
    let wasted = sharing::find(nfa, folding, cost).into_iter().map(|shared| {
        let (empty, members) = (empty_places[shared.source], shared.sharing.members as u64);
        let share = if empty < members { empty as f64 / members as f64 } else { 0.0 };
        share * cost.of_edge(&shared.symbols) as f64
    });
    wasted.sum::<f64>().round() as u64
}

/// The states that report a rule, each with the number that `names` has for the rule's id.
fn accepting_states<'a>(nfa: &'a Nfa, names: &mut IndexSet<&'a str>) -> Neighbours {
    let entry = |state| {
        let rule = nfa.tags(state).first()?.rule()?;
        Some((LabelId::new(names.insert_full(&nfa.rules()[rule.index()]).0), state))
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
    use crate::fold::testing;

    #[test]
    fn an_added_word_leaves_the_others_folded() {
        let old = testing::words(&["1repeated", "2repeated", "3repeated"]);
        let new = testing::words(&["1other", "1repeated", "2repeated", "3repeated"]);
        let folding = testing::pairwise(testing::task(&old, 15), 10);
        let Transfer { folding: carried, changed, .. } = transfer(&old, &folding, &new);
        assert_eq!(carried.saving(&new, Cost::Transitions), 16);
        // The start has changed too.
        assert_eq!(changed.iter().filter(|&&changed| changed).count(), 1 + "1other".len());
    }

    #[test]
    fn only_a_group_that_stays_wastes_the_places_of_removed_words() {
        let words = ["1uvwxyz", "2uvwxyz", "3uvwxyz", "4bcdefg", "5bcdefg"];
        let old = testing::words(&words);
        let folding = testing::pairwise(testing::task(&old, 15), 10);
        let wasted = |kept: &[&str]| {
            let gone = transfer(&old, &folding, &testing::words(kept)).gone;
            wasted_cost(&old, &folding, &gone, Cost::Transitions)
        };
        assert_eq!([&words[..], &words[..3], &words[..4]].map(wasted), [0, 0, 3]);
    }
}
