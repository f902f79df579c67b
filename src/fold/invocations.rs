//! Invocations: the sets of states that `*/*` edges force to hold one value.

use rustc_hash::FxHashMap;

use super::{Folding, Task, sharing};
use crate::base::Partition;

impl Folding {
    /// The number of each state's invocation, and how many invocations there are. A state that is
    /// on no `*/*` edge belongs to none.
    pub(super) fn invocations(&self, task: Task) -> (Vec<Option<u32>>, usize) {
        let members = self.members();
        let mut invocations = Partition::new(self.configs().len());
        let mut is_on_shared_edge = vec![false; self.configs().len()];
        for shared in sharing::find(task.nfa, self, task.cost) {
            for [from, to] in shared.ends(&members) {
                invocations.join(from.index(), to.index());
                (is_on_shared_edge[from.index()], is_on_shared_edge[to.index()]) = (true, true);
            }
        }
        let mut names = FxHashMap::default();
        let mut name = |state| {
            let fresh = names.len() as u32;
            *names.entry(invocations.find(state)).or_insert(fresh)
        };
        let named = is_on_shared_edge.iter().zip(0..).map(|(is_on, at)| is_on.then(|| name(at)));
        (named.collect(), names.len())
    }

    /// Splits the groups as far as is possible without losing a `*/*` edge. Afterwards, every group
    /// of two or more states is the source or the target of one.
    pub(crate) fn tidied(&self, task: Task) -> Self {
        let members = self.members();
        let mut groups = Partition::new(self.configs().len());
        for shared in sharing::find(task.nfa, self, task.cost) {
            let mut ends = shared.ends(&members);
            let Some([first_from, first_to]) = ends.next() else { continue };
            for [from, to] in ends {
                groups.join(first_from.index(), from.index());
                groups.join(first_to.index(), to.index());
            }
        }
        Self::new(self.configs().iter().enumerate().map(|(state, config)| {
            (groups.size(state) > 1).then(|| (groups.find(state), config.value))
        }))
    }
}
