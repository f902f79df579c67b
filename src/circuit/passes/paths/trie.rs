//! The strings of factors that may get a gate: the terms, their prefixes, and the substrings that
//! occur more than once.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::terms::{Factor, FactorId, Terms};
use crate::automata::index_type;
use crate::base::Cancel;
use crate::circuit::tuning::paths::{LONGEST_STRIDE, LONGEST_SUBSTRING, STRINGS_PER_STRIDE};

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
    /// Whether it is ORed with the operand before it, as a further part of a union of classes.
    pub(super) continues_union: bool,
}

impl Operand {
    pub(super) fn new(string: StringId, delay: u32) -> Self {
        Self { string, delay, continues_union: false }
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Entry {
    /// The string without its last factor.
    prefix: Option<StringId>,
    /// The longest candidate that is a proper suffix of this string.
    suffix: Option<StringId>,
    last: FactorId,
    /// The number of its factors, and the number of beats that they span.
    pub(super) length: u32,
    pub(super) beats: u32,
    /// How often it occurs in the terms.
    pub(super) occurrences: u32,
    /// Whether it may be an operand. Every string of one factor may.
    pub(super) is_candidate: bool,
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
    pub(super) sums: Vec<SmallVec<[StringId; 2]>>,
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
            let is_skip = matches!(terms.factors.get(string.index()), Some(Factor::Skip(_)));
            let may_grow = (self[string].length as usize) < LONGEST_SUBSTRING && !is_skip;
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
        // A part may be used wherever its class is. Only the first split of each kind is counted.
        for (class, splits) in terms.splits.iter().enumerate() {
            let kinds = splits.chunk_by(|a, b| a.is_union == b.is_union);
            for part in kinds.flat_map(|splits| &splits[0].parts) {
                self.strings[part.index()].occurrences += self.strings[class].occurrences;
            }
        }
        Some(self)
    }

    /// How far the candidates must be thinned out to keep the work of choosing among them in bounds.
    pub(super) fn stride(&self) -> usize {
        self.strings.len().div_ceil(STRINGS_PER_STRIDE).min(LONGEST_STRIDE)
    }

    /// Marks the strings that may get a gate, and links each string to those among its suffixes.
    ///
    /// A string that ends in skipped beats needs no gate, and one that ends in a stretch would read that
    /// without a flip-flop between. A `stride` above 1 leaves out more: where every `Conten` goes on
    /// as `Content`, a gate for the longer string serves all uses of the shorter. Such strings stay
    /// candidates only at intervals of `stride` factors, so that long terms can still be cut.
    pub(super) fn with_candidates(mut self, terms: &Terms, stride: usize) -> Self {
        let mut always_goes_on = vec![false; self.strings.len()];
        for entry in &self.strings {
            if let Some(prefix) = entry.prefix {
                always_goes_on[prefix.index()] |= self[prefix].occurrences == entry.occurrences;
            }
        }
        // For each string, how many factors it is longer than its longest prefix that is a candidate.
        let mut distances: Vec<usize> = Vec::with_capacity(self.strings.len());
        let mut may_ends: Vec<bool> = Vec::with_capacity(self.strings.len());
        for (entry, always_goes_on) in self.strings.iter_mut().zip(always_goes_on) {
            let distance = entry.prefix.map_or(0, |prefix| distances[prefix.index()] + 1);
            let last = terms.factors[entry.last.index()];
            // A guard takes no beat, so a stretch just before it would still be read undelayed.
            let may_end = match last {
                Factor::Skip(_) | Factor::Stretch(_) => false,
                Factor::Guard(_) => entry.prefix.is_none_or(|prefix| may_ends[prefix.index()]),
                _ => true,
            };
            may_ends.push(may_end);
            entry.is_candidate =
                entry.length == 1 || may_end && (!always_goes_on || distance >= stride);
            distances.push(if entry.is_candidate { 0 } else { distance });
        }
        self.link_suffixes();
        self.children = FxHashMap::default();
        self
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
        let strings = self.by_length();
        for &string in &strings {
            let Entry { prefix, last, .. } = self[string];
            let mut shorter = std::iter::successors(prefix, |&at| self[at].suffix).skip(1);
            let found = shorter.find_map(|at| self.children.get(&(at, last)).copied());
            self.strings[string.index()].suffix = Some(found.unwrap_or(last.into()));
        }
        for string in strings {
            let suffix = self[string].suffix.and_then(|suffix| self.suffixes(suffix).next());
            self.strings[string.index()].suffix = suffix;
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

    /// The candidates among the string and its ever shorter suffixes.
    pub(super) fn suffixes(&self, string: StringId) -> impl Iterator<Item = StringId> + '_ {
        let first = if self[string].is_candidate { Some(string) } else { self[string].suffix };
        std::iter::successors(first, |&at| self[at].suffix)
    }

    /// Each factor of a string as an operand of its own.
    pub(super) fn factors(&self, string: StringId) -> Vec<Operand> {
        let delay = |prefix| self[string].beats - self[prefix].beats;
        let operand = |prefix| Operand::new(self[prefix].last.into(), delay(prefix));
        self.prefixes(string).map(operand).collect()
    }
}

impl std::ops::Index<StringId> for Trie {
    type Output = Entry;

    fn index(&self, string: StringId) -> &Entry {
        &self.strings[string.index()]
    }
}
