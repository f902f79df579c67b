//! What the symbol numbers inside labels stand for.

use std::borrow::Cow;

/// Symbols are numbers everywhere; this says how the input named them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) enum Alphabet {
    /// A symbol's name is its number in decimal. Rule sets use bytes.
    #[default]
    Numeric,
    /// A symbol is a code point, and an input is UTF-8. Its name is its number in decimal too.
    Unicode,
    /// A symbol is a bit vector over these variables, lowest bit first.
    Bits(Vec<String>),
    /// A symbol is a position in this list of distinct names.
    Named(Vec<String>),
}

impl Alphabet {
    /// How many symbols [`Self::Unicode`] has.
    pub(crate) const CODE_POINTS: u64 = char::MAX as u64 + 1;

    pub(crate) fn name(&self, symbol: u32) -> Cow<'_, str> {
        match self {
            Self::Named(names) => Cow::Borrowed(&names[symbol as usize]),
            Self::Numeric | Self::Unicode | Self::Bits(_) => Cow::Owned(symbol.to_string()),
        }
    }
}
