//! Reads the one automaton of a `.mata` or `.vtf` file.

use super::header::{self, Labelling};
use super::keys::Keys;
use super::{bits, formula, intervals};
use crate::automata::{LabelId, Nfa};
use crate::base::IndexSet;
use crate::formats::Format;
use crate::formats::parts::{Draft, Meaning, Names, Symbols};
use crate::formats::text::{Comments, Fault, Lines, Parsed, unquoted};

pub(crate) fn read(text: &str, format: Format) -> Parsed<Nfa> {
    let is_vtf = format == Format::Vtf;
    let comments = if is_vtf { Comments::Anywhere } else { Comments::OutsideLabels(3) };
    let mut lines = Lines::new(text, comments);
    let mut words = Vec::new();
    if !lines.read(&mut words)? {
        return Err(Fault::new("expected a section such as `@NFA-explicit`, found only comments"));
    }
    let mut labels = Labels::new(header::labelling(&words)?);
    let (mut draft, mut keys) = (Draft::new(text), Keys::default());
    while lines.read(&mut words)? {
        match words[0].as_bytes()[0] {
            b'%' => keys.add(&words)?,
            b'@' => return Err(Fault::expected("one automaton in a file", words[0])),
            _ => {
                match labels.labelling {
                    Labelling::Explicit if is_vtf => {}
                    Labelling::Explicit => refuse_formulas(&words)?,
                    Labelling::Bits | Labelling::Intervals => part_from_target(&mut words, &draft)?,
                }
                draft.add_edge(words[0], labels.of_transition(&words)?, words[words.len() - 1])?;
            }
        }
    }
    keys.mark_states(&mut draft)?;
    draft.finish(labels.meaning(&keys)?)
}

/// Mata splits `a|b` at the operator, so such a word is neither one symbol nor one state. An
/// operator alone can only be a symbol, and a state in brackets is a name as constructions give it.
#[inline]
fn refuse_formulas(words: &[&str]) -> Parsed<()> {
    let is_formula = |word: &str, operators: &[u8]| {
        word.len() > 1
            && word.bytes().any(|byte| operators.contains(&byte))
            && !word.starts_with('"')
    };
    match *words {
        [_, symbol, _] if is_formula(symbol, b"&|!()") && symbol != "()" => {
            Err(Fault::expected("one symbol, in quotes if its name has an operator", symbol))
        }
        [_, _, target]
            if is_formula(target, b"&|") && !target.starts_with(['(', '[', '{', '<']) =>
        {
            Err(Fault::expected("one state, in quotes if its name has an operator", target))
        }
        _ => Ok(()),
    }
}

/// Mata also writes the target as the last operand of a conjunction: `q0 a0 & !a1 & q1`.
fn part_from_target(words: &mut Vec<&str>, draft: &Draft) -> Parsed<()> {
    let [_, .., last, target] = words[..] else { return Ok(()) };
    let is_state = target.starts_with('q') || draft.states.contains(target);
    let Some(rest) = last.strip_suffix('&').filter(|_| is_state) else { return Ok(()) };
    let position = words.len() - 2;
    let mut depth = 0usize;
    for token in formula::tokens(&words[1..=position]) {
        match token {
            "(" => depth += 1,
            ")" => depth = depth.saturating_sub(1),
            "|" if depth == 0 => {
                return Err(Fault::at(
                    token,
                    "expected parentheses around a `|` before `& target`",
                ));
            }
            _ => {}
        }
    }
    words.splice(position..=position, Some(rest).filter(|rest| !rest.is_empty()));
    Ok(())
}

/// The distinct labels of a section, as spelled.
struct Labels<'a> {
    labelling: Labelling,
    symbols: Symbols<'a>,
    /// Each formula as the words that spell it.
    formulas: IndexSet<Vec<&'a str>>,
}

impl<'a> Labels<'a> {
    fn new(labelling: Labelling) -> Self {
        Self { labelling, symbols: Symbols::default(), formulas: IndexSet::default() }
    }

    #[inline]
    fn of_transition(&mut self, words: &[&'a str]) -> Parsed<LabelId> {
        match (self.labelling, words) {
            (Labelling::Explicit, [_, word @ ("\\true" | "\\false"), _]) => {
                Err(Fault::expected("a symbol, as the section is explicit", word))
            }
            (Labelling::Explicit, [_, symbol, _]) => self.symbols.label(symbol),
            (Labelling::Explicit, _) => Err(Fault::misshapen("source symbol target", words)),
            (_, [.., last]) if !last.starts_with('"') && last.contains(['&', '|', '!', ')']) => {
                Err(Fault::expected("a target state at the end of the line", last))
            }
            (_, [_, formula @ .., _]) if !formula.is_empty() => {
                let known = self.formulas.get_index_of(formula);
                Ok(LabelId::new(
                    known.unwrap_or_else(|| self.formulas.insert_full(formula.into()).0),
                ))
            }
            _ => Err(Fault::misshapen("source formula target", words)),
        }
    }

    fn meaning(self, keys: &Keys<'a>) -> Parsed<Meaning> {
        match self.labelling {
            Labelling::Bits => bits::meaning(Vec::from_iter(self.formulas), keys),
            Labelling::Intervals => intervals::meaning(Vec::from_iter(self.formulas), keys),
            Labelling::Explicit => {
                // A `|` separates the symbols of a line, unless it stands alone.
                let is_symbol = |word, line: &[&str]| word != "|" || line.len() == 1;
                let words = keys
                    .epsilon
                    .iter()
                    .flat_map(|line| line.iter().filter(|&&it| is_symbol(it, line)));
                let epsilon: Names = words.map(|word| unquoted(word)).collect();
                let is_epsilon = |word: &str| word == "()" || epsilon.contains(&unquoted(word));
                let meaning = self.symbols.meaning(is_epsilon);
                Ok(if keys.declares_unicode() { meaning.over_characters() } else { meaning })
            }
        }
    }
}
