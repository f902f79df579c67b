//! Sets of symbols, held as ranges so that no operation depends on how many there are.

use smallvec::SmallVec;

/// Inclusive ranges that ascend and neither touch nor overlap, so equal sets compare equal.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct SymbolSet(SmallVec<[(u32, u32); 2]>);

impl SymbolSet {
    pub(crate) fn single(symbol: u32) -> Self {
        Self::from_ranges([(symbol, symbol)])
    }

    /// Takes inclusive ranges in any order. One that runs backwards is empty.
    pub(crate) fn from_ranges(ranges: impl IntoIterator<Item = (u32, u32)>) -> Self {
        let mut ranges: SmallVec<[(u32, u32); 2]> =
            ranges.into_iter().filter(|(low, high)| low <= high).collect();
        ranges.sort_unstable();
        ranges.dedup_by(|next, kept| {
            let joins = next.0 <= kept.1.saturating_add(1);
            if joins {
                kept.1 = kept.1.max(next.1);
            }
            joins
        });
        ranges.shrink_to_fit();
        Self(ranges)
    }

    pub(crate) fn ranges(&self) -> &[(u32, u32)] {
        &self.0
    }

    /// Every symbol in turn. For writers and tests: a set can hold 2^32 of them.
    pub(crate) fn symbols(&self) -> impl Iterator<Item = u32> + '_ {
        self.0.iter().flat_map(|&(low, high)| low..=high)
    }

    pub(crate) fn len(&self) -> u64 {
        self.0.iter().map(|&(low, high)| u64::from(high - low) + 1).sum()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn contains(&self, symbol: u32) -> bool {
        let position = self.0.partition_point(|&(_, high)| high < symbol);
        self.0.get(position).is_some_and(|&(low, _)| low <= symbol)
    }

    pub(crate) fn union_of<'a>(sets: impl IntoIterator<Item = &'a Self>) -> Self {
        Self::from_ranges(sets.into_iter().flat_map(Self::ranges).copied())
    }

    pub(crate) fn union(&self, other: &Self) -> Self {
        Self::from_ranges(self.0.iter().chain(&other.0).copied())
    }

    pub(crate) fn intersection(&self, other: &Self) -> Self {
        let (mut left, mut right) = (self.ranges(), other.ranges());
        let mut common = SmallVec::new();
        while let (Some(a), Some(b)) = (left.first(), right.first()) {
            let (low, high) = (a.0.max(b.0), a.1.min(b.1));
            if low <= high {
                common.push((low, high));
            }
            if a.1 < b.1 {
                left = &left[1..];
            } else {
                right = &right[1..];
            }
        }
        Self(common)
    }

    pub(crate) fn difference(&self, other: &Self) -> Self {
        self.intersection(&other.complement())
    }

    fn complement(&self) -> Self {
        let mut outside = SmallVec::new();
        let mut next = Some(0);
        for &(low, high) in &self.0 {
            outside.extend(next.zip(low.checked_sub(1)));
            next = high.checked_add(1);
        }
        outside.extend(next.map(|low| (low, u32::MAX)));
        Self(outside)
    }
}

impl FromIterator<u32> for SymbolSet {
    fn from_iter<I: IntoIterator<Item = u32>>(symbols: I) -> Self {
        Self::from_ranges(symbols.into_iter().map(|symbol| (symbol, symbol)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn operations_agree_with_bit_masks_at_both_ends_of_the_range() {
        let mut rng = fastrand::Rng::with_seed(1);
        for base in [0, u32::MAX - 15] {
            let set = |mask: u16| -> SymbolSet {
                (0..16).filter(|bit| mask >> bit & 1 == 1).map(|bit| base + bit).collect()
            };
            for _ in 0..500 {
                let (a, b) = (rng.u16(..), rng.u16(..));
                assert_eq!(set(a).union(&set(b)), set(a | b));
                assert_eq!(set(a).intersection(&set(b)), set(a & b));
                assert_eq!(set(a).difference(&set(b)), set(a & !b));
                assert_eq!(set(a).len(), u64::from(a.count_ones()));
                assert_eq!(set(a).contains(base + 3), a & 8 != 0);
            }
        }
    }
}
