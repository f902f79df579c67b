//! Checks calls, and moves their bodies into shared procedures.
//!
//! A call splits each node of its body in two: a procedure node, which knows how far the body has
//! been read, and a guard, which knows whether this caller is the one reading. For `x=ab` and `y=ab`:
//!
//! ```text
//! x -=-> 1 -a-> 2 -b-> X        ALWAYS -=-> P1 -a-> P2       latch 1: "x before it", at each =
//! y -=-> 3 -a-> 4 -b-> Y        P2 -b, if latch 1-> X        latch 3: "y before it", at each =
//!                               P2 -b, if latch 3-> Y
//! ```
//!
//! Node 2 is live exactly when `P2` and latch 1 are. That holds by induction over the beats if the
//! guard cannot change while an edge of the body is taken, which is each call's obligation.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::class::Class;
use super::network::{ALWAYS, Bound, Input, Network, Node, Repeat};
use super::overlap::may_coincide;
use crate::automata::StateId;

/// A part of the network that is reached only through `entry`.
#[derive(Clone, Debug)]
pub(crate) struct Call {
    pub(crate) entry: StateId,
    /// The other nodes, each after the sources of its inputs.
    pub(crate) body: Vec<StateId>,
    pub(crate) trigger: Trigger,
}

/// What starts the procedure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Trigger {
    /// Every beat. The entry loops on all that the body reads, so it is its own guard.
    Loop,
    /// A beat in `on` after one in `before`. The entry becomes a latch.
    Context { before: Class, on: Class },
    /// The entry of any call in this group, all of which have one body. Each becomes a latch.
    Group(u32),
}

/// Whether `node` may be in the body of a [`Trigger::Loop`] call at `entry`: the entry stays live
/// while the node is, and is not entered anew.
pub(crate) fn suits_loop(network: &Network, entry: StateId, node: StateId) -> bool {
    let Some(Repeat { class, bound: Bound::Any }) = network[entry].repeat else { return false };
    let entries = network[entry].inputs.iter().copied();
    network.last_class(node).is_within(class)
        && !may_coincide(network, network.edges_into(node), entries, entry, &mut 0)
}

/// Whether a [`Trigger::Context`] never fires together with `edge`. `entry` is the call's.
pub(crate) fn suits_context(
    network: &Network,
    (before, on): (Class, Class),
    entry: StateId,
    edge: Input,
) -> bool {
    // The procedure is entered on all of `on`, which may be more than this caller is.
    let widened = if edge.source == entry { on } else { Class::NONE };
    !edge.class.meets(on) || !before.meets(network.last_class(edge.source) | widened)
}

/// Whether `entry` may be entered while `call` takes an edge inside. Adds its work to `spent`.
pub(crate) fn may_interrupt(
    network: &Network,
    entry: StateId,
    call: &Call,
    spent: &mut usize,
) -> bool {
    let entries = network[entry].inputs.iter().copied();
    may_coincide(network, call.inner_edges(network), entries, ALWAYS, spent)
}

impl Call {
    fn inner_edges<'a>(&'a self, network: &'a Network) -> impl Iterator<Item = Input> + 'a {
        let repeat = network[self.entry].repeat.map(|repeat| Input::new(self.entry, repeat.class));
        self.body.iter().flat_map(|&node| network.edges_into(node)).chain(repeat)
    }

    /// Checks the obligation, except that between the calls of a group.
    fn is_undisturbed(&self, network: &Network) -> bool {
        match self.trigger {
            Trigger::Loop => self.body.iter().all(|&node| suits_loop(network, self.entry, node)),
            Trigger::Context { before, on } => {
                let fires = |input: &Input| {
                    input.class.is_within(on) && network.last_class(input.source).is_within(before)
                };
                let suits = |edge| suits_context(network, (before, on), self.entry, edge);
                network[self.entry].inputs.iter().all(fires) && self.inner_edges(network).all(suits)
            }
            Trigger::Group(_) => true,
        }
    }
}

