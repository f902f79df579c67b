//! Chooses the literals that the prefilter looks for.

use std::cmp::Reverse;
use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

/// A *caseless byte* is a byte with this bit set, which makes an ASCII letter lower case. Literals
/// are compared as caseless bytes. Some other bytes, such as `[` and `{`, then look the same too,
/// but that only adds candidates. A caseless byte is never 0.
pub(crate) const CASE_BIT: u8 = 0x20;
/// A literal ends at most this many bytes after the candidate that it points to.
pub(crate) const MAX_REACH: usize = 24;
pub(crate) const MIN_LITERAL_LEN: usize = 4;
pub(super) const LITERAL_LENS: [usize; 3] = [MIN_LITERAL_LEN, 6, 8];

/// The first steps along one sequence of paths from a dot-star state. It holds a literal, which
/// means that [`MIN_LITERAL_LEN`] of its bytes in a row are not 0.
pub(crate) struct Prefix {
    /// The caseless byte that each step needs, or 0 if it allows several or there is no such step.
    pub(crate) bytes: [u8; MAX_REACH],
    pub(crate) dot_star: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Literal {
    /// Its caseless bytes in little-endian order, filled up with zeros.
    pub(super) bytes: u64,
    pub(super) dot_star: u32,
    /// How many steps of its prefix come before it.
    pub(super) offset: u8,
}

impl Literal {
    /// How many steps after the dot-star state it ends.
    pub(super) fn reach(self) -> usize {
        usize::from(self.offset) + (self.bytes.ilog2() / 8) as usize + 1
    }
}

/// Chooses one literal from each prefix. The result is sorted and has no duplicates.
pub(super) fn choose(prefixes: &[Prefix]) -> Vec<Literal> {
    let counts = FourGramCounts::new(prefixes);
    let mut literals: Vec<_> = prefixes.iter().filter_map(|it| rarest(it, &counts)).collect();
    literals.sort_unstable();
    literals.dedup();
    literals
}

/// The literal in `prefix` that is likely to occur least often. In order of importance, it should:
///
/// 1. have four different bytes, since padding such as `0000` is frequent in any input;
/// 2. be long;
/// 3. be in few other prefixes, since what many rules hold is likely to be frequent in their input;
/// 4. come late, since input that only starts like a match then makes no candidate.
fn rarest(prefix: &Prefix, counts: &FourGramCounts) -> Option<Literal> {
    let (mut best, mut bytes_in_a_row) = (None, 0);
    for (last, &byte) in prefix.bytes.iter().enumerate() {
        bytes_in_a_row = if byte == 0 { 0 } else { bytes_in_a_row + 1 };
        let Some(len) = LITERAL_LENS.into_iter().rfind(|&len| len <= bytes_in_a_row) else {
            continue;
        };
        let offset = last + 1 - len;
        let window = &prefix.bytes[offset..=last];
        let distinct = (0..len).filter(|&at| !window[..at].contains(&window[at])).count();
        let frequency = counts.of(&window[..4]) * (counts.of(&window[len - 4..]) + 1);
        let bytes = window.iter().rfold(0, |bytes, &byte| bytes << 8 | u64::from(byte));
        let literal = Literal { bytes, dot_star: prefix.dot_star, offset: offset as u8 };
        best = best.max(Some(((distinct.min(4), len, Reverse(frequency), offset), literal)));
    }
    best.map(|(_, literal)| literal)
}

/// How often each sequence of four bytes occurs in the prefixes. Sequences with the same hash share
/// a counter, so a count may be too high.
struct FourGramCounts(Vec<u16>);

impl FourGramCounts {
    fn new(prefixes: &[Prefix]) -> Self {
        let size = (4 * MAX_REACH * prefixes.len()).next_power_of_two().min(1 << 22);
        let mut counts = Self(vec![0; size]);
        for bytes in prefixes.iter().flat_map(|prefix| prefix.bytes.windows(4)) {
            let index = counts.index(bytes);
            counts.0[index] = counts.0[index].saturating_add(1);
        }
        counts
    }

    fn of(&self, bytes: &[u8]) -> u64 {
        self.0[self.index(bytes)].into()
    }

    fn index(&self, bytes: &[u8]) -> usize {
        FxBuildHasher.hash_one(bytes) as usize & (self.0.len() - 1)
    }
}
