//! Finds the unrolled counted repeats that are cheaper as counters.

use crate::circuit::costs::Costs;
use crate::circuit::graph::{
    ALWAYS, Bound, Exit, Input, Network, Node, NodeId, Repeat, RepeatKind, UnrolledRepeat,
};

use crate::circuit::tuning::counters::{SHARED_COUNTER_PRICE, SHORTEST_EXACT};

pub(crate) fn find(network: &Network, costs: Costs) -> Vec<UnrolledRepeat> {
    let finder = Finder { network, exits: network.exits(), is_output: network.output_marks() };
    let mut is_taken = finder.is_output.clone();
    let mut runs = Vec::new();
    for kind in [RepeatKind::SharedExits, RepeatKind::SharedEntries, RepeatKind::Exact] {
        for run in finder.paths(kind, &is_taken) {
            if let Some(run) = finder.cheapest(run, costs) {
                run.nodes.iter().for_each(|node| is_taken[node.index()] = true);
                runs.push(run);
            }
        }
    }
    runs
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
    let moved = |&input: &Input| match input.source {
        ALWAYS => input,
        source => Input { source: stand_ins[source.index()], ..input },
    };
    for node in &mut after.nodes {
        *node = Node::new(node.inputs.iter().map(moved), node.repeat);
    }
    after.trimmed()
}

struct Finder<'a> {
    network: &'a Network,
    exits: Vec<Vec<Exit>>,
    is_output: Vec<bool>,
}

impl Finder<'_> {
    /// The longest paths of one class that have this kind.
    fn paths(&self, kind: RepeatKind, is_taken: &[bool]) -> Vec<UnrolledRepeat> {
        let mut next = vec![None; is_taken.len()];
        let mut link_into = vec![None; is_taken.len()];
        for target in self.network.ids().filter(|id| !is_taken[id.index()]) {
            if let Some(link) =
                self.link(target, kind).filter(|link| !is_taken[link.source.index()])
            {
                next[link.source.index()] = Some((target, link.class));
                link_into[target.index()] = Some(link.class);
            }
        }
        let mut paths = Vec::new();
        for first in self.network.ids() {
            let Some((second, class)) = next[first.index()] else { continue };
            // Where the class changes, the node between belongs to the earlier path.
            let start = match link_into[first.index()] {
                Some(earlier) if earlier == class => continue,
                Some(_) => second,
                None => first,
            };
            let after = |node: &NodeId| {
                next[node.index()].filter(|link| link.1 == class).map(|link| link.0)
            };
            let nodes = std::iter::successors(Some(start), after).collect();
            paths.push(UnrolledRepeat { nodes, class, kind });
        }
        paths
    }

    /// The edge into `target` from the node before it, in a run of this kind.
    fn link(&self, target: NodeId, kind: RepeatKind) -> Option<Input> {
        let node = &self.network[target];
        let is_single = |input: &&Input| match kind {
            RepeatKind::SharedEntries => self.exits[input.source.index()].len() == 1,
            _ => node.inputs.len() == 1,
        };
        let link = *node.inputs.iter().filter(|input| input.source != ALWAYS).find(is_single)?;
        let source = link.source;
        let fits = match kind {
            RepeatKind::SharedExits => {
                let others = self.exits[source.index()].iter().filter(|edge| edge.target != target);
                let exits = &self.exits[target.index()];
                let is_exit = |edge: &&Exit| self.network[edge.target].inputs.len() > 1;
                let onward = exits.len() - exits.iter().filter(is_exit).count();
                onward <= 1 && others.clone().count() > 0 && others.eq(exits.iter().filter(is_exit))
            }
            RepeatKind::SharedEntries => {
                let entries = node.inputs.iter().filter(|input| input.source != source);
                let is_entry = |input: &&Input| {
                    input.source == ALWAYS || self.exits[input.source.index()].len() > 1
                };
                let earlier = &self.network[source].inputs;
                node.inputs.len() > 1
                    && earlier.len() <= node.inputs.len()
                    && entries.eq(earlier.iter().filter(is_entry))
            }
            RepeatKind::Exact | RepeatKind::AtLeast => self.exits[source.index()].len() == 1,
        };
        let own_loop = Repeat { class: link.class, bound: Bound::Any };
        let may_end =
            node.repeat.is_none_or(|repeat| kind == RepeatKind::Exact && repeat == own_loop);
        (fits && may_end && self.network[source].repeat.is_none()).then_some(link)
    }

    /// The run that a path should become, if any.
    fn cheapest(&self, mut run: UnrolledRepeat, costs: Costs) -> Option<UnrolledRepeat> {
        let (first, last) = (run.nodes[0], *run.nodes.last()?);
        let count = run.nodes.len() as u32 - 1;
        if count < 2 {
            return None;
        }
        if run.kind != RepeatKind::Exact {
            let second = run.nodes[1];
            // A ladder may go on at one end with an edge that its other nodes lack.
            let is_closed = match run.kind {
                RepeatKind::SharedExits => {
                    self.exits[last.index()].len() < self.exits[first.index()].len()
                }
                _ => self.network[first].inputs.len() < self.network[second].inputs.len(),
            };
            let unrolled = count as f32 * (costs.flip_flop + 2.0 * costs.input());
            return (is_closed && unrolled > costs.counter(count)).then_some(run);
        }

        let reports = |&Exit { target, class }: &Exit| {
            self.is_output[target.index()] && run.class.is_subset(class)
        };
        let loops = self.network[last].repeat.is_some();
        let may_be_open = loops || self.exits[last.index()].iter().all(reports);
        // An exact run needs the delay line, and a share of its class's counter.
        if may_be_open && costs.counter(count) < costs.delay(count) + SHARED_COUNTER_PRICE {
            return Some(UnrolledRepeat { kind: RepeatKind::AtLeast, ..run });
        }
        if loops {
            run.nodes.pop();
        }
        (costs.has_shift_registers && count >= SHORTEST_EXACT).then_some(run)
    }
}
