//! Language inclusion by antichains: one state of one side against a set of states of the other.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::question::MATCHED;
use super::{Answer, Pair, Witness};
use crate::automata::{Edge, Nfa, StateId, SymbolSet};
use crate::base::{Budget, IndexSet};

/// Whether the other side accepts every word that `side` accepts.
pub(super) fn includes(pair: &Pair, side: usize, backward: bool, work: &Budget) -> Answer {
    let own = Reading { nfa: &pair.nfas[side], backward };
    let mut subsets = Subsets::new(pair, 1 - side, backward);
    let mut goals = Goals { least: vec![Vec::new(); own.nfa.state_count()], ..Goals::default() };
    let start = subsets.number(&subsets.reading.starts());
    for state in own.starts() {
        goals.offer(Goal { state, set: start, from: None }, &subsets, work);
    }
    let mut targets = Vec::new();
    while let Some(Reverse((_, at))) = goals.pending.pop() {
        let Goal { state, set, .. } = goals.all[at];
        if own.accepts(state) && !subsets.sets[set].iter().any(|&at| subsets.reading.accepts(at)) {
            let symbol = |minterm| pick(&pair.minterms.members[minterm]);
            let mut word: Vec<_> = goals.minterms_before(at).map(symbol).collect();
            if !backward {
                word.reverse();
            }
            return Answer::No(Witness { word, side });
        }
        if !goals.least[state.index()].contains(&set) {
            continue;
        }
        let Some(after) = subsets.after(set, work) else { return Answer::Unknown };
        for edge in own.next(state) {
            let minterms = pair.minterms_of(side, edge.label);
            targets.clear();
            targets.extend(minterms.iter().map(|&at| (after[at as usize], at as usize)));
            targets.sort_unstable();
            targets.dedup_by_key(|target| target.0);
            for &(set, minterm) in &targets {
                let goal = Goal { state: edge.state, set, from: Some((at, minterm)) };
                goals.offer(goal, &subsets, work);
            }
            if !work.afford(minterms.len()) {
                return Answer::Unknown;
            }
        }
    }
    Answer::Yes
}

/// A symbol of `minterm`, and one that prints well as a byte if it has any.
fn pick(minterm: &SymbolSet) -> u32 {
    let mut liked = (b'a'..=b'z').chain(b'0'..=b'~').map(u32::from);
    liked.find(|&symbol| minterm.contains(symbol)).unwrap_or(minterm.ranges()[0].0)
}

/// A plain NFA, read from its initial states or from its accepting ones.
#[derive(Clone, Copy)]
struct Reading<'a> {
    nfa: &'a Nfa,
    backward: bool,
}

impl<'a> Reading<'a> {
    fn starts(self) -> Vec<StateId> {
        let turned = Self { backward: !self.backward, ..self };
        self.nfa.states().filter(|&state| turned.accepts(state)).collect()
    }

    fn next(self, state: StateId) -> &'a [Edge] {
        if self.backward { self.nfa.predecessors(state) } else { self.nfa.successors(state) }
    }

    fn accepts(self, state: StateId) -> bool {
        if self.backward {
            self.nfa.initial().binary_search(&state).is_ok()
        } else {
            !self.nfa.tags(state).is_empty()
        }
    }
}

/// The subset construction of one side, as far as it is asked for.
struct Subsets<'a> {
    pair: &'a Pair<'a>,
    side: usize,
    reading: Reading<'a>,
    sets: IndexSet<Box<[StateId]>>,
    /// For a set, the set that follows it on each minterm.
    tables: FxHashMap<usize, Rc<[usize]>>,
    by_minterm: Vec<Vec<StateId>>,
}

impl<'a> Subsets<'a> {
    fn new(pair: &'a Pair, side: usize, backward: bool) -> Self {
        Self {
            pair,
            side,
            reading: Reading { nfa: &pair.nfas[side], backward },
            sets: IndexSet::default(),
            tables: FxHashMap::default(),
            by_minterm: vec![Vec::new(); pair.minterms.members.len()],
        }
    }

    fn number(&mut self, set: &[StateId]) -> usize {
        self.sets.get_index_of(set).unwrap_or_else(|| self.sets.insert_full(set.into()).0)
    }

    fn after(&mut self, set: usize, work: &Budget) -> Option<Rc<[usize]>> {
        if let Some(known) = self.tables.get(&set) {
            return Some(Rc::clone(known));
        }
        let mut edges: Vec<Edge> =
            self.sets[set].iter().flat_map(|&state| self.reading.next(state)).copied().collect();
        edges.sort_unstable();
        let mut by_minterm = std::mem::take(&mut self.by_minterm);
        for edge in edges {
            let minterms = self.pair.minterms_of(self.side, edge.label);
            work.afford(4 + minterms.len()).then_some(())?;
            minterms.iter().for_each(|&minterm| by_minterm[minterm as usize].push(edge.state));
        }
        work.spend(4 * by_minterm.len());
        let number = |targets: &mut Vec<StateId>| {
            targets.dedup();
            let number = self.number(targets);
            work.spend(targets.len());
            targets.clear();
            number
        };
        let table: Rc<[usize]> = by_minterm.iter_mut().map(number).collect();
        self.by_minterm = by_minterm;
        self.tables.insert(set, Rc::clone(&table));
        Some(table)
    }
}

/// Some word leads to `state` on one side and to `set` on the other.
#[derive(Clone, Copy)]
struct Goal {
    state: StateId,
    set: usize,
    /// The goal before, and the minterm that leads from it.
    from: Option<(usize, usize)>,
}

#[derive(Default)]
struct Goals {
    all: Vec<Goal>,
    /// For each state, the sets of its goals that contain no other.
    least: Vec<Vec<usize>>,
    /// Goals with small sets are followed first, since they make those with larger sets needless.
    pending: BinaryHeap<Reverse<(usize, usize)>>,
}

impl Goals {
    fn offer(&mut self, goal: Goal, subsets: &Subsets, work: &Budget) {
        let (set, least) = (&subsets.sets[goal.set], &mut self.least[goal.state.index()]);
        let accepts_all = !subsets.reading.backward && set.first() == Some(&MATCHED);
        work.spend(1 + least.len());
        if accepts_all
            || least.contains(&goal.set)
            || least.iter().any(|&old| is_subset(&subsets.sets[old], set, work))
        {
            return;
        }
        least.retain(|&old| !is_subset(set, &subsets.sets[old], work));
        least.push(goal.set);
        work.spend(16);
        self.pending.push(Reverse((set.len(), self.all.len())));
        self.all.push(goal);
    }

    /// The minterms that lead to a goal, the last one first.
    fn minterms_before(&self, goal: usize) -> impl Iterator<Item = usize> + '_ {
        std::iter::successors(self.all[goal].from, |&(before, _)| self.all[before].from)
            .map(|(_, minterm)| minterm)
    }
}

fn is_subset(smaller: &[StateId], larger: &[StateId], work: &Budget) -> bool {
    let mut rest = larger.iter();
    let holds = smaller.len() < larger.len()
        && smaller.iter().all(|state| rest.find(|&other| other >= state) == Some(state));
    work.spend(1 + (larger.len() - rest.len()) / 2);
    holds
}
