//! Turns a network into gates over delayed signals, and builds equal parts of paths only once.
//!
//! `terms` writes each node that needs a signal as a sum of products, and each product as a string
//! of factors. `gaps` joins the tests of a term's gaps, and `classes` finds cheaper tests for rare
//! classes. `trie` lists the substrings that occur more than once. `cover` chooses which of those
//! get a gate, and prices their delays with `delay_line`.

mod classes;
mod cover;
mod delay_line;
mod gaps;
mod terms;
#[cfg(test)]
mod tests;
mod trie;

use self::cover::Cover;
use self::terms::{Factor, Terms};
use self::trie::{Operand, StringId, Trie};
use crate::base::Cancel;
use crate::circuit::costs::Costs;
use crate::circuit::graph::{Gate, GateId, Logic, Network, Signal, Tap};

/// The usual circuit, in which every node has a signal of its own.
pub(crate) fn one_hot(network: &Network) -> Logic {
    let terms = Terms::one_hot(network);
    let trie = Trie::of_terms(&terms);
    write_gates(&terms, &trie, &|string| trie.factors(string))
}

/// After `cancel` it gives the best logic so far, or `None` if there is none yet. `progress` is told
/// what share of the work is done.
pub(crate) fn shared(
    network: &Network,
    costs: Costs,
    cancel: &Cancel,
    progress: &dyn Fn(f64),
) -> Option<Logic> {
    shared_with_stride(network, costs, Trie::stride, cancel, progress)
}

/// `stride` tells how far a trie's candidates are thinned out.
fn shared_with_stride(
    network: &Network,
    costs: Costs,
    stride: impl Fn(&Trie) -> usize,
    cancel: &Cancel,
    progress: &dyn Fn(f64),
) -> Option<Logic> {
    progress(0.0);
    let mut terms = (!cancel.is_cancelled()).then(|| Terms::factored(network))?;
    gaps::join(&mut terms, costs);
    terms.split_classes(costs.low_bits());
    let trie = Trie::of_terms(&terms).with_common_substrings(&terms, cancel)?;
    let stride = stride(&trie);
    let trie = trie.with_candidates(&terms, stride);
    let cover = Cover::choose(&terms, &trie, costs, cancel, progress)?;
    Some(write_gates(&terms, &trie, &|string| cover.operands(string).to_vec()))
}

/// Writes an OR gate for each sum, and an AND gate of its `operands` for each string that is used.
fn write_gates(terms: &Terms, trie: &Trie, operands: &dyn Fn(StringId) -> Vec<Operand>) -> Logic {
    let (gates, sums, strings) = (Vec::new(), Vec::new(), vec![None; trie.strings.len()]);
    let mut writer = Writer { terms, trie, operands, gates, sums, strings };
    for sum in &trie.sums {
        let products: Vec<Tap> = sum.iter().map(|&string| writer.string(string)).collect();
        let tap = if let [only] = products[..] { only } else { writer.add(Gate::Or(products)) };
        writer.sums.push(tap);
    }
    let sums = terms.nodes.iter().map(|sum| sum.map(|sum| writer.sums[sum.index()])).collect();
    Logic { gates: writer.gates, sums }
}

struct Writer<'a> {
    terms: &'a Terms,
    trie: &'a Trie,
    operands: &'a dyn Fn(StringId) -> Vec<Operand>,
    gates: Vec<Gate>,
    /// The signals of the sums and the strings that are written so far.
    sums: Vec<Tap>,
    strings: Vec<Option<GateId>>,
}

impl Writer<'_> {
    /// An operand is shorter than its string, so this recurses no deeper than a term is long.
    fn string(&mut self, string: StringId) -> Tap {
        if self.trie[string].length == 1 {
            return match self.terms.factors[string.index()] {
                Factor::Class(class) => Tap::now(Signal::Class(class)),
                Factor::Repeated(class, count) => Tap::now(Signal::Repeated(class, count)),
                Factor::Source(node) => Tap::now(Signal::Node(node)),
                Factor::Guard(node) => Tap::now(Signal::Node(node)).delayed(1),
                Factor::Sum(sum) => self.sums[sum.index()],
                Factor::Stretch(sum) => self.string(self.trie.sums[sum.index()][0]),
                Factor::Skip(_) => unreachable!("skipped beats are no operand"),
            };
        }
        if let Some(gate) = self.strings[string.index()] {
            return Tap::now(Signal::Gate(gate));
        }
        let operands = (self.operands)(string);
        let inputs = operands.chunk_by(|_, next| next.continues_union);
        let inputs = inputs.map(|parts| self.input(parts)).collect();
        self.strings[string.index()] = Some(GateId::new(self.gates.len()));
        self.add(Gate::And(inputs))
    }

    /// One input of an AND gate: an operand, or the union of several that are classes.
    fn input(&mut self, parts: &[Operand]) -> Tap {
        let delay = parts[0].delay;
        if let [only] = parts {
            return self.string(only.string).delayed(delay);
        }
        let class = |part: &Operand| match self.terms.factors[part.string.index()] {
            Factor::Class(class) => class,
            _ => unreachable!("only classes are parts of a union"),
        };
        self.add(Gate::Union(parts.iter().map(class).collect(), delay))
    }

    fn add(&mut self, gate: Gate) -> Tap {
        self.gates.push(gate);
        Tap::now(Signal::Gate(GateId::new(self.gates.len() - 1)))
    }
}
