//! Invocations: the sets of states that `*/*` edges force to hold one value.

use super::sharing::{self, Shared};
use super::{Folding, Task};
use crate::automata::{Rows, StateId, Value};
use crate::base::Partition;

/// The states of each `*/*` edge's source group, each with the state that the edge takes it to.
pub(super) fn shared_steps<'a>(
    shared: &'a Shared,
    members: &'a Rows<(Value, StateId)>,
) -> impl Iterator<Item = (StateId, StateId)> + 'a {
    let targets = &members[shared.target.index()];
    let step = |&(value, state): &(Value, StateId)| Some((state, sharing::holder(targets, value)?));
    members[shared.source.index()].iter().filter_map(step)
}

impl Folding {
    /// The invocation of each state, numbered densely, and the number of invocations. A state on no `*/*`
    /// edge has none.
    pub(super) fn invocations(&self, task: Task) -> (Vec<Option<u32>>, usize) {
        let members = self.members();
        let mut invocations = Partition::new(self.configs().len());
        let mut is_on_shared_edge = vec![false; self.configs().len()];
        for shared in sharing::find(task.nfa, self, task.cost) {
            for (from, to) in shared_steps(&shared, &members) {
                invocations.join(from.index(), to.index());
                (is_on_shared_edge[from.index()], is_on_shared_edge[to.index()]) = (true, true);
            }
        }
        let mut names = vec![None; is_on_shared_edge.len()];
        let mut count = 0;
        let mut name = |state| {
            *names[invocations.find(state)].get_or_insert_with(|| {
                count += 1;
                count - 1
            })
        };
        let invocations = (0..is_on_shared_edge.len())
            .map(|state| is_on_shared_edge[state].then(|| name(state)))
            .collect();
        (invocations, count as usize)
    }

    /// Keeps states together only where one `*/*` edge leaves or enters them all, directly or
    /// through others. No `*/*` edge is lost, and every group of two or more is an end of one.
    pub(crate) fn tidied(&self, task: Task) -> Self {
        let members = self.members();
        let mut groups = Partition::new(self.configs().len());
        for shared in sharing::find(task.nfa, self, task.cost) {
            let mut steps = shared_steps(&shared, &members);
            let Some((first_from, first_to)) = steps.next() else { continue };
            for (from, to) in steps {
                groups.join(first_from.index(), from.index());
                groups.join(first_to.index(), to.index());
            }
        }
        Self::new(self.configs().iter().enumerate().map(|(state, config)| {
            (groups.size(state) > 1).then(|| (groups.find(state), config.value))
        }))
    }
}
