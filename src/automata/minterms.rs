//! Minterms: the coarsest split of the symbols into parts that no label cuts through.

use std::ops::Range;

use super::{Rows, SymbolSet};
use crate::base::sorted_set;

/// Minterms are numbered by their lowest symbol. A symbol in none of the sets has no minterm.
#[derive(Clone, Debug)]
pub(crate) struct Minterms {
    /// The symbols of each minterm.
    pub(crate) members: Vec<SymbolSet>,
    /// For each of the given sets, its minterms in ascending order.
    pub(crate) of_set: Rows<u32>,
}

impl Minterms {
    /// Sets with very many different overlaps take quadratic time and space. This bounds both.
    const MAX_WORK: usize = 1 << 26;

    /// Splits the symbols of `sets`, or gives `None` at once if that would be too much work.
    pub(crate) fn new(sets: &[SymbolSet]) -> Option<Self> {
        let ranges = || sets.iter().flat_map(SymbolSet::ranges);
        let cuts =
            sorted_set(ranges().flat_map(|&(low, high)| [u64::from(low), u64::from(high) + 1]));
        // A piece is the stretch of symbols between two neighbouring cuts.
        let pieces = |&(low, high): &(u32, u32)| -> Range<usize> {
            cuts.partition_point(|&cut| cut < u64::from(low))
                ..cuts.partition_point(|&cut| cut <= u64::from(high))
        };
        if ranges().map(|range| pieces(range).len()).sum::<usize>() > Self::MAX_WORK {
            return None;
        }

        // Each set moves its pieces out of their parts into fresh ones. Part 0 is in no set.
        let mut part_of = vec![0u32; cuts.len()];
        let mut moved_to = vec![0u32];
        for set in sets {
            let first_fresh = moved_to.len() as u32;
            for piece in set.ranges().iter().flat_map(pieces) {
                let part = part_of[piece] as usize;
                if moved_to[part] < first_fresh {
                    moved_to[part] = moved_to.len() as u32;
                    moved_to.push(0);
                }
                part_of[piece] = moved_to[part];
            }
        }

        let mut minterm_of_part = vec![u32::MAX; moved_to.len()];
        let mut members: Vec<Vec<(u32, u32)>> = Vec::new();
        let mut starts_minterm = vec![None; cuts.len()];
        for (piece, &part) in part_of.iter().enumerate().filter(|(_, part)| **part != 0) {
            let minterm = &mut minterm_of_part[part as usize];
            if *minterm == u32::MAX {
                *minterm = members.len() as u32;
                starts_minterm[piece] = Some(*minterm);
                members.push(Vec::new());
            }
            members[*minterm as usize].push((cuts[piece] as u32, (cuts[piece + 1] - 1) as u32));
        }
        let starts_minterm = &starts_minterm;
        let pairs = sets.iter().enumerate().flat_map(|(row, set)| {
            let minterms = set.ranges().iter().flat_map(pieces).filter_map(|at| starts_minterm[at]);
            minterms.map(move |minterm| (row, minterm))
        });
        Some(Self {
            of_set: Rows::new(sets.len(), pairs),
            members: members.into_iter().map(SymbolSet::from_ranges).collect(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn symbols_share_a_class_exactly_when_no_set_parts_them() {
        let sets = [[(0, 9), (20, 29)], [(5, 24), (40, u32::MAX)]].map(SymbolSet::from_ranges);
        let minterms = Minterms::new(&sets).unwrap();
        let expected = [[(0, 4), (25, 29)], [(5, 9), (20, 24)], [(10, 19), (40, u32::MAX)]];
        assert_eq!(minterms.members, expected.map(SymbolSet::from_ranges));
        assert_eq!(minterms.of_set.iter().collect::<Vec<_>>(), [[0, 1], [1, 2]]);
    }
}
