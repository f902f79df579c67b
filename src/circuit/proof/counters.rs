//! Proves that each chain of nodes is a bounded repeat, and that its first node has taken its place.

use super::{check_frame, expect_node};
use crate::circuit::graph::{
    BeatSet, Bound, Exit, Input, Network, Node, Repeat, RepeatKind, UnrolledRepeat,
};

pub(crate) fn check_counters(
    before: &Network,
    after: &Network,
    repeats: &[UnrolledRepeat],
) -> Result<(), String> {
    check_frame(before, after, repeats.iter().flat_map(|repeat| repeat.nodes.iter().copied()))?;
    let (exits, is_output) = (before.exits(), before.output_marks());
    let mut part_of = vec![None; before.nodes.len()];
    for repeat in repeats {
        if repeat.nodes.len() < 2 || !is_in_network(repeat, before, &exits, &is_output) {
            let first = repeat.nodes.first().map(|&id| before.describe(id)).unwrap_or_default();
            return Err(format!("{first} does not start a repeat of the kind {:?}", repeat.kind));
        }
        repeat.nodes.iter().for_each(|id| part_of[id.index()] = Some(repeat));
    }

    // An edge that left any node of a chain must now leave the first. The chain's other nodes are
    // then read by nothing, so it does not matter what has become of them.
    let moved = |&input: &Input| match part_of.get(input.source.index()) {
        Some(Some(repeat)) => Input { source: repeat.nodes[0], ..input },
        _ => input,
    };
    for (id, node) in before.ids().zip(&before.nodes) {
        let repeat = match part_of[id.index()] {
            None => node.repeat,
            Some(chain) if chain.nodes[0] == id => Some(meaning(chain)),
            Some(_) => continue,
        };
        expect_node(after, id, &Node::new(node.inputs.iter().map(moved), repeat))?;
    }
    Ok(())
}

fn meaning(repeat: &UnrolledRepeat) -> Repeat {
    let edges = repeat.nodes.len() as u32 - 1;
    let bound = match repeat.kind {
        RepeatKind::Exact => Bound::Exactly(edges),
        RepeatKind::AtLeast => Bound::AtLeast(edges),
        RepeatKind::SharedExits | RepeatKind::SharedEntries => Bound::AtMost(edges),
    };
    Repeat { class: repeat.class, bound }
}

/// Whether the nodes have the edges that their kind of repeat calls for, and no others.
fn is_in_network(
    &UnrolledRepeat { ref nodes, class, kind }: &UnrolledRepeat,
    network: &Network,
    exits: &[Vec<Exit>],
    is_output: &[bool],
) -> bool {
    let (first, last) = (nodes[0], nodes[nodes.len() - 1]);
    let last_exits = &exits[last.index()][..];
    let shared_entries =
        if kind == RepeatKind::SharedEntries { &network[first].inputs[..] } else { &[] };
    let shared_exits = if kind == RepeatKind::SharedExits { last_exits } else { &[] };
    let is_chain = nodes.array_windows().all(|&[source, target]| {
        network[source].repeat.is_none()
            && is_one_more(&network[target].inputs, shared_entries, Input::new(source, class))
            && is_one_more(&exits[source.index()], shared_exits, Exit { target, class })
    });
    // If one more `c` completes a match anyway, then `c{n,}` matches the same payloads as `c{n}`.
    let reports = |exit: &Exit| is_output[exit.target.index()] && class.is_subset(exit.class);
    let ends_well = match (kind, network[last].repeat) {
        (RepeatKind::AtLeast, Some(_)) => network[last].self_loop() == Some(class),
        (RepeatKind::AtLeast, None) => last_exits.iter().all(reports),
        (_, repeat) => repeat.is_none(),
    };
    is_chain && ends_well && !class.intersects(BeatSet::BOUNDARY)
}

/// Whether `all` is `rest` with `one` put in somewhere.
fn is_one_more<T: PartialEq>(all: &[T], rest: &[T], one: T) -> bool {
    all.len() == rest.len() + 1 && all.iter().filter(|&item| *item != one).eq(rest)
}
