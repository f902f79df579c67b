//! Moves the bodies of calls into shared procedures.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::circuit::graph::{
    ALWAYS, BeatSet, Call, Input, Network, Node, NodeId, Procedure, Repeat, Trigger,
};

/// The network with these calls made, and the procedure that each call got.
pub(crate) fn rewrite(before: &Network, calls: &[Call]) -> (Network, Vec<(Call, Procedure)>) {
    let mut rewrite =
        Rewrite { after: before.clone(), shared: FxHashMap::default(), made: Vec::new() };
    let mut exclusive = BTreeMap::<u32, Vec<&Call>>::new();
    for call in calls {
        match call.trigger {
            Trigger::Loop => rewrite.share_body(call, ALWAYS),
            Trigger::Delimiter { previous, on } => {
                let source = match previous {
                    BeatSet::ALL => ALWAYS,
                    _ => rewrite.share(&[Input::new(ALWAYS, previous)], None),
                };
                rewrite.share_with_latch(call, &[Input::new(source, on)]);
            }
            Trigger::Exclusive(number) => exclusive.entry(number).or_default().push(call),
        }
    }
    for calls in exclusive.values() {
        let start: Vec<_> =
            calls.iter().flat_map(|call| before[call.entry].inputs.clone()).collect();
        calls.iter().for_each(|call| rewrite.share_with_latch(call, &start));
    }
    rewrite.finish()
}

struct Rewrite {
    after: Network,
    /// The procedure nodes so far. Calls share a procedure because equal nodes are made only once.
    shared: FxHashMap<Node, NodeId>,
    made: Vec<(Call, Procedure)>,
}

impl Rewrite {
    fn share(&mut self, inputs: &[Input], repeat: Option<Repeat>) -> NodeId {
        let node = self.shared.entry(Node::new(inputs.iter().copied(), repeat));
        *node.or_insert_with_key(|node| self.after.add(node.clone()))
    }

    /// Makes the entry a latch. The edges in `start` load it, and also start the procedure.
    fn share_with_latch(&mut self, call: &Call, start: &[Input]) {
        let repeat = self.after.nodes[call.entry.index()].repeat.take();
        let first = self.share(start, repeat);
        self.after.nodes[call.entry.index()].trigger = Some(self.share(start, None));
        self.share_body(call, first);
    }

    /// Copies the body into the procedure whose node for the entry is `first`.
    fn share_body(&mut self, call: &Call, first: NodeId) {
        let mut procedure = vec![first];
        for &id in &call.body {
            let inside = |input: &Input| {
                let (_, &source) = call.nodes().zip(&procedure).find(|it| it.0 == input.source)?;
                Some(Input::new(source, input.class))
            };
            let inputs: Vec<Input> = self.after[id].inputs.iter().filter_map(inside).collect();
            procedure.push(self.share(&inputs, self.after[id].repeat));
        }
        self.made.push((call.clone(), procedure));
    }

    /// Makes each edge out of a call leave the procedure instead, under the call's guard.
    fn finish(self) -> (Network, Vec<(Call, Procedure)>) {
        let mut replaced = FxHashMap::default();
        for (call, procedure) in &self.made {
            let nodes = call.nodes().zip(procedure).filter(|&(_, &shared)| shared != ALWAYS);
            replaced.extend(nodes.map(|(id, &shared)| (id, (shared, call.entry))));
        }
        let moved = |input: Input| match replaced.get(&input.source) {
            Some(&(source, guard)) => Input { source, guard: Some(guard), ..input },
            None => input,
        };
        (self.after.with_inputs(moved), self.made)
    }
}
