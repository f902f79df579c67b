//! The strings that may get a gate: the terms, their prefixes, and the substrings that repeat.

use rustc_hash::FxHashMap;

use super::terms::Terms;

/// The most atoms of a repeated substring.
const LONGEST_REPEAT: usize = 32;

/// A position in a [`Trie`]. The string of one atom has that atom's number.
pub(super) type StringId = u32;

#[derive(Clone, Copy)]
pub(super) struct Entry {
    /// The string without its last atom.
    pub(super) prefix: Option<StringId>,
    /// Its longest proper suffix that is in the trie.
    pub(super) suffix: Option<StringId>,
    pub(super) last: u32,
    pub(super) length: u32,
    /// The beats that it spans.
    pub(super) width: u32,
    /// How often it occurs in the terms.
    pub(super) count: u32,
}

pub(super) struct Trie {
    pub(super) entries: Vec<Entry>,
    children: FxHashMap<(StringId, u32), StringId>,
    /// The string of each term, sum by sum.
    sums: Vec<Vec<StringId>>,
}

impl Trie {
    pub(super) fn of_terms(terms: &Terms) -> Self {
        let entries = terms.atoms.iter().zip(0..).map(|(atom, last)| Entry {
            prefix: None,
            suffix: None,
            last,
            length: 1,
            width: atom.width(),
            count: 0,
        });
        let mut trie =
            Self { entries: entries.collect(), children: Default::default(), sums: Vec::new() };
        for sum in &terms.sums {
            let strings = sum.iter().map(|term| {
                term[1..].iter().fold(term[0], |prefix, &atom| trie.extend(prefix, atom))
            });
            let strings = strings.collect();
            trie.sums.push(strings);
        }
        trie
    }

    /// Adds each substring that occurs after two different atoms, or starts a term. Any other is
    /// only ever part of a longer one.
    pub(super) fn with_repeats(mut self, terms: &Terms) -> Self {
        let all = terms.sums.iter().flatten();
        let mut by_atom = vec![Vec::new(); terms.atoms.len()];
        for (term, at) in all.flat_map(|term| (0..term.len()).map(move |at| (term, at))) {
            by_atom[term[at] as usize]
                .push((at.checked_sub(1).map(|before| term[before]), &term[at + 1..]));
        }
        // Each occurrence is the atom before it and the atoms after it.
        let mut pending: Vec<_> = (0..).zip(by_atom).collect();
        while let Some((string, mut occurrences)) = pending.pop() {
            self.entries[string as usize].count = occurrences.len() as u32;
            let may_grow = (self.entries[string as usize].length as usize) < LONGEST_REPEAT;
            occurrences.sort_by_key(|occurrence| occurrence.1.first());
            for same in occurrences.chunk_by(|a, b| a.1.first() == b.1.first()) {
                let (before, Some(&atom)) = (same[0].0, same[0].1.first()) else { continue };
                let is_varied = same.iter().any(|other| other.0 != before);
                if may_grow && is_varied || self.children.contains_key(&(string, atom)) {
                    let rest = same.iter().map(|&(before, after)| (before, &after[1..]));
                    pending.push((self.extend(string, atom), rest.collect()));
                }
            }
        }
        for (class, halves) in terms.halves.iter().enumerate() {
            let count = self.entries[class].count;
            halves.iter().flatten().for_each(|&half| self.entries[half as usize].count += count);
        }
        self.link_suffixes();
        self
    }

    fn extend(&mut self, prefix: StringId, last: u32) -> StringId {
        *self.children.entry((prefix, last)).or_insert_with(|| {
            let Entry { length, width, .. } = self.entries[prefix as usize];
            let (length, width) = (length + 1, width + self.entries[last as usize].width);
            self.entries.push(Entry {
                prefix: Some(prefix),
                suffix: None,
                last,
                length,
                width,
                count: 0,
            });
            self.entries.len() as u32 - 1
        })
    }

    /// As Aho and Corasick find their failure links.
    fn link_suffixes(&mut self) {
        for string in self.by_length() {
            let Entry { prefix, last, .. } = self[string];
            let mut shorter = std::iter::successors(prefix, |&at| self[at].suffix).skip(1);
            let found = shorter.find_map(|at| self.children.get(&(at, last)).copied());
            self.entries[string as usize].suffix = Some(found.unwrap_or(last));
        }
    }

    /// The strings of two or more atoms, the shortest first.
    pub(super) fn by_length(&self) -> Vec<StringId> {
        let mut strings: Vec<_> =
            (0..self.entries.len() as u32).filter(|&at| self[at].length > 1).collect();
        strings.sort_by_key(|&string| self[string].length);
        strings
    }

    pub(super) fn sum(&self, sum: usize) -> &[StringId] {
        &self.sums[sum]
    }

    pub(super) fn as_atom(&self, string: StringId) -> Option<u32> {
        self[string].prefix.is_none().then_some(string)
    }

    /// The string and then its ever shorter prefixes.
    pub(super) fn prefixes(&self, string: StringId) -> impl Iterator<Item = StringId> + '_ {
        std::iter::successors(Some(string), |&at| self[at].prefix)
    }

    /// The string and then its ever shorter suffixes that are in the trie.
    pub(super) fn suffixes(&self, string: StringId) -> impl Iterator<Item = StringId> + '_ {
        std::iter::successors(Some(string), |&at| self[at].suffix)
    }

    /// Each atom of a string with its delay.
    pub(super) fn letters(&self, string: StringId) -> Vec<(StringId, u32)> {
        self.prefixes(string)
            .map(|at| (self[at].last, self[string].width - self[at].width))
            .collect()
    }
}

impl std::ops::Index<StringId> for Trie {
    type Output = Entry;

    fn index(&self, string: StringId) -> &Entry {
        &self.entries[string as usize]
    }
}
