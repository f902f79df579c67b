//! Proves that gates over delayed signals compute the nodes of a network.
//!
//! A node is live if some path into it has just been read, so its signal must be a sum of products,
//! with one product for each path from another node that has a signal. However the pass has grouped
//! and shared these products, multiplying its gates out must give exactly them again.

use std::collections::{BTreeMap, BTreeSet};

use crate::circuit::graph::{
    ALWAYS, BeatSet, Bound, Gate, Input, Logic, Network, Node, NodeId, Repeat, Signal, Tap,
};

/// An AND of signals other than gates. Classes that test the same beat are intersected, so that
/// a class that was split into two tests compares equal to the whole.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Product {
    classes: BTreeMap<u32, BeatSet>,
    others: BTreeSet<Tap>,
}

impl Product {
    fn insert(&mut self, tap: Tap) {
        if let Signal::Class(class) = tap.signal {
            self.classes.entry(tap.delay).and_modify(|all| *all = *all & class).or_insert(class);
        } else {
            self.others.insert(tap);
        }
    }
}

pub(crate) fn check_logic(network: &Network, logic: &Logic) -> Result<(), String> {
    let reads_earlier = |(Gate::And(taps) | Gate::Or(taps), own): (&Gate, u32)| {
        taps.iter().all(|tap| !matches!(tap.signal, Signal::Gate(other) if other.0 >= own))
    };
    if logic.sums.len() != network.nodes.len() || !logic.gates.iter().zip(0..).all(reads_earlier) {
        return Err("the gates are out of order".into());
    }
    let mut read =
        network.nodes.iter().flat_map(Node::controls).chain(network.outputs.iter().copied());
    if let Some(id) = read.find(|id| logic.sums[id.index()].is_none()) {
        return Err(format!("{} is read, but has no signal", network.describe(id)));
    }
    for (id, sum) in network.ids().zip(&logic.sums) {
        if sum.is_some_and(|sum| Some(multiplied_out(logic, sum)) != paths(network, logic, id)) {
            return Err(format!("the gates of {} do not compute it", network.describe(id)));
        }
    }
    Ok(())
}

fn multiplied_out(logic: &Logic, sum: Tap) -> BTreeSet<Product> {
    let mut products = BTreeSet::new();
    // Each entry is a product under way, and the taps that are still to be multiplied into it.
    let mut open = vec![(Product::default(), vec![sum])];
    while let Some((mut product, mut factors)) = open.pop() {
        let Some(tap) = factors.pop() else {
            products.insert(product);
            continue;
        };
        let Signal::Gate(gate) = tap.signal else {
            product.insert(tap);
            open.push((product, factors));
            continue;
        };
        match &logic.gates[gate.index()] {
            Gate::And(inputs) => {
                factors.extend(inputs.iter().map(|input| input.delayed(tap.delay)));
                open.push((product, factors));
            }
            Gate::Or(inputs) => open.extend(inputs.iter().map(|input| {
                (product.clone(), [&factors[..], &[input.delayed(tap.delay)]].concat())
            })),
        }
    }
    products
}

/// The product of each path into `id` from a node with a signal. Gives `None` if a node on the
/// way has no signal although it needs one.
fn paths(network: &Network, logic: &Logic, id: NodeId) -> Option<BTreeSet<Product>> {
    let node = &network[id];
    let inputs =
        node.inputs.iter().copied().chain(node.self_loop().map(|class| Input::new(id, class)));
    inputs.map(|input| path(network, logic, node, input)).collect()
}

fn path<'a>(
    network: &'a Network,
    logic: &Logic,
    mut target: &'a Node,
    mut input: Input,
) -> Option<Product> {
    let (mut product, mut delay) = (Product::default(), 0);
    // A path with more steps than the network has nodes is a cycle on which no node has a signal.
    for _ in network.ids() {
        if let Some(Repeat { class, bound: Bound::Exactly(count) }) = target.repeat {
            product.insert(Tap { signal: Signal::Repeated(class, count), delay });
            delay += count;
        }
        product.insert(Tap { signal: Signal::Class(input.class), delay });
        delay += 1;
        product.others.extend(input.guard.map(|guard| Tap { signal: Signal::Node(guard), delay }));
        if input.source == ALWAYS {
            return Some(product);
        }
        if logic.sums[input.source.index()].is_some() {
            product.insert(Tap { signal: Signal::Node(input.source), delay });
            return Some(product);
        }
        target = &network[input.source];
        if !target.has_fixed_delay() {
            return None;
        }
        input = target.inputs[0];
    }
    None
}
