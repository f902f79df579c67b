//! Collects explicit symbols, and decides whether they are numbers or names.

use super::{Names, into_strings, shortest_first};
use crate::automata::{Alphabet, LabelId, SymbolSet};
use crate::formats::limits::NAMED_SYMBOLS;
use crate::formats::text::{Locate, Parsed, decimal, unquoted};

/// What the labels of a file stand for, which is known only once all have been seen.
pub(crate) struct Meaning {
    pub(crate) alphabet: Alphabet,
    /// For each label as it was read, its symbols.
    pub(crate) sets: Vec<SymbolSet>,
    /// For each label as it was read, whether it can also be taken without a symbol.
    pub(crate) is_epsilon: Vec<bool>,
}

impl Meaning {
    /// Takes numeric symbols for code points. If all are ASCII they stay numbers, since bytes then
    /// mean the same, and more tools take bytes.
    pub(crate) fn over_characters(self) -> Self {
        let highest = self.sets.iter().filter_map(|set| Some(set.ranges().last()?.1)).max();
        let is_unicode = self.alphabet == Alphabet::Numeric
            && highest
                .is_some_and(|highest| (0x80..Alphabet::CODE_POINTS).contains(&highest.into()));
        if is_unicode { Self { alphabet: Alphabet::Unicode, ..self } } else { self }
    }
}

/// The distinct symbols of a file. Each is a label of its own while the file is read.
#[derive(Default)]
pub(crate) struct Symbols<'a> {
    /// As spelled, so `a` and `"a"` are two labels with one meaning.
    words: Names<'a>,
}

impl<'a> Symbols<'a> {
    #[inline]
    pub(crate) fn label(&mut self, word: &'a str) -> Parsed<LabelId> {
        let (position, _) = self.words.insert_full(word.into());
        NAMED_SYMBOLS.check(position + 1).at(word)?;
        Ok(LabelId::new(position))
    }

    /// Numbers the symbols, leaving out the words for which `is_epsilon` holds.
    pub(crate) fn meaning(&self, is_epsilon: impl Fn(&str) -> bool) -> Meaning {
        let words = &self.words;
        let names = || words.iter().map(|word| (!is_epsilon(word)).then(|| unquoted(word)));
        let is_numeric = names().flatten().all(|name| decimal(&name).is_some());
        let named = (!is_numeric).then(|| shortest_first(names().flatten().collect()));
        let number = |name: &str| match &named {
            Some(named) => named.get_index_of(name).map(|position| position as u32),
            None => decimal(name),
        };
        let sets = names().map(|name| name.and_then(|name| number(&name)).into_iter().collect());
        Meaning {
            sets: sets.collect(),
            is_epsilon: words.iter().map(|word| is_epsilon(word)).collect(),
            alphabet: named.map(into_strings).map_or(Alphabet::Numeric, Alphabet::Named),
        }
    }
}