/// The network with these calls made. It must have no guards or latches yet.
pub(crate) fn with_calls(network: &Network, calls: &[Call]) -> Result<Network, String> {
    let mut groups = BTreeMap::<u32, Vec<&Call>>::new();
    let mut is_taken = network.output_marks();
    for call in calls {
        let mut nodes = call.body.iter().chain([&call.entry]);
        if nodes.any(|node| std::mem::replace(&mut is_taken[node.index()], true)) {
            return Err(fault(call, "holds an output or overlaps another"));
        }
        if !call.is_undisturbed(network) {
            return Err(fault(call, "may lose its caller"));
        }
        if let Trigger::Group(group) = call.trigger {
            groups.entry(group).or_default().push(call);
        }
    }

    let mut rewrite = Rewrite::new(network);
    for call in calls {
        match call.trigger {
            Trigger::Loop => drop(rewrite.share_body(call, ALWAYS)?),
            Trigger::Context { before, on } => rewrite.by_context(call, before, on)?,
            Trigger::Group(_) => {}
        }
    }
    groups.values().try_for_each(|calls| rewrite.by_group(calls))?;
    Ok(rewrite.finish())
}

fn fault(call: &Call, cause: &str) -> String {
    format!("the call at node {} {cause}", call.entry.0)
}

struct Rewrite<'a> {
    before: &'a Network,
    after: Network,
    /// Equal procedure nodes are made once.
    shared: FxHashMap<Node, StateId>,
    /// For each node that a call replaces, its procedure node and its guard.
    images: FxHashMap<StateId, (StateId, StateId)>,
}

impl<'a> Rewrite<'a> {
    fn new(before: &'a Network) -> Self {
        let (shared, images) = Default::default();
        Self { before, after: before.clone(), shared, images }
    }

    fn share(&mut self, inputs: Vec<Input>, repeat: Option<Repeat>) -> StateId {
        let node = self.shared.entry(Node::new(inputs, repeat));
        *node.or_insert_with_key(|node| self.after.add(node.clone()))
    }

    fn by_context(&mut self, call: &Call, before: Class, on: Class) -> Result<(), String> {
        let source = match before {
            Class::ALL => ALWAYS,
            _ => self.share(vec![Input::new(ALWAYS, before)], None),
        };
        self.latch(call, vec![Input::new(source, on)]).map(drop)
    }

    fn by_group(&mut self, calls: &[&Call]) -> Result<(), String> {
        let entries = calls.iter().flat_map(|call| &self.before[call.entry].inputs);
        let entries: Vec<Input> = entries.copied().collect();
        let mut common = None;
        for call in calls {
            let mut others = calls.iter().filter(|other| other.entry != call.entry);
            if others.any(|other| may_interrupt(self.before, other.entry, call, &mut 0)) {
                return Err(fault(call, "may be live together with another of its group"));
            }
            let procedure = self.latch(call, entries.clone())?;
            if *common.get_or_insert_with(|| procedure.clone()) != procedure {
                return Err(fault(call, "differs from the others of its group"));
            }
        }
        Ok(())
    }

    /// Makes the entry a latch that `trigger` loads, and gives the nodes of the procedure.
    fn latch(&mut self, call: &Call, trigger: Vec<Input>) -> Result<BTreeSet<StateId>, String> {
        let repeat = self.after.nodes[call.entry.index()].repeat.take();
        let root = self.share(trigger.clone(), repeat);
        self.after.nodes[call.entry.index()].trigger = Some(self.share(trigger, None));
        self.images.insert(call.entry, (root, call.entry));
        self.share_body(call, root)
    }

    fn share_body(&mut self, call: &Call, root: StateId) -> Result<BTreeSet<StateId>, String> {
        let mut procedure = BTreeMap::from([(call.entry, root)]);
        for &id in &call.body {
            let inside =
                |input: &Input| Some(Input::new(*procedure.get(&input.source)?, input.class));
            let inputs: Option<_> = self.before[id].inputs.iter().map(inside).collect();
            let inputs = inputs.ok_or_else(|| fault(call, "has a second entry"))?;
            let image = self.share(inputs, self.before[id].repeat);
            procedure.insert(id, image);
            self.images.insert(id, (image, call.entry));
        }
        Ok(procedure.into_values().collect())
    }

    /// Makes each edge out of a call leave the procedure instead, under the caller's guard.
    fn finish(mut self) -> Network {
        let redirect = |&input: &Input| match self.images.get(&input.source) {
            Some(&(source, guard)) => Input { source, guard: Some(guard), ..input },
            None => input,
        };
        for node in &mut self.after.nodes {
            node.inputs = Node::new(node.inputs.iter().map(redirect).collect(), None).inputs;
        }
        self.after.trimmed()
    }
}
