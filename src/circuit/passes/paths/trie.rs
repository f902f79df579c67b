//! The strings of factors that may get a gate: the terms, their prefixes, and the substrings that
//! occur more than once.

use rustc_hash::FxHashMap;

use super::terms::{FactorId, Terms};
use crate::automata::index_type;
use crate::base::Cancel;
use crate::circuit::tuning::paths::LONGEST_SUBSTRING;

index_type! {
    /// A position in [`Trie::strings`]. The strings of one factor come first, in the order of
    /// [`Terms::factors`].
    StringId
}

impl From<FactorId> for StringId {
    fn from(factor: FactorId) -> Self {
        Self(factor.0)
    }
}

/// An input of an AND gate: that `string` ended `delay` beats ago.
#[derive(Clone, Copy, Default)]
pub(super) struct Operand {
    pub(super) string: StringId,
    pub(super) delay: u32,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Entry {
    /// The string without its last factor.
    prefix: Option<StringId>,
    /// The longest string in the trie that is a proper suffix of this one.
    suffix: Option<StringId>,
    last: FactorId,
    /// The number of its factors, and the number of beats that they span.
    pub(super) length: u32,
    pub(super) beats: u32,
    /// How often it occurs in the terms.
    pub(super) occurrences: u32,
}

/// One place in a term where a string occurs.
#[derive(Clone, Copy)]
struct Occurrence<'a> {
    before: Option<FactorId>,
    after: &'a [FactorId],
}

#[derive(Default)]
pub(super) struct Trie {
    pub(super) strings: Vec<Entry>,
    /// For each sum, the strings of its terms.
    pub(super) sums: Vec<Vec<StringId>>,
    children: FxHashMap<(StringId, FactorId), StringId>,
}

impl Trie {
    pub(super) fn of_terms(terms: &Terms) -> Self {
        let mut trie = Self::default();
        for (factor, last) in terms.factors.iter().zip((0..).map(FactorId)) {
            trie.strings.push(Entry { last, length: 1, beats: factor.beats(), ..Entry::default() });
        }
        for sum in &terms.sums {
            let strings = sum.iter().map(|term| {
                term[1..].iter().fold(term[0].into(), |prefix, &next| trie.extend(prefix, next))
            });
            let strings = strings.collect();
            trie.sums.push(strings);
        }
        trie
    }

    /// Counts the occurrences of every string, and adds each substring that occurs after two
    /// different factors. One that always follows the same factor needs no entry, because a gate
    /// for the longer string serves all of its occurrences too. Gives `None` after `cancel`.
    pub(super) fn with_common_substrings(mut self, terms: &Terms, cancel: &Cancel) -> Option<Self> {
        let mut by_factor = vec![Vec::new(); terms.factors.len()];
        for term in terms.sums.iter().flatten() {
            for (at, factor) in term.iter().enumerate() {
                let (before, after) = (term[..at].last().copied(), &term[at + 1..]);
                by_factor[factor.index()].push(Occurrence { before, after });
            }
        }
        let mut pending: Vec<_> = (0..).map(StringId).zip(by_factor).collect();
        while let Some((string, mut occurrences)) = pending.pop() {
            (!cancel.is_cancelled()).then_some(())?;
            self.strings[string.index()].occurrences = occurrences.len() as u32;
            let may_grow = (self[string].length as usize) < LONGEST_SUBSTRING;
            occurrences.sort_by_key(|occurrence| occurrence.after.first());
            for same in occurrences.chunk_by(|a, b| a.after.first() == b.after.first()) {
                let Some(&next) = same[0].after.first() else { continue };
                let is_varied = same.iter().any(|other| other.before != same[0].before);
                if may_grow && is_varied || self.children.contains_key(&(string, next)) {
                    let longer = same.iter().map(|&it| Occurrence { after: &it.after[1..], ..it });
                    pending.push((self.extend(string, next), longer.collect()));
                }
            }
        }
        for (class, halves) in terms.halves.iter().enumerate() {
            for half in halves.iter().flatten() {
                self.strings[half.index()].occurrences += self.strings[class].occurrences;
            }
        }
        self.link_suffixes();
        Some(self)
    }

    fn extend(&mut self, prefix: StringId, last: FactorId) -> StringId {
        *self.children.entry((prefix, last)).or_insert_with(|| {
            let Entry { length, beats, .. } = self.strings[prefix.index()];
            let (length, beats) = (length + 1, beats + self.strings[last.index()].beats);
            let prefix = Some(prefix);
            self.strings.push(Entry { prefix, last, length, beats, ..Entry::default() });
            StringId::new(self.strings.len() - 1)
        })
    }

    /// These are the failure links of the Aho-Corasick algorithm, and are found in the same way.
    fn link_suffixes(&mut self) {
        for string in self.by_length() {
            let Entry { prefix, last, .. } = self[string];
            let mut shorter = std::iter::successors(prefix, |&at| self[at].suffix).skip(1);
            let found = shorter.find_map(|at| self.children.get(&(at, last)).copied());
            self.strings[string.index()].suffix = Some(found.unwrap_or(last.into()));
        }
    }

    /// The strings of two or more factors, the shortest first.
    pub(super) fn by_length(&self) -> Vec<StringId> {
        let all = (0..self.strings.len()).map(StringId::new);
        let mut strings: Vec<_> = all.filter(|&string| self[string].length > 1).collect();
        strings.sort_by_key(|&string| self[string].length);
        strings
    }

    /// The string itself, and then its ever shorter prefixes.
    pub(super) fn prefixes(&self, string: StringId) -> impl Iterator<Item = StringId> + '_ {
        std::iter::successors(Some(string), |&at| self[at].prefix)
    }

    /// The string itself, and then those of its ever shorter suffixes that are in the trie.
    pub(super) fn suffixes(&self, string: StringId) -> impl Iterator<Item = StringId> + '_ {
        std::iter::successors(Some(string), |&at| self[at].suffix)
    }

    /// Each factor of a string as an operand of its own.
    pub(super) fn factors(&self, string: StringId) -> Vec<Operand> {
        let delay = |prefix| self[string].beats - self[prefix].beats;
        let operand = |prefix| Operand { string: self[prefix].last.into(), delay: delay(prefix) };
        self.prefixes(string).map(operand).collect()
    }
}

impl std::ops::Index<StringId> for Trie {
    type Output = Entry;

    fn index(&self, string: StringId) -> &Entry {
        &self.strings[string.index()]
    }
}
