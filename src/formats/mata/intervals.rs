//! The labels of `@NFA-intervals`: formulas over intervals of numbers, characters or listed names.

use super::formula::{self, Algebra};
use super::header::refusal;
use super::keys::Keys;
use crate::automata::{Alphabet, SymbolSet};
use crate::base::LimitError;
use crate::formats::limits::{ALL_FORMULA_STEPS, NAMED_SYMBOLS};
use crate::formats::parts::{Meaning, Names, into_strings};
use crate::formats::text::{Fault, Parsed, code_point, unquoted};

pub(super) fn meaning<'a>(formulas: Vec<Vec<&'a str>>, keys: &Keys<'a>) -> Parsed<Meaning> {
    if let Some(track) = formulas.iter().flatten().find(|word| word.contains("]@")) {
        return Err(refusal(track, "transducers"));
    }
    let mut algebra = Intervals { scale: Scale::new(&formulas, keys)?, steps: 0 };
    let mut sets = |formulas: &[Vec<&str>]| -> Parsed<Vec<_>> {
        formulas.iter().map(|words| formula::evaluate(words, &mut algebra)).collect()
    };
    let (sets, epsilon) = (sets(&formulas)?, sets(&keys.epsilon)?);
    let has_characters = matches!(algebra.scale, Scale::Characters { .. });
    let alphabet = match algebra.scale {
        Scale::Listed(names) => Alphabet::Named(into_strings(names)),
        Scale::Numbers | Scale::Characters { .. } => Alphabet::Numeric,
    };
    let meaning = formula::with_epsilon(alphabet, sets, &epsilon)?;
    Ok(if has_characters { meaning.over_characters() } else { meaning })
}

/// How the ends of an interval are spelled.
enum Scale<'a> {
    Numbers,
    Characters {
        last: u32,
    },
    /// Never empty.
    Listed(Names<'a>),
}

impl<'a> Scale<'a> {
    /// Without a declaration, a section is over numbers if all its labels read as numbers.
    fn new(formulas: &[Vec<&str>], keys: &Keys<'a>) -> Parsed<Self> {
        let unicode = Self::Characters { last: char::MAX.into() };
        let is_numeric = |token| {
            formula::is_operator(token)
                || formula::constant(token).is_some()
                || Self::Numbers.parts(token).is_some()
        };
        Ok(match keys.scheme.as_str() {
            "numbers" => Self::Numbers,
            "ascii" => Self::Characters { last: 127 },
            _ if keys.declares_unicode() => unicode,
            _ if !keys.enumerated.is_empty() => {
                NAMED_SYMBOLS.check(keys.enumerated.len())?;
                Self::Listed(keys.enumerated.iter().map(|word| unquoted(word)).collect())
            }
            _ if formulas.iter().flat_map(|words| formula::tokens(words)).all(is_numeric) => {
                Self::Numbers
            }
            _ => unicode,
        })
    }

    fn last(&self) -> u32 {
        match self {
            Self::Numbers => u32::MAX,
            Self::Characters { last } => *last,
            Self::Listed(names) => names.len() as u32 - 1,
        }
    }

    /// The symbol that `text` starts with, and the rest.
    fn symbol<'t>(&self, text: &'t str) -> Option<(u32, &'t str)> {
        let named_end = |name, end| Some((end, text.strip_prefix(name)?));
        let word = || text.split_at(text.find(['-', ',']).unwrap_or(text.len()));
        let plain = || match self {
            Self::Numbers => Some((word().0.parse().ok()?, word().1)),
            Self::Listed(names) => Some((names.get_index_of(word().0)? as u32, word().1)),
            Self::Characters { .. } => character(text),
        };
        let found = named_end("\\min", 0).or(named_end("\\max", self.last())).or_else(plain);
        found.filter(|&(symbol, _)| symbol <= self.last())
    }

    /// Whether `[^0-9,20]` or a single symbol is a complement, and its ranges.
    fn parts(&self, token: &str) -> Option<(bool, Vec<(u32, u32)>)> {
        let Some(inside) = token.strip_prefix('[') else {
            let name = unquoted(token);
            let (symbol, rest) = self.symbol(&name)?;
            return rest.is_empty().then(|| (false, vec![(symbol, symbol)]));
        };
        let inside = inside.strip_suffix(']')?;
        let complement = inside.strip_prefix('^').filter(|rest| !rest.is_empty());
        let mut rest = complement.unwrap_or(inside);
        let mut ranges = Vec::new();
        while ranges.is_empty() || !rest.is_empty() {
            let (low, after) = self.symbol(rest)?;
            let (high, after) = match after.strip_prefix('-').filter(|end| !end.is_empty()) {
                Some(end) => self.symbol(end)?,
                None => (low, after),
            };
            ranges.push((low, high));
            let has_commas = !matches!(self, Self::Characters { .. });
            rest = after.strip_prefix(',').filter(|_| has_commas).unwrap_or(after);
        }
        Some((complement.is_some(), ranges))
    }
}

/// A surrogate counts as one, since the complement of an interval can start or end at one.
fn character(text: &str) -> Option<(u32, &str)> {
    let mut chars = text.chars();
    let c = match (chars.next()?, chars.clone().next()) {
        ('\\', Some('u')) => return code_point(chars.as_str()),
        ('\\', Some(_)) => match chars.next()? {
            'n' => '\n',
            'r' => '\r',
            't' => '\t',
            c => Some(c).filter(|c| !c.is_ascii_alphanumeric())?,
        },
        (c, _) => c,
    };
    Some((c.into(), chars.as_str()))
}

struct Intervals<'a> {
    scale: Scale<'a>,
    steps: usize,
}

impl Intervals<'_> {
    fn count(&mut self, sets: &[&SymbolSet]) -> Result<(), LimitError> {
        self.steps += sets.iter().map(|set| set.ranges().len()).sum::<usize>();
        ALL_FORMULA_STEPS.check(self.steps)
    }
}

impl Algebra for Intervals<'_> {
    type Value = SymbolSet;

    fn constant(&self, truth: bool) -> SymbolSet {
        SymbolSet::from_ranges(truth.then(|| (0, self.scale.last())))
    }

    fn operand(&mut self, token: &str) -> Parsed<SymbolSet> {
        let wanted = match self.scale {
            Scale::Numbers => "a number or an interval such as `[48-57]`",
            Scale::Characters { .. } => {
                "a character of the alphabet or an interval such as `[a-z]`"
            }
            Scale::Listed(_) => "a symbol of `%Alphabet-enum` or an interval between two",
        };
        let (is_complement, ranges) =
            self.scale.parts(token).ok_or_else(|| Fault::expected(wanted, token))?;
        if ranges.iter().any(|(low, high)| low > high) {
            return Err(Fault::expected("an interval from low to high", token));
        }
        let set = SymbolSet::from_ranges(ranges);
        Ok(if is_complement { self.not(set)? } else { set })
    }

    fn not(&mut self, set: SymbolSet) -> Result<SymbolSet, LimitError> {
        self.count(&[&set]).map(|()| self.constant(true).difference(&set))
    }

    fn and(&mut self, left: SymbolSet, right: SymbolSet) -> Result<SymbolSet, LimitError> {
        self.count(&[&left, &right]).map(|()| left.intersection(&right))
    }

    fn or(&mut self, left: SymbolSet, right: SymbolSet) -> Result<SymbolSet, LimitError> {
        self.count(&[&left, &right]).map(|()| left.union(&right))
    }
}
