//! A packing problem as a sparse matrix, with the best choice known for it.

use std::collections::HashMap;

use super::WeightedSet;

/// Sets are numbered from 0. A *row* lists sets of which at most one may be chosen: it stands for
/// all the elements that lie in exactly those sets.
pub(super) struct Instance {
    /// What the caller knows each set as.
    pub(super) names: Vec<u32>,
    pub(super) weights: Vec<u64>,
    pub(super) chosen: Vec<bool>,
    /// Distinct, each ascending and of two or more sets.
    pub(super) rows: Vec<Vec<u32>>,
    /// The rows of each set, ascending.
    pub(super) rows_of: Vec<Vec<u32>>,
}

impl Instance {
    pub(super) fn new(sets: &[WeightedSet]) -> Self {
        let mut holders: HashMap<u32, Vec<u32>> = HashMap::new();
        for (index, set) in (0..).zip(sets) {
            for &element in &set.elements {
                let row = holders.entry(element).or_default();
                if row.last() != Some(&index) {
                    row.push(index);
                }
            }
        }
        let weights = sets.iter().map(|set| set.weight).collect();
        let names = (0..sets.len() as u32).collect();
        Self::from_rows(names, weights, vec![false; sets.len()], holders.into_values().collect())
    }

    /// Sorting the rows also takes the hash map's order out of them.
    fn from_rows(
        names: Vec<u32>,
        weights: Vec<u64>,
        chosen: Vec<bool>,
        mut rows: Vec<Vec<u32>>,
    ) -> Self {
        rows.retain(|row| row.len() > 1);
        rows.sort_unstable();
        rows.dedup();
        let mut rows_of = vec![Vec::new(); names.len()];
        for (index, row) in (0..).zip(&rows) {
            row.iter().for_each(|&set| rows_of[set as usize].push(index));
        }
        Self { names, weights, chosen, rows, rows_of }
    }

    pub(super) fn len(&self) -> usize {
        self.names.len()
    }

    pub(super) fn sets(&self) -> std::ops::Range<u32> {
        0..self.len() as u32
    }

    /// The number of entries in the matrix.
    pub(super) fn entries(&self) -> usize {
        self.rows.iter().map(Vec::len).sum()
    }

    pub(super) fn chosen_sets(&self) -> impl Iterator<Item = u32> {
        self.sets().filter(|&set| self.chosen[set as usize])
    }

    pub(super) fn chosen_names(&self) -> impl Iterator<Item = u32> {
        self.chosen_sets().map(|set| self.names[set as usize])
    }

    pub(super) fn weight_of(&self, sets: impl IntoIterator<Item = u32>) -> u64 {
        sets.into_iter().map(|set| self.weights[set as usize]).sum()
    }

    pub(super) fn sort_heaviest_first(&self, sets: &mut [u32]) {
        sets.sort_unstable_by_key(|&set| (std::cmp::Reverse(self.weights[set as usize]), set));
    }

    /// The problem on `sets` alone, in that order, and on the rows that `keeps_row` accepts.
    pub(super) fn restricted(&self, sets: &[u32], keeps_row: impl Fn(u32) -> bool) -> Self {
        let mut entries = Vec::new();
        for (index, &set) in (0..).zip(sets) {
            let rows = self.rows_of[set as usize].iter().filter(|&&row| keeps_row(row));
            entries.extend(rows.map(|&row| (row, index)));
        }
        entries.sort_unstable();
        let rows = entries.chunk_by(|a, b| a.0 == b.0);
        let rows = rows.map(|row| row.iter().map(|entry| entry.1).collect()).collect();
        let (names, weights) = (pick(&self.names, sets), pick(&self.weights, sets));
        Self::from_rows(names, weights, pick(&self.chosen, sets), rows)
    }

    /// The parts that share no row.
    pub(super) fn components(&self) -> Vec<Self> {
        let (mut seen_sets, mut seen_rows) =
            (vec![false; self.len()], vec![false; self.rows.len()]);
        let mut parts = Vec::new();
        for root in self.sets() {
            let (mut members, mut stack) = (Vec::new(), vec![root]);
            while let Some(set) = stack.pop() {
                if std::mem::replace(&mut seen_sets[set as usize], true) {
                    continue;
                }
                members.push(set);
                for &row in &self.rows_of[set as usize] {
                    if !std::mem::replace(&mut seen_rows[row as usize], true) {
                        stack.extend(&self.rows[row as usize]);
                    }
                }
            }
            if !members.is_empty() {
                parts.push(self.restricted(&members, |_| true));
            }
        }
        parts
    }
}

fn pick<T: Copy>(values: &[T], indices: &[u32]) -> Vec<T> {
    indices.iter().map(|&index| values[index as usize]).collect()
}
