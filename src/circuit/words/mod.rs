//! Turns a network into gates over delayed signals, with equal parts of words built once.
//!
//! `terms` writes each node as a sum of strings, `trie` lists the substrings that repeat, and
//! `cover` chooses which of them get a gate.

mod cover;
mod taps;
mod terms;
mod trie;

use rustc_hash::FxHashMap;

use self::cover::Cover;
use self::terms::{Atom, Terms};
use self::trie::{StringId, Trie};
use super::costs::Costs;
use crate::base::Cancel;
use crate::verify::circuit::{Gate, Network, Signal, Tap, Words};

/// A signal for every node, and nothing shared.
pub(super) fn one_for_each_node(network: &Network) -> Words {
    let terms = Terms::unshared(network);
    let trie = Trie::of_terms(&terms);
    Emitter::new(&terms, &trie, |string| trie.letters(string)).finish()
}

/// After `cancel` it gives the best choice so far, or `None` if there is none yet.
pub(super) fn shared(network: &Network, costs: Costs, cancel: &Cancel) -> Option<Words> {
    if cancel.is_cancelled() {
        return None;
    }
    let terms = Terms::factored(network, costs.low_bits());
    let trie = Trie::of_terms(&terms).with_repeats(&terms);
    let cover = Cover::choose(&terms, &trie, costs, cancel)?;
    Some(Emitter::new(&terms, &trie, |string| cover.pieces(string).to_vec()).finish())
}

/// Writes the gates, each after those that it reads.
struct Emitter<'a, F> {
    terms: &'a Terms,
    trie: &'a Trie,
    pieces: F,
    gates: Vec<Gate>,
    sums: Vec<Tap>,
    strings: FxHashMap<StringId, Tap>,
}

impl<'a, F: Fn(StringId) -> Vec<(StringId, u32)>> Emitter<'a, F> {
    fn new(terms: &'a Terms, trie: &'a Trie, pieces: F) -> Self {
        Self {
            terms,
            trie,
            pieces,
            gates: Vec::new(),
            sums: Vec::new(),
            strings: Default::default(),
        }
    }

    fn finish(mut self) -> Words {
        for sum in 0..self.terms.sums.len() {
            let strings = self.trie.sum(sum).iter();
            let products: Vec<Tap> = strings.map(|&string| self.string(string)).collect();
            let tap = if let [only] = products[..] { only } else { self.add(Gate::Or(products)) };
            self.sums.push(tap);
        }
        let sums = self.terms.nodes.iter().map(|sum| sum.map(|sum| self.sums[sum])).collect();
        Words { gates: self.gates, sums }
    }

    /// Pieces are shorter than their string, so this recurses no deeper than a term is long.
    fn string(&mut self, string: StringId) -> Tap {
        if let Some(atom) = self.trie.as_atom(string) {
            return match self.terms.atoms[atom as usize] {
                Atom::Class(class) => Tap::now(Signal::Class(class)),
                Atom::Streak(class, count) => Tap::now(Signal::Streak(class, count)),
                Atom::Source(node) => Tap::now(Signal::Node(node)),
                Atom::Guard(node) => Tap::now(Signal::Node(node)).delayed(1),
                Atom::Sum(sum) => self.sums[sum],
            };
        }
        if let Some(&tap) = self.strings.get(&string) {
            return tap;
        }
        let pieces = (self.pieces)(string).into_iter();
        let inputs = pieces.map(|(piece, delay)| self.string(piece).delayed(delay)).collect();
        let tap = self.add(Gate::And(inputs));
        self.strings.insert(string, tap);
        tap
    }

    fn add(&mut self, gate: Gate) -> Tap {
        self.gates.push(gate);
        Tap::now(Signal::Gate(self.gates.len() as u32 - 1))
    }
}
