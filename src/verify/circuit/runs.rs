//! Checks runs, and replaces each by one node with a counted repeat.

use super::class::Class;
use super::network::{ALWAYS, Bound, Input, Network, Node, Repeat};
use crate::automata::StateId;

/// A path of nodes whose edges all have one class: an unrolled counted repeat.
#[derive(Clone, Debug)]
pub(crate) struct Run {
    pub(crate) nodes: Vec<StateId>,
    pub(crate) class: Class,
    pub(crate) shape: RunShape,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RunShape {
    /// `c{n}`: entered at the first node and left from the last.
    Exact,
    /// `c{n,}`: the same, but the last node loops, or one more `c` would already be a match.
    Open,
    /// `c{0,n}`: entered at the first node, and left from every node alike.
    FanOut,
    /// `c{0,n}`: entered at every node alike, and left from the last.
    FanIn,
}

/// The network with each run in its first node. It must have no guards or latches yet.
pub(crate) fn with_runs(network: &Network, runs: &[Run]) -> Result<Network, String> {
    let (successors, is_output) = (network.successors(), network.output_marks());
    let mut heads = vec![None; network.nodes.len()];
    let mut after = network.clone();
    for run in runs {
        let fault = || format!("the run over {:?} is not in the automaton", run.nodes.first());
        let is_free = |&id: &StateId| {
            !is_output[id.index()] && heads[id.index()].replace(run.nodes[0]).is_none()
        };
        if run.nodes.len() < 2
            || !run.nodes.iter().all(is_free)
            || !holds(run, network, &successors, &is_output)
        {
            return Err(fault());
        }
        let count = run.nodes.len() as u32 - 1;
        let bound = match run.shape {
            RunShape::Exact => Bound::Exactly(count),
            RunShape::Open => Bound::AtLeast(count),
            RunShape::FanOut | RunShape::FanIn => Bound::AtMost(count),
        };
        after.nodes[run.nodes[0].index()].repeat = Some(Repeat { class: run.class, bound });
    }
    for node in &mut after.nodes {
        let redirect = |&input: &Input| match input.source {
            ALWAYS => input,
            source => Input { source: heads[source.index()].unwrap_or(source), ..input },
        };
        *node = Node::new(node.inputs.iter().map(redirect).collect(), node.repeat);
    }
    Ok(after.trimmed())
}

fn holds(
    run: &Run,
    network: &Network,
    successors: &[Vec<(StateId, Class)>],
    is_output: &[bool],
) -> bool {
    let (first, last) = (run.nodes[0], run.nodes[run.nodes.len() - 1]);
    let last_exits = &successors[last.index()][..];
    let entries = if run.shape == RunShape::FanIn { &network[first].inputs[..] } else { &[] };
    let exits = if run.shape == RunShape::FanOut { last_exits } else { &[] };
    let is_link = |pair: &[StateId]| {
        network[pair[0]].repeat.is_none()
            && is_one_more(&network[pair[1]].inputs, entries, Input::new(pair[0], run.class))
            && is_one_more(&successors[pair[0].index()], exits, (pair[1], run.class))
    };
    let reports = |&(target, class): &(StateId, Class)| {
        is_output[target.index()] && run.class.is_within(class)
    };
    let ends_well = match (run.shape, network[last].repeat) {
        (RunShape::Open, Some(repeat)) => repeat == Repeat { class: run.class, bound: Bound::Any },
        (RunShape::Open, None) => last_exits.iter().all(reports),
        (_, repeat) => repeat.is_none(),
    };
    ends_well && run.class.is_within(Class::BYTES) && run.nodes.windows(2).all(is_link)
}

/// Whether `all` is `rest` with `one` put in somewhere.
fn is_one_more<T: PartialEq>(all: &[T], rest: &[T], one: T) -> bool {
    all.len() == rest.len() + 1 && all.iter().filter(|&item| *item != one).eq(rest)
}
