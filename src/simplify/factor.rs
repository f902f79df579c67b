//! Moves the transitions that several states have in common to one new state.
//!
//! Whatever led to one of those states then leads to the new one as well, so this pays where the
//! common edges are wide and the edges into the states are narrow. Here 24 transitions become 16:
//!
//! ```text
//! before:  s -a-> p -[0-9x]-> t      after:  s -a-> p -x-> t
//!          s -b-> q -[0-9y]-> t              s -b-> q -y-> t
//!                                            s -[ab]-> new -[0-9]-> t
//! ```

use std::cmp::Reverse;

use rustc_hash::FxHashSet;

use super::algebra::{Algebra, EMPTY, States};
use super::normalised::{Normalised, is_of_nfa};
use super::rewrite::Rewrite;
use super::tuning::{MOST_ADDED, PARTNERS};
use crate::automata::{Edge, Rows, StateId};

/// Stands for a factor's new state while its gain is worked out.
const NEW_STATE: StateId = StateId(u32::MAX);

/// A set of states, the edges that they all have, and the transitions saved by keeping those once.
struct Factor {
    members: States,
    common: Vec<Edge>,
    gain: i64,
}

/// Adds at most `room` states.
pub(super) fn factor(graph: &Normalised, room: usize, algebra: &mut Algebra) -> Option<Rewrite> {
    let mut pairs = promising_pairs(graph, algebra);
    pairs.sort_by_key(|pair| Reverse(pair.gain));
    let mut taken = vec![false; graph.len()];
    let mut factors = Vec::new();
    let mut room = room as i64;
    for pair in pairs {
        if algebra.budget.is_spent() || pair.members.iter().any(|member| taken[member.index()]) {
            continue;
        }
        if pair.added_states(graph) > room {
            continue;
        }
        let factor = pair.grown(graph, &taken, algebra);
        let added = factor.added_states(graph);
        if factor.gain > 0 && added <= room {
            room -= added;
            factor.members.iter().for_each(|member| taken[member.index()] = true);
            factors.push(factor);
        }
    }
    // Neighbouring factors can spoil each other's gain; fewer of them are then tried.
    let cost = graph.cost(algebra);
    factors.sort_by_key(|factor| Reverse(factor.gain));
    while !factors.is_empty() {
        let rewrite = apply(graph, &factors, algebra);
        if rewrite.graph.cost(algebra) < cost {
            return Some(rewrite);
        }
        factors.truncate(factors.len() / 2);
    }
    None
}

fn promising_pairs(graph: &Normalised, algebra: &mut Algebra) -> Vec<Factor> {
    let mut seen = FxHashSet::default();
    let mut pairs = Vec::new();
    for target in graph.nfa_states().filter(|&target| graph.previous(target).len() > 1) {
        let mut edges = graph.previous(target).to_vec();
        edges.retain(|edge| is_of_nfa(edge.state));
        edges.sort_by_key(|edge| (Reverse(algebra.weight(edge.label)), edge.label));
        for (at, edge) in edges.iter().enumerate() {
            if algebra.budget.is_spent() {
                return pairs;
            }
            for other in edges[at + 1..].iter().take(PARTNERS) {
                let (first, second) = (edge.state.min(other.state), edge.state.max(other.state));
                algebra.budget.spend(2);
                if algebra.meet(edge.label, other.label) != EMPTY && seen.insert((first, second)) {
                    let pair = Factor::alone(graph, first).with(second, graph, algebra);
                    // A pair that breaks even or loses a little may gain with a third member.
                    if pair.gain + weight(&pair.common, algebra) > 0 {
                        pairs.push(pair);
                    }
                }
            }
        }
    }
    pairs
}

impl Factor {
    fn alone(graph: &Normalised, state: StateId) -> Self {
        Self { members: [state].into_iter().collect(), common: graph.next(state).to_vec(), gain: 0 }
    }

    fn with(&self, state: StateId, graph: &Normalised, algebra: &mut Algebra) -> Self {
        let mut members = self.members.clone();
        members.push(state);
        let mut common = self.common.clone();
        for edge in &mut common {
            edge.label = algebra.meet(edge.label, graph.label_between(state, edge.state));
        }
        common.retain(|edge| edge.label != EMPTY);

        algebra.budget.spend(16 + self.common.len());
        let mut factor = Self { members, common, gain: 0 };
        let saved = (factor.members.len() as i64 - 1) * weight(&factor.common, algebra);
        factor.gain = saved - factor.cost_of_entries(graph, algebra);
        factor
    }

