//! What the writers share: the spelling of states, symbols and classes.

use std::borrow::Cow;
use std::fmt::{self, Display};

use crate::automata::{Alphabet, Labels, Nfa, StateId, SymbolSet};
use crate::base::LimitError;
use crate::formats::limits::{LISTED_TRANSITIONS, NAMED_SYMBOLS};

/// Shows a state as `q17`.
pub(crate) struct StateName(pub(crate) StateId);

impl Display for StateName {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("q")?;
        self.0.0.fmt(out)
    }
}

/// The words for an alphabet's symbols, in a format that has a line for each transition.
pub(crate) struct Spelling<'a>(Option<Vec<Cow<'a, str>>>);

impl<'a> Spelling<'a> {
    /// Refuses at once if there are too many `transitions` or symbols to read back.
    pub(crate) fn new(
        alphabet: &'a Alphabet,
        labels: &Labels,
        transitions: u64,
        spell: fn(&str) -> Cow<'_, str>,
    ) -> Result<Self, LimitError> {
        LISTED_TRANSITIONS.check(transitions.try_into().unwrap_or(usize::MAX))?;
        NAMED_SYMBOLS.check(used_symbols(labels).len() as usize)?;
        Ok(Self(match alphabet {
            Alphabet::Named(names) => Some(names.iter().map(|name| spell(name)).collect()),
            Alphabet::Numeric | Alphabet::Unicode | Alphabet::Bits(_) => None,
        }))
    }

    pub(crate) fn of_nfa(
        nfa: &'a Nfa,
        spell: fn(&str) -> Cow<'_, str>,
    ) -> Result<Self, LimitError> {
        Self::new(nfa.alphabet(), nfa.labels(), nfa.size().transitions, spell)
    }

    pub(crate) fn words(&self, set: &SymbolSet) -> impl Iterator<Item: Display> {
        set.symbols().map(move |symbol| {
            fmt::from_fn(move |out| match &self.0 {
                Some(words) => out.write_str(&words[symbol as usize]),
                None => symbol.fmt(out),
            })
        })
    }
}

pub(crate) fn used_symbols(labels: &Labels) -> SymbolSet {
    SymbolSet::union_of(labels.sets())
}

/// The final states in a format without rule ids: those where any rule matches.
pub(crate) fn accepting(nfa: &Nfa) -> impl Iterator<Item = StateId> {
    nfa.states().filter(|&state| !nfa.tags(state).is_empty())
}

/// A set of numeric symbols as `7` or `[0-9,32]`.
pub(crate) fn class_text(set: &SymbolSet) -> String {
    let range = |&(low, high): &(u32, u32)| {
        if low == high { low.to_string() } else { format!("{low}-{high}") }
    };
    let ranges = set.ranges().iter().map(range).collect::<Vec<_>>().join(",");
    if set.len() == 1 { ranges } else { format!("[{ranges}]") }
}
