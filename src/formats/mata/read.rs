//! Reads the one automaton of a `.mata` or `.vtf` file.

use super::formula::Formulas;
use super::header::{self, Labelling};
use super::keys::Keys;
use super::{bits, intervals};
use crate::automata::{LabelId, Nfa};
use crate::formats::parts::{Draft, Meaning, Names, Symbols};
use crate::formats::text::{Comments, Fault, Lines, Parsed, before_comment, unquoted};

pub(crate) fn read(text: &str, comments: Comments) -> Parsed<Nfa> {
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
                let words = before_comment(&words, 3);
                draft.add_edge(words[0], labels.of_transition(words)?, words[words.len() - 1])?;
            }
        }
    }
    keys.mark_states(&mut draft)?;
    draft.finish(labels.meaning(&keys)?)
}

/// The distinct labels of a section, as spelled.
struct Labels<'a> {
    labelling: Labelling,
    symbols: Symbols<'a>,
    formulas: Formulas<'a>,
}

impl<'a> Labels<'a> {
    fn new(labelling: Labelling) -> Self {
        Self { labelling, symbols: Symbols::default(), formulas: Formulas::default() }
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
            (_, [_, formula @ .., _]) if !formula.is_empty() => Ok(self.formulas.label(formula)),
            _ => Err(Fault::misshapen("source formula target", words)),
        }
    }

    fn meaning(self, keys: &Keys<'a>) -> Parsed<Meaning> {
        match self.labelling {
            Labelling::Bits => bits::meaning(self.formulas, keys),
            Labelling::Intervals => intervals::meaning(self.formulas, keys),
            Labelling::Explicit => {
                let words = keys
                    .epsilon
                    .iter()
                    .flat_map(|line| line.iter().filter(|&&word| word != "|" || line.len() == 1));
                let epsilon: Names = words.map(|word| unquoted(word)).collect();
                let is_epsilon =
                    |word: &str| word == "()" || epsilon.position(&unquoted(word)).is_some();
                Ok(self.symbols.meaning(is_epsilon))
            }
        }
    }
}
