//! Copies *junctions*: the targets of like edges that a finished folding has left unshared.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Copied;
use crate::automata::{Edge, LabelId, Nfa, StateId, Value};
use crate::cost::Cost;
use crate::fold::overlaps::Overlaps;
use crate::fold::sharing::{self, Members};
use crate::fold::tuning::finishing::{JUNCTION_EDGES, JUNCTION_ROUNDS};

/// The state that each value of a group of copies stands for, by ascending value.
type Targets = Vec<(Value, StateId)>;

/// Groups that could each share an edge to one group of copies.
#[derive(Default)]
struct Demand {
    sources: Vec<usize>,
    gain: i64,
}

/// `copied` with more copies, if that makes it smaller.
pub(crate) fn split_junctions(cost: Cost, mut copied: Copied<'_>) -> Copied<'_> {
    let mut least = None;
    for _ in 0..JUNCTION_ROUNDS {
        let Some(mut split) = split_once(cost, &copied) else { break };
        let after = split.cost(cost);
        if after >= least.replace(after).unwrap_or_else(|| copied.cost(cost)) {
            break;
        }
        split.originals.iter_mut().for_each(|state| *state = copied.originals[state.index()]);
        copied = split;
    }
    copied
}

/// For each group of copies that edges could be shared into, the groups that would do so.
fn demands(
    cost: Cost,
    Copied { nfa, folding, .. }: &Copied,
    members: &Members,
    overlaps: &mut Overlaps,
) -> BTreeMap<Targets, Demand> {
    let shared: FxHashSet<_> =
        sharing::find(nfa, folding, cost).iter().map(|edge| (edge.source, edge.target)).collect();
    let unshared = |state: StateId| -> Vec<Edge> {
        let (source, value) = folding.place(state);
        let is_shared =
            |(target, its_value)| its_value == value && shared.contains(&(source, target));
        let is_open = |edge: &Edge| edge.state != state && !is_shared(folding.place(edge.state));
        nfa.successors(state).iter().copied().filter(is_open).take(JUNCTION_EDGES).collect()
    };

    let mut demands: BTreeMap<Targets, Demand> = BTreeMap::new();
    for (source, group) in members.iter().enumerate().filter(|(_, group)| group.len() > 1) {
        let mut open: Vec<_> = group.iter().map(|&(_, state)| unshared(state)).collect();
        for lead in std::mem::take(&mut open[0]) {
            let Some((label, others)) = take_like_edges(nfa, overlaps, lead, &mut open[1..]) else {
                continue;
            };
            let targets =
                group.iter().map(|member| member.0).zip([lead.state].into_iter().chain(others));
            let demand = demands.entry(targets.collect()).or_default();
            demand.sources.push(source);
            demand.gain += overlaps.saving(overlaps.weight(label), group.len() as i64);
        }
    }
    demands
}

/// Makes the groups of copies that save more than their own edges cost, if there are any.
fn split_once(cost: Cost, copied: &Copied) -> Option<Copied<'static>> {
    let Copied { nfa, folding, .. } = copied;
    let mut overlaps = Overlaps::new(nfa.labels(), cost);
    let members = folding.members();
    let demands = demands(cost, copied, &members, &mut overlaps);

    let mut homes: Vec<_> = folding.places().collect();
    let mut routes = FxHashMap::default();
    for (group, (targets, demand)) in (folding.group_count()..).zip(demands) {
        // A state that is still alone moves in as one of its own copies.
        let is_alone = |home: usize| home < members.len() && members[home].len() == 1;
        let mut movers = targets.clone();
        movers.retain(|(_, state)| is_alone(homes[state.index()].0));
        movers.sort_by_key(|mover| mover.1);
        movers.dedup_by_key(|mover| mover.1);
        let exits = |targets: &Targets| -> i64 {
            let edges = targets.iter().flat_map(|&(_, state)| nfa.successors(state));
            edges.map(|edge| overlaps.weight(edge.label)).sum()
        };
        let added = exits(&targets) - exits(&movers);
        let shared_loop = common_loop(nfa, &mut overlaps, &targets);
        if demand.gain + shared_loop > added {
            movers.iter().for_each(|&(value, state)| homes[state.index()] = (group, value));
            for source in demand.sources {
                let edges = members[source].iter().zip(&targets);
                routes.extend(edges.map(|(from, to)| ((source, from.1, to.1), group)));
            }
        }
    }
    (!routes.is_empty()).then(|| {
        Copied::routed(nfa, &homes, |group, from, to| routes.get(&(group, from, to)).copied())
    })
}

/// Takes from each list the edge most like `lead`, if each has one. Gives what they have in common,
/// and their targets.
fn take_like_edges(
    nfa: &Nfa,
    overlaps: &mut Overlaps,
    lead: Edge,
    lists: &mut [Vec<Edge>],
) -> Option<(LabelId, Vec<StateId>)> {
    let mut label = lead.label;
    let mut picks = Vec::new();
    for list in lists.iter() {
        let merit = |edge: &Edge| {
            let fan_in = nfa.predecessors(edge.state).len();
            (overlaps.common(label, edge.label), edge.state == lead.state, fan_in)
        };
        let (_, at) = list.iter().map(merit).zip(0..).filter(|(merit, _)| merit.0 > 0).max()?;
        label = overlaps.meet(label, list[at].label);
        picks.push(at);
    }
    let targets = lists.iter_mut().zip(picks).map(|(list, at)| list.swap_remove(at).state);
    Some((label, targets.collect()))
}

/// What the self-loop that all targets have saves.
fn common_loop(nfa: &Nfa, overlaps: &mut Overlaps, targets: &Targets) -> i64 {
    let loops: Option<Vec<_>> =
        targets.iter().map(|&(_, state)| nfa.label_between(state, state)).collect();
    let common = loops.into_iter().flatten().reduce(|a, b| overlaps.shareable(a, b));
    overlaps.saving(common.map_or(0, |label| overlaps.weight(label)), targets.len() as i64)
}
