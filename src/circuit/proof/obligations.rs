//! The condition under which a call is safe: its guard cannot change on a beat on which an edge
//! inside the call is taken. Each kind of [`Trigger`] has its own argument for that.

use super::overlap::may_coincide;
use crate::circuit::graph::{ALWAYS, BeatSet, Call, Input, Network, NodeId, Trigger};

/// `peers` are the entries of all exclusive calls that share a procedure with `call`.
pub(super) fn check_guard_is_stable(
    network: &Network,
    call: &Call,
    peers: &[NodeId],
) -> Result<(), String> {
    let entry = call.entry;
    let is_stable = match call.trigger {
        Trigger::Loop => call.body.iter().all(|&node| suits_loop(network, entry, node)),
        Trigger::Delimiter { previous, on } => {
            let fires_trigger = |input: &Input| {
                input.class.is_subset(on) && network.last_class(input.source).is_subset(previous)
            };
            network[entry].inputs.iter().all(fires_trigger)
                && inner_edges(network, call)
                    .all(|it| suits_delimiter(network, previous, on, entry, it))
        }
        // Entering the same call again does no harm, since that loads the latch with what it holds.
        Trigger::Exclusive(_) => {
            !peers.iter().any(|&peer| peer != entry && may_interrupt(network, peer, call, &mut 0))
        }
    };
    is_stable.then_some(()).ok_or_else(|| "its guard may change while its body is read".into())
}

/// Whether `node` may be in the body of a [`Trigger::Loop`] call, whose guard is the entry itself.
///
/// The guard cannot fall if the entry loops on every beat that leads to the node. It cannot rise if
/// no input of the entry is ever taken together with an edge into the node. The procedure starts on
/// every beat, so that must hold even if the entry is assumed to be always live.
pub(crate) fn suits_loop(network: &Network, entry: NodeId, node: NodeId) -> bool {
    let entering = network[entry].inputs.iter().copied();
    network[entry].self_loop().is_some_and(|class| network.last_class(node).is_subset(class))
        && !may_coincide(network, network.edges_into(node), entering, entry, &mut 0)
}

/// Whether `edge` may be inside a [`Trigger::Delimiter`] call at `entry`. The trigger cannot fire
/// together with the edge if the edge's beat is not in `on`, or the beat before is not in `previous`.
pub(crate) fn suits_delimiter(
    network: &Network,
    previous: BeatSet,
    on: BeatSet,
    entry: NodeId,
    edge: Input,
) -> bool {
    // The procedure starts on every beat in `on`, which may be more beats than enter this call.
    let starts = if edge.source == entry { on } else { BeatSet::NONE };
    !edge.class.intersects(on) || !previous.intersects(network.last_class(edge.source) | starts)
}

/// Whether `other` may be entered on a beat on which an edge inside `call` is taken. If so, the two
/// cannot share a [`Trigger::Exclusive`]. The work of finding out is added to `spent`.
pub(crate) fn may_interrupt(
    network: &Network,
    other: NodeId,
    call: &Call,
    spent: &mut usize,
) -> bool {
    let entering = network[other].inputs.iter().copied();
    may_coincide(network, inner_edges(network, call), entering, ALWAYS, spent)
}

/// The edges into the body, and the repeat of the entry.
fn inner_edges<'a>(network: &'a Network, call: &'a Call) -> impl Iterator<Item = Input> + 'a {
    let repeat = network[call.entry].repeat.map(|repeat| Input::new(call.entry, repeat.class));
    call.body.iter().flat_map(|&node| network.edges_into(node)).chain(repeat)
}
