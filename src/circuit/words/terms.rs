//! Writes each node that needs a signal as a sum of strings.
//!
//! A string is a product read in time: `x a b` is `x@2 & a@1 & b@0`. Terms that end alike are
//! factored, so `p e + q e + r e` becomes `(p + q + r) e`, and equal sums are made once.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::automata::StateId;
use crate::verify::circuit::{ALWAYS, Beat, Bound, Class, Input, Network, Node, Repeat};

/// The most nodes of a word, and of one that then branches: each branch repeats it.
const LONGEST: (u32, u32) = (128, 32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Atom {
    Class(Class),
    Streak(Class, u32),
    /// The node at which a term starts.
    Source(StateId),
    /// The guard of the edge before it.
    Guard(StateId),
    /// An earlier sum, at which a term starts.
    Sum(usize),
}

impl Atom {
    /// How many beats it adds to a string.
    pub(super) fn width(self) -> u32 {
        match self {
            Self::Class(_) => 1,
            Self::Streak(_, count) => count,
            Self::Source(_) | Self::Guard(_) | Self::Sum(_) => 0,
        }
    }
}

/// Positions in [`Terms::atoms`].
pub(super) type Term = Vec<u32>;

#[derive(Default)]
pub(super) struct Terms {
    pub(super) atoms: Vec<Atom>,
    pub(super) sums: Vec<Vec<Term>>,
    /// The sum of each node that has a signal.
    pub(super) nodes: Vec<Option<usize>>,
    /// For a class that is some rows of the decoder's table and some columns, those two classes.
    pub(super) halves: Vec<Option<[u32; 2]>>,
    atom_ids: FxHashMap<Atom, u32>,
    sum_ids: FxHashMap<Vec<Term>, usize>,
}

impl Terms {
    pub(super) fn unshared(network: &Network) -> Self {
        Self::new(network, &with_signals(network, (0, 0)), Self::intern)
    }

    pub(super) fn factored(network: &Network, low_bits: u32) -> Self {
        let mut terms = Self::new(network, &with_signals(network, LONGEST), Self::factor);
        while let Some(&atom) = terms.atoms.get(terms.halves.len()) {
            let halves = if let Atom::Class(class) = atom { halves(class, low_bits) } else { None };
            let halves = halves.map(|halves| halves.map(|half| terms.atom(Atom::Class(half))));
            terms.halves.push(halves);
        }
        terms
    }

    fn new(network: &Network, has_signal: &[bool], add: fn(&mut Self, Vec<Term>) -> usize) -> Self {
        let mut terms = Self::default();
        for id in network.ids() {
            let node = &network[id];
            let self_loop = node.repeat.filter(|repeat| repeat.bound == Bound::Any);
            let edges =
                node.inputs.iter().copied().chain(self_loop.map(|on| Input::new(id, on.class)));
            let sum = has_signal[id.index()].then(|| {
                let sum = edges.map(|edge| terms.term(network, has_signal, node, edge)).collect();
                add(&mut terms, sum)
            });
            terms.nodes.push(sum);
        }
        terms
    }

    fn term<'a>(
        &mut self,
        network: &'a Network,
        has_signal: &[bool],
        mut target: &'a Node,
        mut edge: Input,
    ) -> Term {
        let mut atoms = Vec::new();
        loop {
            if let Some(Repeat { class, bound: Bound::Exactly(count) }) = target.repeat {
                atoms.push(Atom::Streak(class, count));
            }
            atoms.extend(edge.guard.map(Atom::Guard));
            atoms.push(Atom::Class(edge.class));
            if edge.source == ALWAYS || has_signal[edge.source.index()] {
                atoms.extend((edge.source != ALWAYS).then_some(Atom::Source(edge.source)));
                return atoms.into_iter().rev().map(|atom| self.atom(atom)).collect();
            }
            target = &network[edge.source];
            edge = target.inputs[0];
        }
    }

    pub(super) fn find(&self, atom: Atom) -> Option<u32> {
        self.atom_ids.get(&atom).copied()
    }

    fn atom(&mut self, atom: Atom) -> u32 {
        *self.atom_ids.entry(atom).or_insert_with(|| {
            self.atoms.push(atom);
            self.atoms.len() as u32 - 1
        })
    }

    fn intern(&mut self, mut sum: Vec<Term>) -> usize {
        sum.sort_unstable();
        sum.dedup();
        *self.sum_ids.entry(sum).or_insert_with_key(|sum| {
            self.sums.push(sum.clone());
            self.sums.len() - 1
        })
    }

    fn factor(&mut self, sum: Vec<Term>) -> usize {
        let factored = self.factored_terms(sum);
        self.intern(factored)
    }

    /// Each level takes an atom off the terms, so this recurses no deeper than one is long.
    fn factored_terms(&mut self, sum: Vec<Term>) -> Vec<Term> {
        let mut by_last = BTreeMap::<Option<u32>, Vec<Term>>::new();
        for term in sum {
            by_last.entry(term.last().copied().filter(|_| term.len() > 1)).or_default().push(term);
        }
        let mut factored = Vec::new();
        for (last, mut terms) in by_last {
            // Taking out a class costs a flip-flop for the rest, which a few terms do not repay.
            let fewest = |last: u32| if self.atoms[last as usize].width() == 1 { 4 } else { 2 };
            let Some(last) = last.filter(|&last| terms.len() >= fewest(last)) else {
                factored.append(&mut terms);
                continue;
            };
            terms.iter_mut().for_each(|term| term.truncate(term.len() - 1));
            let mut rest = self.factored_terms(terms);
            let mut term = if rest.len() == 1 {
                rest.remove(0)
            } else {
                let sum = self.intern(rest);
                vec![self.atom(Atom::Sum(sum))]
            };
            term.push(last);
            factored.push(term);
        }
        factored
    }
}

fn halves(class: Class, low_bits: u32) -> Option<[Class; 2]> {
    let spread = |part: &dyn Fn(u8) -> u8| {
        let parts: Class = class.bytes().map(part).collect();
        Class::BYTES.bytes().filter(|&byte| parts.contains(Beat::Byte(part(byte)))).collect()
    };
    let halves: [Class; 2] =
        [spread(&|byte| byte >> low_bits), spread(&|byte| byte % (1 << low_bits))];
    (halves[0] & halves[1] == class && !halves.contains(&class)).then_some(halves)
}

/// Marks the nodes that are no mere position in a word.
fn with_signals(network: &Network, (longest, longest_branching): (u32, u32)) -> Vec<bool> {
    let successors = network.successors();
    let mut has_signal = network.output_marks();
    for (id, node) in network.ids().zip(&network.nodes) {
        let is_read = !node.inputs.is_empty() || !successors[id.index()].is_empty();
        has_signal[id.index()] |= is_read && !node.fits_in_a_word();
        for read in node.inputs.iter().filter_map(|input| input.guard).chain(node.trigger) {
            has_signal[read.index()] = true;
        }
    }
    let is_start = |&id: &StateId| {
        has_signal[id.index()]
            || network[id].inputs.first().is_some_and(|input| input.source == ALWAYS)
    };
    let mut pending: Vec<_> = network.ids().filter(is_start).map(|id| (id, 0)).collect();
    while let Some((id, depth)) = pending.pop() {
        let onward = &successors[id.index()];
        has_signal[id.index()] |=
            depth >= if onward.len() > 1 { longest_branching } else { longest };
        let depth = if has_signal[id.index()] { 0 } else { depth + 1 };
        pending.extend(
            onward.iter().filter(|edge| !has_signal[edge.0.index()]).map(|edge| (edge.0, depth)),
        );
    }
    has_signal
}
