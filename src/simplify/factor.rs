//! Moves the transitions that several states have in common to one new state.
//!
//! Whatever led to one of those states then leads to the new one as well, so this pays where the
//! common edges are wide and the ways in are narrow. Here 24 transitions become 16:
//!
//! ```text
//! before:  s -a-> p -[0-9x]-> t      after:  s -a-> p -x-> t
//!          s -b-> q -[0-9y]-> t              s -b-> q -y-> t
//!                                            s -[ab]-> new -[0-9]-> t
//! ```

use std::cmp::Reverse;

use rustc_hash::FxHashSet;

use super::algebra::{Algebra, EMPTY, States};
use super::graph::{Graph, is_inner};
use super::rewrite::Rewrite;
use super::tuning::{MOST_ADDED, PARTNERS};
use crate::automata::{Edge, Rows, StateId};

/// Stands for a group's new state while its gain is worked out.
const NEW_STATE: StateId = StateId(u32::MAX);

/// States, the edges that they all have, and the transitions saved by keeping those once.
struct Group {
    members: States,
    common: Vec<Edge>,
    gain: i64,
}

/// Adds at most `room` states.
pub(super) fn factor(graph: &Graph, room: usize, algebra: &mut Algebra) -> Option<Rewrite> {
    let mut pairs = promising_pairs(graph, algebra);
    pairs.sort_by_key(|pair| Reverse(pair.gain));
    let mut taken = vec![false; graph.len()];
    let mut groups = Vec::new();
    let mut room = room as i64;
    for pair in pairs {
        if algebra.budget.is_spent() || pair.members.iter().any(|member| taken[member.index()]) {
            continue;
        }
        if pair.added_states(graph) > room {
            continue;
        }
        let group = pair.grown(graph, &taken, algebra);
        let added = group.added_states(graph);
        if group.gain > 0 && added <= room {
            room -= added;
            group.members.iter().for_each(|member| taken[member.index()] = true);
            groups.push(group);
        }
    }
    // Neighbouring groups can spoil each other's gain; fewer of them are then tried.
    let cost = graph.cost(algebra);
    groups.sort_by_key(|group| Reverse(group.gain));
    while !groups.is_empty() {
        let rewrite = apply(graph, &groups, algebra);
        if rewrite.graph.cost(algebra) < cost {
            return Some(rewrite);
        }
        groups.truncate(groups.len() / 2);
    }
    None
}

fn promising_pairs(graph: &Graph, algebra: &mut Algebra) -> Vec<Group> {
    let mut seen = FxHashSet::default();
    let mut pairs = Vec::new();
    for target in graph.inner_states().filter(|&target| graph.previous(target).len() > 1) {
        let mut edges = graph.previous(target).to_vec();
        edges.retain(|edge| is_inner(edge.state));
        edges.sort_by_key(|edge| (Reverse(algebra.weight(edge.label)), edge.label));
        for (at, edge) in edges.iter().enumerate() {
            if algebra.budget.is_spent() {
                return pairs;
            }
            for other in edges[at + 1..].iter().take(PARTNERS) {
                let (first, second) = (edge.state.min(other.state), edge.state.max(other.state));
                algebra.budget.spend(2);
                if algebra.meet(edge.label, other.label) != EMPTY && seen.insert((first, second)) {
                    let pair = Group::alone(graph, first).with(second, graph, algebra);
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

impl Group {
    fn alone(graph: &Graph, state: StateId) -> Self {
        Self { members: [state].into_iter().collect(), common: graph.next(state).to_vec(), gain: 0 }
    }

    fn with(&self, state: StateId, graph: &Graph, algebra: &mut Algebra) -> Self {
        let mut members = self.members.clone();
        members.push(state);
        let mut common = self.common.clone();
        for edge in &mut common {
            edge.label = algebra.meet(edge.label, graph.label_between(state, edge.state));
        }
        common.retain(|edge| edge.label != EMPTY);

        algebra.budget.spend(16 + self.common.len());
        let mut group = Self { members, common, gain: 0 };
        let saved = (group.members.len() as i64 - 1) * weight(&group.common, algebra);
        group.gain = saved - group.cost_of_ways_in(graph, algebra);
        group
    }

    /// The transitions into the new state, less those into the members that vanish.
    fn cost_of_ways_in(&self, graph: &Graph, algebra: &mut Algebra) -> i64 {
        let mut ways_in = Vec::new();
        let mut freed = 0;
        for &member in &self.members {
            let start = ways_in.len();
            ways_in.extend_from_slice(graph.previous(member));
            // A common edge into a member leaves from the new state alone.
            if let Some(shared) = self.common.iter().find(|edge| edge.state == member) {
                for edge in ways_in[start..].iter_mut().filter(|e| self.members.contains(&e.state))
                {
                    edge.label = algebra.minus(edge.label, shared.label);
                }
                ways_in.push(Edge { state: NEW_STATE, ..*shared });
            }
            if graph.next(member) == self.common {
                freed += weight(&ways_in[start..], algebra);
            }
        }
        algebra.budget.spend(2 * ways_in.len());
        algebra.join_parallel(&mut ways_in);
        weight(&ways_in, algebra) - freed
    }

    /// The new state, less the members that are left without edges.
    fn added_states(&self, graph: &Graph) -> i64 {
        1 - self.members.iter().filter(|&&member| graph.next(member) == self.common).count() as i64
    }

    /// Takes in each further source of the widest common edge that raises the gain.
    fn grown(mut self, graph: &Graph, taken: &[bool], algebra: &mut Algebra) -> Self {
        let inner = self.common.iter().filter(|edge| is_inner(edge.state));
        let Some(&widest) = inner.max_by_key(|edge| algebra.weight(edge.label)) else {
            return self;
        };
        for edge in graph.previous(widest.state).iter().take(MOST_ADDED) {
            if algebra.budget.is_spent() {
                break;
            }
            let free = !taken[edge.state.index()] && !self.members.contains(&edge.state);
            if free && is_inner(edge.state) && algebra.meet(edge.label, widest.label) != EMPTY {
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
    let real = edges.iter().filter(|edge| is_inner(edge.state));
    real.map(|edge| algebra.weight(edge.label) as i64).sum()
}

/// Splits each member into what is its own, if anything is, and its group's new state.
fn apply(graph: &Graph, groups: &[Group], algebra: &mut Algebra) -> Rewrite {
    let mut group_of = vec![None; graph.len()];
    for (number, group) in groups.iter().enumerate() {
        group.members.iter().for_each(|member| group_of[member.index()] = Some(number));
    }
    let mut shared_states = vec![None; groups.len()];
    let mut names = (0..).map(StateId);
    let (mut parts, mut edges) = (Vec::new(), Vec::new());
    for state in graph.states() {
        let mut own = graph.next(state).to_vec();
        let mut add_state = |row: &[Edge]| {
            let name = names.next().unwrap_or_default();
            edges.extend(row.iter().map(|&edge| (name, edge)));
            name
        };
        if let Some(number) = group_of[state.index()] {
            let common = &groups[number].common;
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
    Rewrite::regrouped(Graph::new(count, &edges, graph.backward, algebra), image)
}
