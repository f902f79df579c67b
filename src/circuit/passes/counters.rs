//! Replaces unrolled bounded repeats by nodes that count, where that is cheaper.
//!
//! The repeats are found by the analysis in `automata`, which the scanner uses too.

use crate::automata::paths::{self, Path, Paths};
use crate::automata::{Edge, Nfa, Shared, StateId, unbranched_rungs};
use crate::circuit::costs::Costs;
use crate::circuit::graph::{
    BeatSet, Bound, Input, Network, NodeId, Repeat, RepeatKind, UnrolledRepeat,
};
use crate::circuit::tuning::counters::{SHARED_COUNTER_PRICE, SHORTEST_EXACT};

/// The repeats that should become counters. No two have a node in common.
pub(crate) fn find(network: &Network, costs: Costs) -> Vec<UnrolledRepeat> {
    let nfa = &network.to_nfa();
    let is_taken = [network.output_marks(), vec![true]].concat();
    let mut finder = Finder { network, nfa, costs, is_taken, found: Vec::new() };
    for shared in [Shared::Exits, Shared::Entries] {
        nfa.states().for_each(|end| finder.try_ladder(end, shared));
    }
    let paths = Paths::new(nfa, |state| finder.is_taken[state.index()]);
    for path in nfa.states().flat_map(|state| paths.leaving(state)) {
        path.repeats().for_each(|repeat| finder.try_repeat(path, repeat));
    }
    finder.found
}

struct Finder<'a> {
    network: &'a Network,
    /// The network as an NFA, in which the outputs have tags and the last state stands for `ALWAYS`.
    nfa: &'a Nfa,
    costs: Costs,
    /// The states that cannot join a repeat: the outputs, `ALWAYS`, and those that are in one.
    is_taken: Vec<bool>,
    found: Vec<UnrolledRepeat>,
}

impl Finder<'_> {
    fn try_ladder(&mut self, end: StateId, shared: Shared) {
        let chain = [end].into_iter().chain(unbranched_rungs(self.nfa, end, shared));
        let free = chain.take_while(|state| !self.is_taken[state.index()]);
        let mut nodes: Vec<NodeId> = free.map(|state| NodeId(state.0)).collect();
        let kind = match shared {
            Shared::Exits => {
                nodes.reverse();
                RepeatKind::SharedExits
            }
            Shared::Entries => RepeatKind::SharedEntries,
        };
        // Unrolled, each rung takes a flip-flop, and its shared edge two inputs of a gate.
        let rungs = nodes.len().saturating_sub(1) as u32;
        let unrolled = rungs as f32 * (self.costs.flip_flop + 2.0 * self.costs.input());
        if rungs >= 2 && unrolled > self.costs.counter(rungs) {
            self.take(nodes, kind);
        }
    }

    fn try_repeat(&mut self, path: Path, paths::Repeat { offset, len, .. }: paths::Repeat) {
        let Self { network, nfa, costs, .. } = *self;
        // Only the path's first state with a single exit may count for the repeat after it. A later
        // one is left as it is, since it may be worth more as a part of a call.
        let has_one_exit =
            |it: StateId| !self.is_taken[it.index()] && nfa.successors(it).len() == 1;
        let first = match (offset, has_one_exit(path.source)) {
            (0, true) => Some(path.source),
            (1, false) => Some(path.steps[0].state),
            _ => None,
        };
        let states = first.into_iter().chain(path.steps[offset..][..len].iter().map(|it| it.state));
        let free = states.filter(|state| !self.is_taken[state.index()]);
        let mut nodes: Vec<NodeId> = free.map(|state| NodeId(state.0)).collect();
        if nodes.len() < 3 {
            return;
        }
        // The last state may be the end of the path, and so have other inputs or another loop.
        let class = self.class_between(nodes[0], nodes[1]);
        let last = &network[nodes[nodes.len() - 1]];
        if last.inputs.len() > 1 || last.self_loop().is_some_and(|own| own != class) {
            nodes.pop();
        }

        let (count, last) = (nodes.len() as u32 - 1, nodes[nodes.len() - 1]);
        let loops = network[last].repeat.is_some();
        let reports = |edge: &Edge| {
            !nfa.tags(edge.state).is_empty()
                && class.is_subset(self.class_between(last, NodeId(edge.state.0)))
        };
        let is_at_least = loops || nfa.successors(StateId(last.0)).iter().all(reports);
        // `c{n,}` needs only a counter, where `c{n}` needs a delay line and a shared counter.
        let exact_price = costs.delay(count) + SHARED_COUNTER_PRICE;
        if count >= 2 && is_at_least && costs.counter(count) < exact_price {
            self.take(nodes, RepeatKind::AtLeast);
        } else if costs.has_shift_registers && count >= SHORTEST_EXACT {
            nodes.truncate(nodes.len() - usize::from(loops));
            self.take(nodes, RepeatKind::Exact);
        }
    }

    fn class_between(&self, source: NodeId, target: NodeId) -> BeatSet {
        let inputs = &self.network[target].inputs;
        inputs[inputs.partition_point(|input| input.source < source)].class
    }

    fn take(&mut self, nodes: Vec<NodeId>, kind: RepeatKind) {
        nodes.iter().for_each(|node| self.is_taken[node.index()] = true);
        let class = self.class_between(nodes[0], nodes[1]);
        self.found.push(UnrolledRepeat { nodes, class, kind });
    }
}

/// The network in which the first node of each repeat counts in place of all its nodes.
pub(crate) fn rewrite(before: &Network, repeats: &[UnrolledRepeat]) -> Network {
    let mut after = before.clone();
    let mut stand_ins: Vec<NodeId> = before.ids().collect();
    for &UnrolledRepeat { ref nodes, class, kind } in repeats {
        let count = nodes.len() as u32 - 1;
        let bound = match kind {
            RepeatKind::Exact => Bound::Exactly(count),
            RepeatKind::AtLeast => Bound::AtLeast(count),
            RepeatKind::SharedExits | RepeatKind::SharedEntries => Bound::AtMost(count),
        };
        after.nodes[nodes[0].index()].repeat = Some(Repeat { class, bound });
        nodes.iter().for_each(|id| stand_ins[id.index()] = nodes[0]);
    }
    let stand_in = |id: NodeId| stand_ins.get(id.index()).copied().unwrap_or(id);
    after.with_inputs(|input| Input { source: stand_in(input.source), ..input })
}