    /// The transitions into the new state, less those into the members that vanish.
    fn cost_of_entries(&self, graph: &Normalised, algebra: &mut Algebra) -> i64 {
        let mut entries = Vec::new();
        let mut freed = 0;
        for &member in &self.members {
            let start = entries.len();
            entries.extend_from_slice(graph.previous(member));
            // A common edge into a member leaves from the new state alone.
            if let Some(shared) = self.common.iter().find(|edge| edge.state == member) {
                for edge in entries[start..].iter_mut().filter(|e| self.members.contains(&e.state))
                {
                    edge.label = algebra.minus(edge.label, shared.label);
                }
                entries.push(Edge { state: NEW_STATE, ..*shared });
            }
            if graph.next(member) == self.common {
                freed += weight(&entries[start..], algebra);
            }
        }
        algebra.budget.spend(2 * entries.len());
        algebra.join_parallel(&mut entries);
        weight(&entries, algebra) - freed
    }

    /// The new state, less the members that are left without edges.
    fn added_states(&self, graph: &Normalised) -> i64 {
        1 - self.members.iter().filter(|&&member| graph.next(member) == self.common).count() as i64
    }

    /// Takes in each further source of the widest common edge that raises the gain.
    fn grown(mut self, graph: &Normalised, taken: &[bool], algebra: &mut Algebra) -> Self {
        let real = self.common.iter().filter(|edge| is_of_nfa(edge.state));
        let Some(&widest) = real.max_by_key(|edge| algebra.weight(edge.label)) else {
            return self;
        };
        for edge in graph.previous(widest.state).iter().take(MOST_ADDED) {
            if algebra.budget.is_spent() {
                break;
            }
            let free = !taken[edge.state.index()] && !self.members.contains(&edge.state);
            if free && is_of_nfa(edge.state) && algebra.meet(edge.label, widest.label) != EMPTY {
                let larger = self.with(edge.state, graph, algebra);
                if larger.gain > self.gain {
                    self = larger;
                }
            }
        }
        self
    }
}

fn weight(edges: &[Edge], algebra: &Algebra) -> i64 {
    let real = edges.iter().filter(|edge| is_of_nfa(edge.state));
    real.map(|edge| algebra.weight(edge.label) as i64).sum()
}

/// Splits each member into what is its own, if anything is, and its factor's new state.
fn apply(graph: &Normalised, factors: &[Factor], algebra: &mut Algebra) -> Rewrite {
    let mut factor_of = vec![None; graph.len()];
    for (number, factor) in factors.iter().enumerate() {
        factor.members.iter().for_each(|member| factor_of[member.index()] = Some(number));
    }
    let mut shared_states = vec![None; factors.len()];
    let mut names = (0..).map(StateId);
    let (mut parts, mut edges) = (Vec::new(), Vec::new());
    for state in graph.states() {
        let mut own = graph.next(state).to_vec();
        let mut add_state = |row: &[Edge]| {
            let name = names.next().unwrap_or_default();
            edges.extend(row.iter().map(|&edge| (name, edge)));
            name
        };
        if let Some(number) = factor_of[state.index()] {
            let common = &factors[number].common;
            let shared = *shared_states[number].get_or_insert_with(|| add_state(common));
            parts.push((state.index(), shared));
            for edge in &mut own {
                if let Ok(at) = common.binary_search_by_key(&edge.state, |other| other.state) {
                    edge.label = algebra.minus(edge.label, common[at].label);
                }
            }
            if own.iter().all(|edge| edge.label == EMPTY) {
                continue;
            }
        }
        parts.push((state.index(), add_state(&own)));
    }
    let image = Rows::new(graph.len(), parts.iter().copied());
    let to_parts = |&(source, edge): &(StateId, Edge)| {
        image[edge.state.index()].iter().map(move |&part| (source, edge.label, part))
    };
    let edges: Vec<_> = edges.iter().flat_map(to_parts).collect();
    let count = names.next().unwrap_or_default().index();
    Rewrite::regrouped(Normalised::new(count, &edges, graph.backward, algebra), image)
}
