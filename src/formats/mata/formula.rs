//! Boolean formulas on transitions, evaluated without recursion.

use super::header::refusal;
use crate::automata::{Alphabet, SymbolSet};
use crate::base::LimitError;
use crate::formats::limits::{ALL_FORMULA_STEPS, NESTING};
use crate::formats::parts::Meaning;
use crate::formats::text::{Fault, Locate, Parsed, closing_quote};

/// The meaning of labels with these `sets`, where the symbols of `epsilon` stand for no symbol.
pub(super) fn with_epsilon(
    alphabet: Alphabet,
    mut sets: Vec<SymbolSet>,
    epsilon: &[SymbolSet],
) -> Result<Meaning, LimitError> {
    let epsilon = SymbolSet::union_of(epsilon);
    ALL_FORMULA_STEPS.check(sets.len().saturating_mul(epsilon.ranges().len()))?;
    let mut is_epsilon = vec![false; sets.len()];
    for (set, is_epsilon) in sets.iter_mut().zip(&mut is_epsilon) {
        if !set.intersection(&epsilon).is_empty() {
            (*set, *is_epsilon) = (set.difference(&epsilon), true);
        }
    }
    Ok(Meaning { alphabet, sets, is_epsilon })
}

/// Splits words into operators and the operands between them.
pub(super) fn tokens<'a>(words: &[&'a str]) -> impl Iterator<Item = &'a str> {
    words.iter().copied().flat_map(|mut word| {
        std::iter::from_fn(move || {
            let length = match word.as_bytes().first()? {
                b'"' => closing_quote(word).map_or(word.len(), |at| at + 1),
                b'[' => closing_bracket(word).map_or(word.len(), |at| at + 1),
                _ => word.find(['(', ')', '!', '&', '|']).map_or(word.len(), |at| at.max(1)),
            };
            let token;
            (token, word) = word.split_at(length);
            Some(token)
        })
    })
}

fn closing_bracket(word: &str) -> Option<usize> {
    let mut escaped = false;
    word.bytes().position(|byte| {
        let closes = byte == b']' && !escaped;
        escaped = byte == b'\\' && !escaped;
        closes
    })
}

pub(super) fn is_operator(token: &str) -> bool {
    matches!(token, "(" | ")" | "!" | "&" | "|")
}

/// The truth value that a token stands for, in the present spelling or the older one.
pub(super) fn constant(token: &str) -> Option<bool> {
    token.strip_prefix('\\').unwrap_or(token).parse().ok()
}

/// What the operands and operators of a formula mean.
pub(super) trait Algebra {
    type Value;
    fn constant(&self, truth: bool) -> Self::Value;
    fn operand(&mut self, token: &str) -> Parsed<Self::Value>;
    fn not(&mut self, value: Self::Value) -> Result<Self::Value, LimitError>;
    fn and(&mut self, left: Self::Value, right: Self::Value) -> Result<Self::Value, LimitError>;
    fn or(&mut self, left: Self::Value, right: Self::Value) -> Result<Self::Value, LimitError>;
}

/// `!` binds more tightly than `&`, and `&` more tightly than `|`. `words` is not empty.
pub(super) fn evaluate<A: Algebra>(words: &[&str], algebra: &mut A) -> Parsed<A::Value> {
    const OPERAND: &str = "a symbol, `!` or `(`";
    let mut stacks = Stacks { algebra, values: Vec::new(), operators: Vec::new() };
    let mut wants_operand = true;
    for token in tokens(words) {
        match (wants_operand, token) {
            (true, "(" | "!") => stacks.push(token)?,
            (true, _) if is_operator(token) => return Err(Fault::expected(OPERAND, token)),
            (true, _) => stacks.push_operand(token)?,
            (false, "&" | "|") => {
                stacks.apply(if token == "&" { &["!", "&"] } else { &["!", "&", "|"] })?;
                stacks.push(token)?;
            }
            (false, ")") => {
                stacks.apply(&["!", "&", "|"])?;
                stacks.operators.pop().ok_or_else(|| Fault::expected("`&` or `|`", token))?;
            }
            (false, _) => return Err(Fault::expected("`&`, `|` or `)`", token)),
        }
        wants_operand = is_operator(token) && token != ")";
    }
    if wants_operand {
        return Err(Fault::missing(OPERAND, words[words.len() - 1]));
    }
    stacks.apply(&["!", "&", "|"])?;
    match stacks.operators.pop() {
        Some(open) => Err(Fault::at(open, "expected a `)` for this `(` before the target state")),
        None => Ok(stacks.pop_value()),
    }
}

struct Stacks<'a, 'b, A: Algebra> {
    algebra: &'b mut A,
    values: Vec<A::Value>,
    operators: Vec<&'a str>,
}

impl<'a, A: Algebra> Stacks<'a, '_, A> {
    fn push(&mut self, operator: &'a str) -> Parsed<()> {
        self.operators.push(operator);
        NESTING.check(self.operators.len()).at(operator)
    }

    fn push_operand(&mut self, token: &str) -> Parsed<()> {
        if token.len() > 2 && token.contains('@') && !token.starts_with(['"', '[']) {
            return Err(refusal(token, "transducers"));
        }
        self.values.push(match constant(token) {
            Some(truth) => self.algebra.constant(truth),
            None => self.algebra.operand(token)?,
        });
        Ok(())
    }

    fn pop_value(&mut self) -> A::Value {
        self.values.pop().expect("operands and operators alternate")
    }

    /// Applies pending operators for as long as they are among `ready`.
    fn apply(&mut self, ready: &[&str]) -> Parsed<()> {
        while let Some(operator) = self.operators.pop_if(|operator| ready.contains(operator)) {
            let right = self.pop_value();
            let value = match (operator, self.values.pop_if(|_| operator != "!")) {
                ("&", Some(left)) => self.algebra.and(left, right),
                (_, Some(left)) => self.algebra.or(left, right),
                (_, None) => self.algebra.not(right),
            };
            self.values.push(value.at(operator)?);
        }
        Ok(())
    }
}
