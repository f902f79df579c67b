//! Checks gates over delayed signals against the network that they stand for.
//!
//! A node without a signal of its own is a position in a word. The path `x -a-> 1 -b-> y` is the
//! product `y = x@2 & a@1 & b@0`, where `@` is a delay in beats. However the planner has grouped and
//! shared such products, multiplying its gates out must give them back.

use std::collections::{BTreeMap, BTreeSet};

use super::class::Class;
use super::network::{ALWAYS, Bound, Input, Network, Node, Repeat};
use crate::automata::StateId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Signal {
    /// The beat is in the class.
    Class(Class),
    /// The last so many beats were all in the class.
    Streak(Class, u32),
    Node(StateId),
    Gate(u32),
}

/// A signal as it was `delay` beats ago.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Tap {
    pub(crate) signal: Signal,
    pub(crate) delay: u32,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Gate {
    And(Vec<Tap>),
    Or(Vec<Tap>),
}

/// The logic of a network.
#[derive(Clone, Debug, Default)]
pub(crate) struct Words {
    /// Each reads only the gates before it.
    pub(crate) gates: Vec<Gate>,
    /// For each node with a signal: when it is live or, if it is a latch or needs a counter of its
    /// own, when it is entered.
    pub(crate) sums: Vec<Option<Tap>>,
}

impl Tap {
    pub(crate) fn now(signal: Signal) -> Self {
        Self { signal, delay: 0 }
    }

    pub(crate) fn delayed(self, beats: u32) -> Self {
        Self { delay: self.delay + beats, ..self }
    }
}

/// An AND of signals other than gates. Class tests of one beat are joined into one.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Product {
    classes: BTreeMap<u32, Class>,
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

pub(crate) fn check_words(network: &Network, words: &Words) -> Result<(), String> {
    let reads_earlier = |(Gate::And(taps) | Gate::Or(taps), own): (&Gate, u32)| {
        taps.iter().all(|tap| !matches!(tap.signal, Signal::Gate(other) if other >= own))
    };
    if words.sums.len() != network.nodes.len() || !words.gates.iter().zip(0..).all(reads_earlier) {
        return Err("the gates are out of order".into());
    }
    let guards = network.nodes.iter().flat_map(|node| &node.inputs).filter_map(|input| input.guard);
    let triggers = network.nodes.iter().filter_map(|node| node.trigger);
    let mut read = guards.chain(triggers).chain(network.outputs.iter().copied());
    if let Some(id) = read.find(|id| words.sums[id.index()].is_none()) {
        return Err(format!("node {} has no signal", id.0));
    }
    for (id, sum) in network.ids().zip(&words.sums) {
        if sum.is_some_and(|sum| Some(multiplied_out(words, sum)) != paths(network, words, id)) {
            return Err(format!("the gates of node {} are not its edges", id.0));
        }
    }
    Ok(())
}

fn multiplied_out(words: &Words, sum: Tap) -> BTreeSet<Product> {
    let mut products = BTreeSet::new();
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
        match &words.gates[gate as usize] {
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

/// The product of each path into `id` from a node with a signal, if all between are word positions.
fn paths(network: &Network, words: &Words, id: StateId) -> Option<BTreeSet<Product>> {
    let node = &network[id];
    let self_loop = node.repeat.filter(|repeat| repeat.bound == Bound::Any);
    let inputs = node.inputs.iter().copied().chain(self_loop.map(|on| Input::new(id, on.class)));
    inputs.map(|input| path(network, words, node, input)).collect()
}

fn path<'a>(
    network: &'a Network,
    words: &Words,
    mut target: &'a Node,
    mut input: Input,
) -> Option<Product> {
    let (mut product, mut delay) = (Product::default(), 0);
    for _ in network.ids() {
        if let Some(Repeat { class, bound: Bound::Exactly(count) }) = target.repeat {
            product.insert(Tap { signal: Signal::Streak(class, count), delay });
            delay += count;
        }
        product.insert(Tap { signal: Signal::Class(input.class), delay });
        delay += 1;
        product.others.extend(input.guard.map(|guard| Tap { signal: Signal::Node(guard), delay }));
        if input.source == ALWAYS {
            return Some(product);
        }
        if words.sums[input.source.index()].is_some() {
            product.insert(Tap { signal: Signal::Node(input.source), delay });
            return Some(product);
        }
        target = &network[input.source];
        if !target.fits_in_a_word() {
            return None;
        }
        input = target.inputs[0];
    }
    None
}
