//! Proves that calls of shared procedures change no match.
//!
//! A call splits each of its nodes in two: a node of the procedure, which knows how far the body has
//! been read, and the call's guard, which knows whether this caller is the one that is reading.
//! These are the networks of `x=ab` and `y=ab`, before and after:
//!
//! ```text
//! x -=-> 1 -a-> 2 -b-> X        ALWAYS -=-> P1 -a-> P2     latch 1: at each =, was x live?
//! y -=-> 3 -a-> 4 -b-> Y        P2 -b, if latch 1-> X      latch 3: at each =, was y live?
//!                               P2 -b, if latch 3-> Y
//! ```
//!
//! The claim is that after every beat, a node of a call is live before the pass exactly when its
//! procedure node and its guard are both live after the pass: 2 when `P2` and latch 1 are. It holds
//! by induction over the beats, given three things:
//!
//! 1. The procedure has the same edges as the body, it starts whenever the call is entered, and
//!    the guard then records that this call was entered. `check_procedure` checks this.
//! 2. The guard cannot change on a beat on which an edge inside the call is taken. So whoever is in
//!    the procedure still has the guard that was set on entering. `obligations` checks this.
//! 3. Each edge that left a node of the call now leaves its procedure node, under the guard, and
//!    nothing else has changed. `check_calls` checks this.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::obligations::check_guard_is_stable;
use super::{check_frame, expect_node};
use crate::circuit::graph::{
    ALWAYS, BeatSet, Call, Input, Network, Node, NodeId, Procedure, Trigger,
};

pub(crate) fn check_calls(
    before: &Network,
    after: &Network,
    calls: &[(Call, Procedure)],
) -> Result<(), String> {
    check_frame(before, after, calls.iter().flat_map(|(call, _)| call.nodes()))?;
    let mut proof = Proof { before, after, replaced: FxHashMap::default() };
    let mut exclusive = BTreeMap::<u32, Vec<&(Call, Procedure)>>::new();
    for made @ (call, procedure) in calls {
        // The entry of a loop call stays as it is.
        let nodes = call.nodes().zip(procedure).skip(usize::from(call.trigger == Trigger::Loop));
        proof.replaced.extend(nodes.map(|(id, &shared)| (id, (shared, call.entry))));
        if let Trigger::Exclusive(number) = call.trigger {
            exclusive.entry(number).or_default().push(made);
        }
    }

    for (call, procedure) in calls {
        let fault = |cause| format!("the call at {}: {cause}", before.describe(call.entry));
        let peers = match call.trigger {
            Trigger::Exclusive(number) => &exclusive[&number][..],
            _ => &[],
        };
        // Any peer can make any node of the procedure live. If a peer's body lacked that node, the
        // search for overlaps would not know of it, and this call could be entered meanwhile.
        let as_set = |procedure: &Procedure| BTreeSet::from_iter(procedure.iter().copied());
        if peers.first().is_some_and(|(_, first)| as_set(first) != as_set(procedure)) {
            return Err(fault("its body differs from the others of its procedure".into()));
        }
        let peers: Vec<NodeId> = peers.iter().map(|(peer, _)| peer.entry).collect();
        check_guard_is_stable(before, call, &peers).map_err(fault)?;
        proof.check_procedure(call, procedure, &peers).map_err(fault)?;
    }
    let mut others = before.ids().filter(|id| !proof.replaced.contains_key(id));
    others
        .try_for_each(|id| expect_node(after, id, &Node::new(proof.inputs(id), before[id].repeat)))
}

struct Proof<'a> {
    before: &'a Network,
    after: &'a Network,
    /// For each node that a call has replaced, its procedure node and its guard.
    replaced: FxHashMap<NodeId, (NodeId, NodeId)>,
}

impl Proof<'_> {
    /// The inputs of a node of `before`, as they must be written in `after`.
    fn inputs(&self, id: NodeId) -> impl Iterator<Item = Input> {
        self.before[id].inputs.iter().map(|&input| match self.replaced.get(&input.source) {
            Some(&(source, guard)) => Input { source, guard: Some(guard), ..input },
            None => input,
        })
    }

    /// `peers` are the entries of all exclusive calls that share the procedure.
    fn check_procedure(
        &self,
        call: &Call,
        procedure: &Procedure,
        peers: &[NodeId],
    ) -> Result<(), String> {
        if procedure.len() != call.nodes().count() {
            return Err("its procedure has another number of nodes".into());
        }
        for (at, &id) in call.body.iter().enumerate() {
            let inside = |input: &Input| {
                let source = call.nodes().take(at + 1).position(|it| it == input.source)?;
                Some(Input::new(procedure[source], input.class))
            };
            let inputs: Option<Vec<_>> = self.before[id].inputs.iter().map(inside).collect();
            let inputs = inputs.ok_or("it has a second entry, or a cycle")?;
            expect_node(self.after, procedure[at + 1], &Node::new(inputs, self.before[id].repeat))?;
        }

        let start = match call.trigger {
            Trigger::Loop if procedure[0] == ALWAYS => return Ok(()),
            Trigger::Loop => return Err("its procedure does not start on every beat".into()),
            Trigger::Delimiter { previous: BeatSet::ALL, on } => vec![Input::new(ALWAYS, on)],
            Trigger::Delimiter { previous, on } => {
                let input =
                    self.after.nodes.get(procedure[0].index()).and_then(|it| it.inputs.first());
                let source = input.ok_or("its procedure never starts")?.source;
                expect_node(self.after, source, &Node::new([Input::new(ALWAYS, previous)], None))?;
                vec![Input::new(source, on)]
            }
            Trigger::Exclusive(_) => peers.iter().flat_map(|&peer| self.inputs(peer)).collect(),
        };
        // The edges that start the procedure also load the latch, with whether the call is entered.
        let trigger = self.after[call.entry].trigger.ok_or("its guard is not a latch")?;
        let latch = Node { trigger: Some(trigger), ..Node::new(self.inputs(call.entry), None) };
        expect_node(self.after, call.entry, &latch)?;
        expect_node(self.after, trigger, &Node::new(start.clone(), None))?;
        expect_node(self.after, procedure[0], &Node::new(start, self.before[call.entry].repeat))
    }
}
