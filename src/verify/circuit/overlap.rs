//! Proves that two edges are never taken on the same beat.
//!
//! The walk goes backward over pairs of edges that share a beat. For the `b` of `^ab` and of `^cb`
//! it comes to the pair of `a` and `c`, which share none, and ends: the two are never taken together.

use rustc_hash::FxHashSet;

use super::network::{ALWAYS, Input, Network};
use crate::automata::StateId;

/// The most pairs of edges that one question may look at.
const WORK: usize = 1024;

/// Whether some input may take an edge of `left` and one of `right` on one beat. The answer is
/// `true` where the walk cannot tell. On the left, the node `free` counts as always live. Adds the
/// pairs that it looked at to `spent`.
pub(super) fn may_coincide(
    network: &Network,
    left: impl Iterator<Item = Input>,
    right: impl Iterator<Item = Input> + Clone,
    free: StateId,
    spent: &mut usize,
) -> bool {
    let mut walk = Walk { free, work: WORK, seen: FxHashSet::default(), pending: Vec::new() };
    let mut may = walk.step_back(left, right);
    while !may && let Some((a, b)) = walk.pending.pop() {
        may = walk.step_back(network.edges_into(a), network.edges_into(b));
    }
    *spent += WORK - walk.work;
    may
}

struct Walk {
    free: StateId,
    work: usize,
    seen: FxHashSet<(StateId, StateId)>,
    pending: Vec<(StateId, StateId)>,
}

impl Walk {
    /// Queues the sources of the pairs that share a beat. Says whether two may be live together.
    fn step_back(
        &mut self,
        left: impl Iterator<Item = Input>,
        right: impl Iterator<Item = Input> + Clone,
    ) -> bool {
        for (a, b) in left.flat_map(|a| right.clone().map(move |b| (a, b))) {
            let Some(work) = self.work.checked_sub(1) else { return true };
            self.work = work;
            if a.class.meets(b.class) {
                if [ALWAYS, self.free, b.source].contains(&a.source) || b.source == ALWAYS {
                    return true;
                }
                if self.seen.insert((a.source, b.source)) {
                    self.pending.push((a.source, b.source));
                }
            }
        }
        false
    }
}
