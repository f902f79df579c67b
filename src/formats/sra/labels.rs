//! The labels of an `.sra` file: symbols, and classes of numeric ones.

use crate::automata::{Alphabet, SymbolSet};
use crate::formats::limits::{NAMED_SYMBOLS, RANGES};
use crate::formats::parts::{Names, into_strings};
use crate::formats::text::{Fault, Locate, Parsed, decimal, unquoted};

/// What the file says about its symbols.
#[derive(Default)]
pub(super) struct Declared<'a> {
    pub(super) names: Option<Names<'a>>,
    pub(super) variables: Option<Names<'a>>,
    pub(super) is_unicode: bool,
}

impl<'a> Declared<'a> {
    /// The alphabet, and the symbols of each of the label `words`.
    pub(super) fn resolve(self, words: &[&'a str]) -> Parsed<(Alphabet, Vec<SymbolSet>)> {
        let is_numeric = |word: &&str| is_class(word) || decimal(&unquoted(word)).is_some();
        let numbers = |count| words.iter().map(|word| numbers(word, count)).collect::<Parsed<_>>();
        match (self.variables, self.names) {
            (None, None) if self.is_unicode => {
                Ok((Alphabet::Unicode, numbers(Alphabet::CODE_POINTS)?))
            }
            _ if self.is_unicode => {
                Err(Fault::new("expected no other alphabet beside %Alphabet-utf"))
            }
            (Some(_), Some(_)) => Err(Fault::new("expected %Variables or %Alphabet, found both")),
            (Some(variables), None) => {
                let sets = numbers(1 << variables.len())?;
                Ok((Alphabet::Bits(into_strings(variables)), sets))
            }
            (None, None) if words.iter().all(is_numeric) => {
                Ok((Alphabet::Numeric, numbers(1 << 32)?))
            }
            (None, names) => named(names.unwrap_or_default(), words),
        }
    }
}

fn is_class(word: &str) -> bool {
    word.starts_with('[')
}

/// The symbols of a number or class, which must be below `count`.
fn numbers(word: &str, count: u64) -> Parsed<SymbolSet> {
    let most = count - 1;
    let number = |text: &str| decimal(text).filter(|&number| u64::from(number) <= most);
    let wrong = |text| Fault::expected(&format!("a symbol from 0 to {most}"), text);
    let Some(class) = word.strip_prefix('[') else {
        return number(&unquoted(word)).map(SymbolSet::single).ok_or_else(|| wrong(word));
    };
    let class = class.strip_suffix(']').ok_or_else(|| Fault::missing("`]`", word))?;
    let range = |part| {
        let (low, high) = str::split_once(part, '-').unwrap_or((part, part));
        match (number(low).ok_or_else(|| wrong(low))?, number(high).ok_or_else(|| wrong(high))?) {
            (low, high) if low <= high => Ok((low, high)),
            _ => Err(Fault::expected("a range from low to high", part)),
        }
    };
    Ok(SymbolSet::from_ranges(class.split(',').map(range).collect::<Parsed<Vec<_>>>()?))
}

/// Among named symbols, a class stands for the names of its numbers.
fn named<'a>(mut names: Names<'a>, words: &[&'a str]) -> Parsed<(Alphabet, Vec<SymbolSet>)> {
    let mut sets = Vec::new();
    let mut listed = 0;
    for &word in words {
        let mut add = |name| names.insert_full(name).0 as u32;
        if is_class(word) {
            let class = numbers(word, 1 << 32)?;
            listed += class.len() as usize;
            NAMED_SYMBOLS.check(class.len() as usize).and(RANGES.check(listed)).at(word)?;
            sets.push(class.symbols().map(|n| add(n.to_string().into())).collect());
        } else {
            sets.push(SymbolSet::single(add(unquoted(word))));
        }
        NAMED_SYMBOLS.check(names.len()).at(word)?;
    }
    Ok((Alphabet::Named(into_strings(names)), sets))
}
