//! Proves that gates over delayed signals compute the nodes of a network.
//!
//! A node is live if some path into it has just been read, so its signal must be a sum of products,
//! with one product for each path from another node that has a signal. However the pass has grouped
//! and shared these products, multiplying its gates out must give exactly them again.

use smallvec::{SmallVec, smallvec};

use crate::circuit::graph::{
    ALWAYS, BeatSet, Bound, Gate, Input, Logic, Network, Node, NodeId, Repeat, Signal, Tap,
};

/// An AND of signals other than gates.
type Product = SmallVec<[Tap; 2]>;

/// A form in which equal sums of products compare equal: sorted, and without repeats. Classes that
/// test the same beat are intersected, so a class that was split into two tests equals the whole.
fn normal_form(mut products: Vec<Product>) -> Vec<Product> {
    for product in &mut products {
        // Classes sort before other signals, so those of one beat end up side by side.
        product.sort_unstable_by(|a, b| (a.delay, &a.signal).cmp(&(b.delay, &b.signal)));
        product.dedup_by(|next, kept| match (next.signal, &mut kept.signal) {
            (Signal::Class(class), Signal::Class(all)) if next.delay == kept.delay => {
                *all = *all & class;
                true
            }
            _ => next == kept,
        });
    }
    products.sort_unstable();
    products.dedup();
    products
}

pub(crate) fn check_logic(network: &Network, logic: &Logic) -> Result<(), String> {
    let reads_earlier = |(gate, own): (&Gate, u32)| match gate {
        Gate::And(taps) | Gate::Or(taps) => {
            taps.iter().all(|tap| !matches!(tap.signal, Signal::Gate(other) if other.0 >= own))
        }
        Gate::Union(..) => true,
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

fn multiplied_out(logic: &Logic, sum: Tap) -> Vec<Product> {
    let mut products = Vec::new();
    // Each entry is a product under way, and the taps that are still to be multiplied into it.
    let mut open: SmallVec<[(Product, Product); 1]> = smallvec![(Product::new(), smallvec![sum])];
    'products: while let Some((mut product, mut factors)) = open.pop() {
        while let Some(tap) = factors.pop() {
            let Signal::Gate(gate) = tap.signal else {
                product.push(tap);
                continue;
            };
            match &logic.gates[gate.index()] {
                Gate::And(inputs) => factors.extend(inputs.iter().map(|it| it.delayed(tap.delay))),
                Gate::Union(classes, delay) => {
                    let union = classes.iter().fold(BeatSet::NONE, |all, &class| all | class);
                    product.push(Tap { signal: Signal::Class(union), delay: tap.delay + delay });
                }
                Gate::Or(inputs) => {
                    open.extend(inputs.iter().map(|input| {
                        let factors = factors.iter().copied().chain([input.delayed(tap.delay)]);
                        (product.clone(), factors.collect())
                    }));
                    continue 'products;
                }
            }
        }
        products.push(product);
    }
    normal_form(products)
}

/// The product of each path into `id` from a node with a signal. Gives `None` if a node on the
/// way has no signal although it needs one.
fn paths(network: &Network, logic: &Logic, id: NodeId) -> Option<Vec<Product>> {
    let node = &network[id];
    let inputs =
        node.inputs.iter().copied().chain(node.self_loop().map(|class| Input::new(id, class)));
    inputs.map(|input| path(network, logic, node, input)).collect::<Option<_>>().map(normal_form)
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
            product.push(Tap { signal: Signal::Repeated(class, count), delay });
            delay += count;
        }
        product.push(Tap { signal: Signal::Class(input.class), delay });
        delay += 1;
        product.extend(input.guard.map(|guard| Tap { signal: Signal::Node(guard), delay }));
        if input.source == ALWAYS {
            return Some(product);
        }
        if logic.sums[input.source.index()].is_some() {
            product.push(Tap { signal: Signal::Node(input.source), delay });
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
