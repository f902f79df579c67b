//! Payloads that exercise an automaton: matches, near misses, and matches that run into each other.

use fastrand::Rng;

use crate::automata::{Edge, Nfa, StateId};

pub(super) struct Payloads<'a> {
    nfa: &'a Nfa,
    rng: Rng,
    /// How far each state is from an initial one, if a run gets there.
    depths: Vec<Option<u32>>,
    /// The reachable states with a tag.
    goals: Vec<StateId>,
    next_goal: usize,
}

impl<'a> Payloads<'a> {
    pub(super) fn new(nfa: &'a Nfa) -> Self {
        let depths = nfa.depths();
        let is_goal =
            |&state: &StateId| depths[state.index()].is_some() && !nfa.tags(state).is_empty();
        let mut goals: Vec<_> = nfa.states().filter(is_goal).collect();
        let mut rng = Rng::with_seed(0);
        goals.sort_by_cached_key(|_| rng.u32(..));
        Self { nfa, rng, depths, goals, next_goal: 0 }
    }

    pub(super) fn goal_count(&self) -> usize {
        self.goals.len()
    }

    /// A match for the next goal, and variations of it.
    pub(super) fn batch(&mut self) -> [Vec<u8>; 7] {
        self.next_goal += 1;
        let word = self.word_for(self.next_goal);
        let other = self.below(self.goals.len());
        let other = self.word_for(other);
        let (head, tail) = word.split_at(self.below(word.len() + 1));
        let rest = tail.get(1..).unwrap_or_default();
        let other_tail = &other[self.below(other.len() + 1)..];
        let other_head = &other[..other.len().min(tail.len())];
        [
            word.clone(),
            // Two payloads that would match as one.
            head.to_vec(),
            tail.to_vec(),
            [head, &[self.rng.u8(..)][..self.below(2)], rest].concat(),
            [head, other_tail].concat(),
            [head, other_head, tail].concat(),
            [head, &word].concat(),
        ]
    }

    /// Walks back from a goal to an initial state, with some detours.
    fn word_for(&mut self, goal: usize) -> Vec<u8> {
        let Some(&(mut state)) = self.goals.get(goal % self.goals.len().max(1)) else {
            return Vec::new();
        };
        let mut word = Vec::new();
        let mut detours = self.below(16);
        loop {
            let strays = detours > 0 && self.rng.bool();
            let depth = |state: StateId| self.depths[state.index()];
            let is_open = |edge: &&Edge| {
                depth(edge.state).is_some_and(|to| strays || Some(to) < depth(state))
            };
            let edges: Vec<_> = self.nfa.predecessors(state).iter().filter(is_open).collect();
            detours -= usize::from(strays && self.nfa.predecessors(state).len() > 1);
            let Some(edge) = edges.get(self.below(edges.len())) else { break };
            let ranges = self.nfa.labels()[edge.label].ranges();
            let (low, high) = ranges[self.below(ranges.len())];
            word.push(self.rng.u32(low..=high) as u8);
            state = edge.state;
        }
        word.reverse();
        word
    }

    /// Draws by `u32`, which gives the same on every platform.
    fn below(&mut self, end: usize) -> usize {
        self.rng.u32(..end.max(1) as u32) as usize
    }
}
