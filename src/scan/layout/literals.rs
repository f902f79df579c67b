//! Chooses for each way on from a source the literal that the prefilter looks for.

use std::cmp::Reverse;
use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

/// A literal ends at most this many bytes after its source.
pub(in crate::scan) const MAX_REACH: usize = 24;
/// The lengths of literals.
pub(in crate::scan) const LENGTHS: [usize; 3] = [4, 6, 8];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Literal {
    /// The [keys](super::ByteClass::key) of its bytes, first byte lowest. No key is 0.
    pub(super) keys: u64,
    pub(super) source: u32,
    pub(super) offset: u8,
}

impl Literal {
    pub(super) fn reach(self) -> usize {
        usize::from(self.offset) + (self.keys.ilog2() / 8) as usize + 1
    }
}

/// A literal of each way, sorted and without repeats.
pub(super) fn choose(ways: &[Way]) -> Vec<Literal> {
    let counts = Counts::new(ways);
    let mut literals: Vec<_> = ways.iter().filter_map(|way| way.rarest(&counts)).collect();
    literals.sort_unstable();
    literals.dedup();
    literals
}

/// The first steps of one way on from a source.
pub(super) struct Way {
    /// 0 for a step without a key, and after the last.
    pub(super) keys: [u8; MAX_REACH],
    pub(super) source: u32,
}

impl Way {
    /// The literal that is likely to occur least. Padding and other repeats are frequent in any
    /// input, and so is what many rules hold. Near misses reach a late one least.
    fn rarest(&self, counts: &Counts) -> Option<Literal> {
        let (mut best, mut known) = (None, 0);
        for (last, &key) in self.keys.iter().enumerate() {
            known = if key == 0 { 0 } else { known + 1 };
            let Some(len) = LENGTHS.into_iter().rfind(|&len| len <= known) else { continue };
            let offset = last + 1 - len;
            let window = &self.keys[offset..=last];
            let distinct = (0..len).filter(|&at| !window[..at].contains(&window[at])).count();
            let (head, tail) = (counts.of(&window[..4]), counts.of(&window[len - 4..]));
            let keys = window.iter().rfold(0, |keys, &key| keys << 8 | u64::from(key));
            let literal = Literal { keys, source: self.source, offset: offset as u8 };
            let rank = (distinct.min(4), len, Reverse(head * (tail + 1)), offset);
            best = best.max(Some((rank, literal)));
        }
        best.map(|(_, literal)| literal)
    }
}

/// About how many ways hold each four keys in a row.
struct Counts(Vec<u16>);

impl Counts {
    fn new(ways: &[Way]) -> Self {
        let mut counts =
            Self(vec![0; (4 * MAX_REACH * ways.len()).next_power_of_two().min(1 << 22)]);
        for keys in ways.iter().flat_map(|way| way.keys.windows(4)) {
            let place = counts.place(keys);
            counts.0[place] = counts.0[place].saturating_add(1);
        }
        counts
    }

    fn of(&self, keys: &[u8]) -> u64 {
        self.0[self.place(keys)].into()
    }

    fn place(&self, keys: &[u8]) -> usize {
        FxBuildHasher.hash_one(keys) as usize & (self.0.len() - 1)
    }
}
