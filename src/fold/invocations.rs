//! Invocations: the sets of states that `*/*` edges force to hold one value.

use super::{Folding, Task, sharing};
use crate::automata::StateId;
use crate::base::Partition;

impl Folding {
    /// The number of each state's invocation, and how many invocations there are. A state that is
    /// on no `*/*` edge belongs to none.
    pub(super) fn invocations(&self, task: Task) -> (Vec<Option<usize>>, usize) {
        let (members, shared) = (self.members(), sharing::find(task.nfa, self, task.cost));
        let ends = shared.iter().flat_map(|edge| edge.ends(&members));
        Partition::components(self.configs().len(), ends.map(|ends| ends.map(StateId::index)))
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
