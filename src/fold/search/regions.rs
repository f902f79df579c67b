//! Divides a folded automaton into regions that can be searched side by side.
//!
//! Procedures save independently of each other, so a *region* is any set of whole procedures and
//! lone states. A move needs its hosts and its guests in one region. So procedures are clustered,
//! as in Kruskal's algorithm, along unshared edges and between like edges, the heavy ones first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::focus::{self, USUAL};
use super::rng::Rng;
use crate::automata::{Nfa, NfaBuilder, Rows, StateId};
use crate::base::Partition;
use crate::fold::{Folding, Task, sharing};

/// A link between two groups that had better be in one region, with its priority first.
type Link = (u32, u32, u32);

pub(super) struct Regions<'a> {
    nfa: &'a Nfa,
    folding: &'a Folding,
    /// The states of each region, ascending.
    states: Rows<StateId>,
    /// Each state's region, and its position in it.
    positions: Vec<(u32, StateId)>,
    /// The *load* of each region: how often its edges start moves, by [`focus::sampling_weight`].
    loads: Vec<u64>,
}

impl<'a> Regions<'a> {
    /// `folding` must be [tidied](Folding::tidied). The regions do not depend on the number of
    /// threads.
    pub(super) fn new(task: Task<'a>, folding: &'a Folding, rng: &mut Rng) -> Self {
        let nfa = task.nfa;
        let (mut clusters, mut loads, mut links) = procedures(task, folding, rng);

        // An even number of regions keeps two cores busy.
        let total: u64 = loads.iter().sum();
        let pairs = total as f64 / (2 * USUAL) as f64 / task.tuning.region_size;
        let count = 2 * (pairs.round() as usize).max(1);
        let most = total / count as u64;
        links.sort_unstable_by_key(|&link| Reverse(link));
        for (_, a, b) in links {
            let (a, b) = (clusters.find(a as usize), clusters.find(b as usize));
            let load = loads[a] + loads[b];
            if a != b && load <= most {
                clusters.join(a, b);
                loads[clusters.find(a)] = load;
            }
        }

        let roots = (0..loads.len()).filter(|&group| clusters.find(group) == group).collect();
        let (region_of, loads) = pack(roots, &loads, count);
        let mut sizes = vec![0; count];
        let position = |state| {
            let region = region_of[clusters.find(folding.group(state))];
            sizes[region as usize] += 1;
            (region, StateId(sizes[region as usize] - 1))
        };
        let positions: Vec<_> = nfa.states().map(position).collect();
        let states = nfa.states().map(|state| (positions[state.index()].0 as usize, state));
        Self { nfa, folding, states: Rows::new(count, states), positions, loads }
    }

    pub(super) fn len(&self) -> usize {
        self.loads.len()
    }

    /// How much there is to search in `region`, where an unshared edge on one symbol counts 1.
    pub(super) fn size(&self, region: usize) -> f64 {
        self.loads[region] as f64 / USUAL as f64
    }

    pub(super) fn total_size(&self) -> f64 {
        (0..self.len()).map(|region| self.size(region)).sum()
    }

    /// The states of `region` with the edges among them, and their folding.
    pub(super) fn cut_out(&self, region: usize) -> (Nfa, Folding) {
        let states = &self.states[region];
        let labels = self.nfa.labels().clone();
        let mut builder = NfaBuilder { labels, state_count: states.len(), ..NfaBuilder::default() };
        for (source, &state) in (0..).map(StateId).zip(states) {
            for edge in self.nfa.successors(state) {
                let (other, target) = self.positions[edge.state.index()];
                if other as usize == region {
                    builder.edges.push((source, edge.label, target));
                }
            }
        }
        (builder.build(), Folding::new(states.iter().map(|&state| Some(self.folding.place(state)))))
    }

    /// The folding of the whole that a folding of each region makes.
    pub(super) fn join(&self, parts: &[Folding]) -> Folding {
        Folding::new(self.positions.iter().map(|&(region, state)| {
            let (group, value) = parts[region as usize].place(state);
            Some((self.states[region as usize][group].index(), value))
        }))
    }
}

/// The groups of `folding` joined into procedures, the load of each procedure, and the links
/// between groups. The links' priorities are partly random, so that each round has other regions.
fn procedures(task: Task, folding: &Folding, rng: &mut Rng) -> (Partition, Vec<u64>, Vec<Link>) {
    let shared = sharing::find(task.nfa, folding, task.cost);
    let mut procedures = Partition::new(folding.group_count());
    shared.iter().for_each(|edge| procedures.join(edge.source, edge.target));
    let by_source = shared.iter().map(|edge| (edge.source, edge));
    let by_source = Rows::new(folding.group_count(), by_source);

    let (mut loads, mut links) = (vec![0; folding.group_count()], Vec::new());
    let mut last_with_label = vec![None; task.nfa.labels().len()];
    for (source, label, target) in task.nfa.edges() {
        let (from, to) = (folding.group(source), folding.group(target));
        let shared = by_source[from].iter().find(|edge| edge.target == to);
        let weight = task.cost.of_edge(&task.nfa.labels()[label]) as i64;
        let shared_by = shared.map(|edge| edge.sharing.members as usize);
        let load = focus::sampling_weight(weight, shared_by, task.width);
        loads[procedures.find(from)] += load as u64;
        let mut link = |other: usize, strength: usize| {
            let priority = strength * load * (16 + rng.below(64));
            links.push((priority as u32, from as u32, other as u32));
        };
        if shared.is_none() {
            link(to, 3);
        }
        // Light edges find partners in any region.
        if load > 2 * USUAL
            && let Some(other) = last_with_label[label.index()].replace(from)
        {
            link(other, 1);
        }
    }
    (procedures, loads, links)
}

/// Gives each of `clusters`, the largest first, to the region with the least load so far. Returns
/// the region of each cluster and the load of each region.
fn pack(mut clusters: Vec<usize>, loads: &[u64], count: usize) -> (Vec<u32>, Vec<u64>) {
    clusters.sort_by_key(|&cluster| Reverse(loads[cluster]));
    let mut regions: BinaryHeap<_> = (0..count as u32).map(|region| Reverse((0, region))).collect();
    let (mut region_of, mut totals) = (vec![0; loads.len()], vec![0; count]);
    for cluster in clusters {
        let mut lightest = regions.peek_mut().expect("there are at least two regions");
        let Reverse((load, region)) = &mut *lightest;
        *load += loads[cluster];
        (region_of[cluster], totals[*region as usize]) = (*region, *load);
    }
    (region_of, totals)
}
