//! A disjoint choice of sets that knows which set holds each row.

use super::instance::Instance;

pub(super) struct Selection<'a> {
    instance: &'a Instance,
    chosen: Vec<bool>,
    holders: Vec<Option<u32>>,
    weight: u64,
}

impl<'a> Selection<'a> {
    /// Takes `first`, and then whatever else fits, the heaviest first.
    pub(super) fn filled(instance: &'a Instance, first: impl IntoIterator<Item = u32>) -> Self {
        let (chosen, holders) = (vec![false; instance.len()], vec![None; instance.rows.len()]);
        let mut selection = Self { instance, chosen, holders, weight: 0 };
        let mut rest: Vec<u32> = instance.sets().collect();
        instance.sort_heaviest_first(&mut rest);
        for set in first.into_iter().chain(rest) {
            selection.take(set);
        }
        selection
    }

    pub(super) fn weight(&self) -> u64 {
        self.weight
    }

    pub(super) fn contains(&self, set: u32) -> bool {
        self.chosen[set as usize]
    }

    pub(super) fn into_chosen(self) -> Vec<bool> {
        self.chosen
    }

    /// The chosen sets that share a row with `set`.
    pub(super) fn blockers(&self, set: u32) -> Vec<u32> {
        let rows = &self.instance.rows_of[set as usize];
        let mut blockers: Vec<u32> =
            rows.iter().filter_map(|&r| self.holders[r as usize]).collect();
        blockers.dedup();
        blockers.sort_unstable();
        blockers.dedup();
        blockers
    }

    pub(super) fn is_free(&self, row: u32) -> bool {
        self.holders[row as usize].is_none()
    }

    pub(super) fn fits(&self, set: u32) -> bool {
        let rows = &self.instance.rows_of[set as usize];
        !self.contains(set) && rows.iter().all(|&row| self.is_free(row))
    }

    /// Chooses `set` if it fits, and tells whether it did.
    pub(super) fn take(&mut self, set: u32) -> bool {
        let fits = self.fits(set);
        if fits {
            self.mark(set, Some(set));
            self.weight += self.instance.weights[set as usize];
        }
        fits
    }

    /// Gives up a chosen set.
    pub(super) fn release(&mut self, set: u32) {
        self.mark(set, None);
        self.weight -= self.instance.weights[set as usize];
    }

    /// Gives up the chosen sets `old` for `new`, which must fit then.
    pub(super) fn replace(&mut self, old: &[u32], new: &[u32]) {
        old.iter().for_each(|&set| self.release(set));
        for &set in new {
            self.take(set);
        }
    }

    fn mark(&mut self, set: u32, holder: Option<u32>) {
        self.chosen[set as usize] = holder.is_some();
        for &row in &self.instance.rows_of[set as usize] {
            self.holders[row as usize] = holder;
        }
    }
}
