//! Other ways to test a class than by a decoder output of its own.
//!
//! A class that is tested once, ten beats before the end of its term, costs a LUT in the decoder and
//! a delay line. It is often cheaper to test two or three common classes, whose delay lines exist
//! anyway, since that takes only inputs of the term's gate:
//!
//! ```text
//! halves         q        = (high bits are 011) & (low bits are 10001)
//! intersection   [^DE]    = [^D] & [^E]
//! union          [LIVMFY] = [LIVM] | [FY]
//! ```
//!
//! This module only lists the possibilities. `cover` chooses among them for each use of a class.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use crate::automata::ByteSet;
use crate::circuit::graph::BeatSet;
use crate::circuit::tuning::paths::{
    COMMON_CLASSES, DELAY_LINE_INPUTS, MOST_PARTS, MOST_UNIONS, RARE_USES, TESTS_PER_RARE_CLASS,
    UNION_WORK,
};

type Parts<Part> = SmallVec<[Part; MOST_PARTS]>;

/// A class as the intersection or the union of its `parts`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Split<Part> {
    pub(super) parts: Parts<Part>,
    pub(super) is_union: bool,
}

/// Two larger classes whose intersection is `class`, of which one tests only the high bits of a
/// byte and one only the `low_bits`. Many classes have a half in common.
pub(super) fn halves(class: BeatSet, low_bits: u32) -> Option<Split<BeatSet>> {
    let [only] = class.bytes.rectangles(low_bits)[..] else { return None };
    let high = ByteSet::matching(|byte| only.rows >> (byte >> low_bits) & 1 == 1);
    let low = ByteSet::matching(|byte| only.columns >> (byte % (1 << low_bits)) & 1 == 1);
    let parts = smallvec![high.into(), low.into()];
    let halves = Split { parts, is_union: false };
    (!class.intersects(BeatSet::BOUNDARY) && !halves.parts.contains(&class)).then_some(halves)
}

/// For each of the classes, which come with their numbers of uses, its splits into more common ones.
/// There are none at all if too few rare classes have one.
pub(super) fn common_splits(uses: &[(BeatSet, u32)]) -> FxHashMap<BeatSet, Vec<Split<BeatSet>>> {
    let common = CommonClasses::among(uses.to_vec());
    let splits: FxHashMap<_, _> =
        uses.iter().map(|&(class, uses)| (class, common.splits(class, uses))).collect();
    let rare = uses.iter().filter(|(class, uses)| *uses <= RARE_USES && !splits[class].is_empty());
    let tests: usize = uses.iter().map(|&(_, uses)| uses as usize).sum();
    if rare.count() * TESTS_PER_RARE_CLASS >= tests { splits } else { FxHashMap::default() }
}

/// The classes that are tested most often, each with the number of its tests, the most common first.
pub(super) struct CommonClasses(Vec<(BeatSet, u32)>);

impl CommonClasses {
    pub(super) fn among(mut classes: Vec<(BeatSet, u32)>) -> Self {
        classes.sort_by_key(|&(_, uses)| Reverse(uses));
        classes.truncate(COMMON_CLASSES);
        Self(classes)
    }

    /// The best few ways to write `class` by classes that have more than its `uses`: first as an
    /// intersection, and then as a union.
    pub(super) fn splits(&self, class: BeatSet, uses: u32) -> Vec<Split<BeatSet>> {
        let common = self.0.iter().copied().take_while(|&(_, more)| more > uses);
        // The complement of an intersection is the union of the complements.
        let complements = unions(!class, common.clone().map(|(part, uses)| (!part, uses)));
        let intersections = complements.map(|parts| Split {
            parts: parts.into_iter().map(|part| !part).collect(),
            is_union: false,
        });
        intersections
            .chain(unions(class, common).map(|parts| Split { parts, is_union: true }))
            .collect()
    }
}

/// The best few sets of `common` classes whose union is `class`. A set is better the fewer parts it
/// has, and the more uses those have.
fn unions(
    class: BeatSet,
    common: impl Iterator<Item = (BeatSet, u32)>,
) -> impl Iterator<Item = Parts<BeatSet>> {
    let subsets: Vec<_> = common.filter(|(part, _)| part.is_subset(class)).collect();
    let mut found = Vec::new();
    // The search is breadth first, so it meets the unions with the fewest parts first.
    let mut partial = vec![(class, 0.0, Parts::new())];
    for at in 0..UNION_WORK {
        let Some((missing, price, parts)) = partial.get(at).cloned() else { break };
        // Some part must hold the first missing byte, so only those that do are tried next.
        let Some(byte) = missing.bytes.first() else { continue };
        for &(part, uses) in subsets.iter().filter(|(part, _)| part.bytes.contains(byte)) {
            let (missing, price) = (missing & !part, price + 1.0 + DELAY_LINE_INPUTS / uses as f32);
            let mut parts: Parts<_> = parts.iter().copied().chain([part]).collect();
            if missing == BeatSet::NONE {
                parts.sort_unstable();
                found.push((price, parts));
            } else if parts.len() < MOST_PARTS && partial.len() < UNION_WORK {
                partial.push((missing, price, parts));
            }
        }
    }
    found.sort_by(|(a, _), (b, _)| a.total_cmp(b));
    found.dedup_by(|(_, a), (_, b)| a == b);
    found.into_iter().take(MOST_UNIONS).map(|(_, parts)| parts)
}
