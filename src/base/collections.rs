//! Small helpers on collections.

use rustc_hash::FxBuildHasher;

/// A set that numbers its items in the order in which they were first inserted.
pub(crate) type IndexSet<T> = indexmap::IndexSet<T, FxBuildHasher>;

/// The items in ascending order, without repeats.
pub(crate) fn sorted_set<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items = Vec::from_iter(items);
    items.sort_unstable();
    items.dedup();
    items
}

/// For each of `count` vertices, whether `successors` lead to it from one of `starts`.
pub(crate) fn reachable<I: Iterator<Item = usize>>(
    count: usize,
    starts: impl IntoIterator<Item = usize>,
    successors: impl Fn(usize) -> I,
) -> Vec<bool> {
    let (mut reached, mut pending) = (vec![false; count], Vec::from_iter(starts));
    while let Some(vertex) = pending.pop() {
        if !std::mem::replace(&mut reached[vertex], true) {
            pending.extend(successors(vertex));
        }
    }
    reached
}
