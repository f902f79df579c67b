//! Payloads that exercise a circuit: matches, near misses, matches that run into each other, and
//! repeats that stop just before, at and just after the bound of a counter.

use fastrand::Rng;

use crate::automata::{Edge, Nfa, StateId};
use crate::circuit::graph::UnrolledRepeat;
use crate::circuit::tuning::simulation::{BATCHES_PER_GOAL, FEWEST_BATCHES, MOST_DETOURS};

/// An iterator over batches of payloads. Each batch aims at one of the `goals`, which are the states
/// that report a rule. Each of the first batches also tests the bound of one counter.
pub(crate) struct Payloads<'a> {
    rng: Rng,
    to_start: Walker<'a>,
    goals: Vec<StateId>,
    made: usize,
    /// The counters that have had no batch yet, and the walkers of the NFA that they are in.
    counters: Vec<&'a UnrolledRepeat>,
    around_counters: [Walker<'a>; 2],
}

impl<'a> Payloads<'a> {
    /// The nodes of `counters` are states of `simplified`.
    pub(crate) fn new(input: &'a Nfa, simplified: &'a Nfa, counters: &'a [UnrolledRepeat]) -> Self {
        let (mut rng, to_start) = (Rng::with_seed(0), Walker::to_start(input));
        let mut goals: Vec<_> =
            reporting(input).filter(|it| to_start.distances[it.index()].is_some()).collect();
        let mut counters: Vec<_> = counters.iter().collect();
        // The budget may not reach them all, so their order should not follow the input's.
        goals.sort_by_cached_key(|_| rng.u32(..));
        counters.sort_by_cached_key(|_| rng.u32(..));
        let around_counters = [Walker::to_start(simplified), Walker::to_goal(simplified)];
        Self { rng, to_start, goals, made: 0, counters, around_counters }
    }

    fn word_for(&mut self, goal: usize) -> Vec<u8> {
        let detours = below(MOST_DETOURS + 1, &mut self.rng);
        let goal = self.goals.get(goal % self.goals.len().max(1));
        let walk = goal.map(|&goal| self.to_start.walk(goal, detours, &mut self.rng));
        walk.into_iter().flatten().rev().collect()
    }

    fn around_goal(&mut self) -> [Vec<u8>; 7] {
        let (word, other) = (self.word_for(self.made), below(self.goals.len(), &mut self.rng));
        let (other, rng) = (self.word_for(other), &mut self.rng);
        let (head, tail) = word.split_at(below(word.len() + 1, rng));
        [
            word.clone(),
            // Two payloads that would match if they were one.
            head.to_vec(),
            tail.to_vec(),
            // One byte is changed or left out.
            [head, &[rng.u8(..)][..below(2, rng)], tail.get(1..).unwrap_or_default()].concat(),
            // The match turns into another, is interrupted by another, or starts again.
            [head, &other[below(other.len() + 1, rng)..]].concat(),
            [head, &other[..other.len().min(tail.len())], tail].concat(),
            [head, &word].concat(),
        ]
    }

    fn around_bound(&mut self, repeat: &UnrolledRepeat) -> [Vec<u8>; 4] {
        let ([to_start, to_goal], rng) = (&self.around_counters, &mut self.rng);
        let (nodes, class, bound) = (&repeat.nodes, repeat.class, repeat.nodes.len() - 1);
        let before = Vec::from_iter(to_start.walk(StateId(nodes[0].0), 0, rng).into_iter().rev());
        let after = to_goal.walk(StateId(nodes[bound].0), 0, rng);
        let bytes: Vec<u8> = class.bytes.bytes().collect();
        let repeated: Vec<u8> = (0..=bound).map(|_| bytes[below(bytes.len(), rng)]).collect();
        // This has as many bytes as the bound, but its first byte is not in the class.
        let broken = [(!class.bytes).first().as_slice(), &repeated[1..bound]].concat();
        let repeats = [&repeated[..bound - 1], &repeated[..bound], &repeated, &broken];
        repeats.map(|repeat| [&before, repeat, &after].concat())
    }
}

impl Iterator for Payloads<'_> {
    type Item = Vec<Vec<u8>>;

    fn next(&mut self) -> Option<Self::Item> {
        self.made += 1;
        let counter = self.counters.pop();
        let is_wanted = self.made <= (BATCHES_PER_GOAL * self.goals.len()).max(FEWEST_BATCHES);
        (is_wanted || counter.is_some()).then_some(())?;
        let mut batch = Vec::from_iter(counter.into_iter().flat_map(|it| self.around_bound(it)));
        batch.extend(self.around_goal());
        Some(batch)
    }
}

fn reporting(nfa: &Nfa) -> impl Iterator<Item = StateId> {
    nfa.states().filter(|&state| !nfa.tags(state).is_empty())
}

/// Makes random words by walking from a state, either back to the start or on to a goal.
struct Walker<'a> {
    nfa: &'a Nfa,
    /// The edges that a walk may take from a state.
    edges: fn(&Nfa, StateId) -> &[Edge],
    /// For each state, how many steps it is from where the walk ends.
    distances: Vec<Option<u32>>,
}

impl<'a> Walker<'a> {
    fn to_start(nfa: &'a Nfa) -> Self {
        Self { nfa, edges: Nfa::predecessors, distances: nfa.depths() }
    }

    fn to_goal(nfa: &'a Nfa) -> Self {
        let distances = nfa.distances(reporting(nfa), Nfa::predecessors);
        Self { nfa, edges: Nfa::successors, distances }
    }

    /// The bytes of a walk, in the order in which it meets them. It takes a shortest route, except at
    /// up to `detours` states where there is a choice.
    fn walk(&self, mut state: StateId, mut detours: usize, rng: &mut Rng) -> Vec<u8> {
        let mut word = Vec::new();
        let distance = |state: StateId| self.distances[state.index()];
        loop {
            let edges = (self.edges)(self.nfa, state);
            let strays = detours > 0 && rng.bool();
            detours -= usize::from(strays && edges.len() > 1);
            let is_open = |it: &&Edge| {
                distance(it.state).is_some_and(|to| strays || Some(to) < distance(state))
            };
            let edges: Vec<_> = edges.iter().filter(is_open).collect();
            let Some(edge) = edges.get(below(edges.len(), rng)) else { break };
            let ranges = self.nfa.labels()[edge.label].ranges();
            let (low, high) = ranges[below(ranges.len(), rng)];
            word.push(rng.u32(low..=high) as u8);
            state = edge.state;
        }
        word
    }
}

/// A random number below `end`, or 0. It is drawn as a `u32`, to be the same on every platform.
fn below(end: usize, rng: &mut Rng) -> usize {
    rng.u32(..end.max(1) as u32) as usize
}
