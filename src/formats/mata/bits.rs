//! The labels of `@NFA-bits`: a formula stands for the bit vectors that satisfy it.

use std::cmp::Reverse;

use super::formula::{self, Algebra};
use super::keys::Keys;
use super::vectors::{self, Diagram};
use crate::automata::{Alphabet, BddNode, SymbolSet};
use crate::base::LimitError;
use crate::formats::limits::{ALL_FORMULA_STEPS, RANGES, VARIABLES, WIDE_RANGES};
use crate::formats::parts::{Meaning, Names, into_strings, shortest_first};
use crate::formats::text::{Fault, Locate, Parsed, unquoted};

/// Up to this many variables, as for characters, always keep their natural order.
const FEW_VARIABLES: usize = 16;
/// More variables keep it while their formulas make no more than this many ranges.
const FEW_RANGES: usize = 1 << 18;

pub(super) fn meaning<'a>(mut formulas: Vec<Vec<&'a str>>, keys: &Keys<'a>) -> Parsed<Meaning> {
    let label_count = formulas.len();
    formulas.extend(keys.epsilon.iter().cloned());

    let natural = variables(&formulas, keys)?;
    let is_wide = natural.len() > FEW_VARIABLES;
    // Each label may have one range beyond the limit, so plain lists of vectors always fit.
    let most = if is_wide { RANGES.most.min(WIDE_RANGES.most + label_count) } else { RANGES.most };
    let mut attempts = vec![(natural.clone(), most)];
    if is_wide && keys.variables.is_empty() {
        let reordered = short_formulas_highest(&natural, &formulas);
        attempts.splice(..0, [(natural, FEW_RANGES + label_count), (reordered, most)]);
    }
    let mut too_many = 0;
    for (variables, most_ranges) in attempts {
        match sets(&formulas, &variables, most_ranges)? {
            Ok(mut sets) => {
                let epsilon = sets.split_off(label_count);
                let alphabet = Alphabet::Bits(into_strings(variables));
                return Ok(formula::with_epsilon(alphabet, sets, &epsilon)?);
            }
            Err(count) => too_many = count,
        }
    }
    let passed = RANGES.check(too_many).and(WIDE_RANGES.check(too_many));
    Err(passed.expect_err("the last attempt had the whole limit").into())
}

fn operands<'a>(words: &[&'a str]) -> impl Iterator<Item = &'a str> {
    formula::tokens(words)
        .filter(|token| !formula::is_operator(token) && formula::constant(token).is_none())
}

/// Those of `%Variables` as listed, then the others with `a2` before `a10`.
fn variables<'a>(formulas: &[Vec<&'a str>], keys: &Keys<'a>) -> Parsed<Names<'a>> {
    let mut found = Names::default();
    let declared = keys.variables.iter().chain(&keys.enumerated).copied();
    for token in declared.chain(formulas.iter().flat_map(|words| operands(words))) {
        VARIABLES.check(found.insert_full(unquoted(token)).0 + 1).at(token)?;
    }
    let listed = keys.variables.iter().map(|word| unquoted(word));
    Ok(listed.chain(shortest_first(found)).collect())
}

/// A formula makes few ranges when the variables that it leaves free are the low bits.
fn short_formulas_highest<'a>(variables: &Names<'a>, formulas: &[Vec<&str>]) -> Names<'a> {
    let mut shortest = vec![u32::MAX; variables.len()];
    for words in formulas {
        let bits = || operands(words).filter_map(|token| variables.get_index_of(&unquoted(token)));
        let length = bits().fold(0u32, |mask, bit| mask | 1 << bit).count_ones();
        bits().for_each(|bit| shortest[bit] = shortest[bit].min(length));
    }
    let mut order: Vec<_> = shortest.into_iter().zip(variables).collect();
    order.sort_by_key(|&(length, _)| Reverse(length));
    order.into_iter().map(|(_, name)| name.clone()).collect()
}

/// The symbols of each formula, or else a number of ranges above `most_ranges` that they make.
fn sets(
    formulas: &[Vec<&str>],
    variables: &Names,
    most_ranges: usize,
) -> Parsed<Result<Vec<SymbolSet>, usize>> {
    let mut sets = Vec::with_capacity(formulas.len());
    let (mut steps, mut total) = (0, 0);
    for words in formulas {
        let mut algebra = Vectors { variables, bdd: vectors::diagram() };
        let value = formula::evaluate(words, &mut algebra)?;
        steps += algebra.bdd.steps();
        ALL_FORMULA_STEPS.check(steps).at(words[0])?;
        let (node, width) = (algebra.node(value)?, variables.len() as u32);
        let count = vectors::range_count(&algebra.bdd, node, width);
        total += count;
        if total > most_ranges {
            return Ok(Err(total));
        }
        let ranges = vectors::ranges(&algebra.bdd, node, width);
        debug_assert_eq!(ranges.len(), count);
        sets.push(SymbolSet::from_ranges(ranges));
    }
    Ok(Ok(sets))
}

/// Most formulas are conjunctions of literals, which need no diagram until the end.
#[derive(Clone, Copy)]
enum Value {
    Cube { ones: u32, zeros: u32 },
    Diagram(BddNode),
}

struct Vectors<'a> {
    variables: &'a Names<'a>,
    bdd: Diagram,
}

impl Vectors<'_> {
    fn node(&mut self, value: Value) -> Result<BddNode, LimitError> {
        match value {
            Value::Cube { ones, zeros } => vectors::cube(&mut self.bdd, ones, zeros),
            Value::Diagram(node) => Ok(node),
        }
    }

    fn choose(&mut self, parts: [Value; 3]) -> Result<Value, LimitError> {
        let [test, yes, no] = parts.map(|value| self.node(value));
        self.bdd.choose(test?, yes?, no?).map(Value::Diagram)
    }
}

impl Algebra for Vectors<'_> {
    type Value = Value;

    fn constant(&self, truth: bool) -> Value {
        Value::Diagram(if truth { BddNode::TRUE } else { BddNode::FALSE })
    }

    fn operand(&mut self, token: &str) -> Parsed<Value> {
        let is_name = token.starts_with('"') || !token.contains(['^', '[', ']', '\\']);
        let bit = self.variables.get_index_of(&unquoted(token)).filter(|_| is_name);
        let bit = bit.ok_or_else(|| Fault::expected("a variable", token))?;
        Ok(Value::Cube { ones: 1 << bit, zeros: 0 })
    }

    fn not(&mut self, value: Value) -> Result<Value, LimitError> {
        match value {
            Value::Cube { ones, zeros } if ones.count_ones() + zeros.count_ones() == 1 => {
                Ok(Value::Cube { ones: zeros, zeros: ones })
            }
            _ => self.choose([value, self.constant(false), self.constant(true)]),
        }
    }

    fn and(&mut self, left: Value, right: Value) -> Result<Value, LimitError> {
        match (left, right) {
            (Value::Cube { ones, zeros }, Value::Cube { ones: more_ones, zeros: more_zeros }) => {
                Ok(Value::Cube { ones: ones | more_ones, zeros: zeros | more_zeros })
            }
            _ => self.choose([left, right, self.constant(false)]),
        }
    }

    fn or(&mut self, left: Value, right: Value) -> Result<Value, LimitError> {
        self.choose([left, self.constant(true), right])
    }
}
