//! Finds the unrolled counted repeats that are cheaper as counters.

use super::costs::Costs;
use crate::automata::StateId;
use crate::verify::circuit::{ALWAYS, Bound, Class, Input, Network, Repeat, Run, RunShape};

/// Below this, shared words cover `c{n}` more cheaply than a counter does.
const SHORTEST_EXACT: u32 = 16;

pub(super) fn find(network: &Network, costs: Costs) -> Vec<Run> {
    let finder =
        Finder { network, successors: network.successors(), is_output: network.output_marks() };
    let mut is_taken = finder.is_output.clone();
    let mut runs = Vec::new();
    for shape in [RunShape::FanOut, RunShape::FanIn, RunShape::Exact] {
        for run in finder.paths(shape, &is_taken) {
            if let Some(run) = finder.cheapest(run, costs) {
                run.nodes.iter().for_each(|node| is_taken[node.index()] = true);
                runs.push(run);
            }
        }
    }
    runs
}

struct Finder<'a> {
    network: &'a Network,
    successors: Vec<Vec<(StateId, Class)>>,
    is_output: Vec<bool>,
}

impl Finder<'_> {
    /// The longest paths of one class that have this shape.
    fn paths(&self, shape: RunShape, is_taken: &[bool]) -> Vec<Run> {
        let mut next = vec![None; is_taken.len()];
        let mut link_into = vec![None; is_taken.len()];
        for target in self.network.ids().filter(|id| !is_taken[id.index()]) {
            if let Some(link) =
                self.link(target, shape).filter(|link| !is_taken[link.source.index()])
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
            let after = |node: &StateId| {
                next[node.index()].filter(|link| link.1 == class).map(|link| link.0)
            };
            let nodes = std::iter::successors(Some(start), after).collect();
            paths.push(Run { nodes, class, shape });
        }
        paths
    }

    /// The edge into `target` from the node before it, in a run of this shape.
    fn link(&self, target: StateId, shape: RunShape) -> Option<Input> {
        let node = &self.network[target];
        let is_single = |input: &&Input| match shape {
            RunShape::FanIn => self.successors[input.source.index()].len() == 1,
            _ => node.inputs.len() == 1,
        };
        let link = *node.inputs.iter().filter(|input| input.source != ALWAYS).find(is_single)?;
        let source = link.source;
        let fits = match shape {
            RunShape::FanOut => {
                let others = self.successors[source.index()].iter().filter(|edge| edge.0 != target);
                let exits = &self.successors[target.index()];
                let is_exit = |edge: &&(StateId, Class)| self.network[edge.0].inputs.len() > 1;
                let onward = exits.len() - exits.iter().filter(is_exit).count();
                onward <= 1 && others.clone().count() > 0 && others.eq(exits.iter().filter(is_exit))
            }
            RunShape::FanIn => {
                let entries = node.inputs.iter().filter(|input| input.source != source);
                let is_entry = |input: &&Input| {
                    input.source == ALWAYS || self.successors[input.source.index()].len() > 1
                };
                let earlier = &self.network[source].inputs;
                node.inputs.len() > 1
                    && earlier.len() <= node.inputs.len()
                    && entries.eq(earlier.iter().filter(is_entry))
            }
            RunShape::Exact | RunShape::Open => self.successors[source.index()].len() == 1,
        };
        let own_loop = Repeat { class: link.class, bound: Bound::Any };
        let may_end =
            node.repeat.is_none_or(|repeat| shape == RunShape::Exact && repeat == own_loop);
        (fits && may_end && self.network[source].repeat.is_none()).then_some(link)
    }

    /// The run that a path should become, if any.
    fn cheapest(&self, mut run: Run, costs: Costs) -> Option<Run> {
        let (first, last) = (run.nodes[0], *run.nodes.last()?);
        let count = run.nodes.len() as u32 - 1;
        if count < 2 {
            return None;
        }
        if run.shape != RunShape::Exact {
            let second = run.nodes[1];
            // A ladder may go on at one end with an edge that its other nodes lack.
            let is_closed = match run.shape {
                RunShape::FanOut => {
                    self.successors[last.index()].len() < self.successors[first.index()].len()
                }
                _ => self.network[first].inputs.len() < self.network[second].inputs.len(),
            };
            let unrolled = count as f32 * (costs.flip_flop + 2.0 * costs.input());
            return (is_closed && unrolled > costs.counter(count)).then_some(run);
        }

        let reports = |&(target, class): &(StateId, Class)| {
            self.is_output[target.index()] && run.class.is_within(class)
        };
        let loops = self.network[last].repeat.is_some();
        let may_be_open = loops || self.successors[last.index()].iter().all(reports);
        // An exact run needs the delay line, and a share of its class's counter.
        if may_be_open && costs.counter(count) < costs.delay(count) + 2.0 {
            return Some(Run { shape: RunShape::Open, ..run });
        }
        if loops {
            run.nodes.pop();
        }
        (costs.has_shift_registers && count >= SHORTEST_EXACT).then_some(run)
    }
}
