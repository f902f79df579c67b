//! Takes states out of their groups in a plan, and estimates what that loses.

use super::Planner;
use crate::fold::search::adjacency::State;
use crate::fold::search::editor::Step;
use crate::fold::tuning::moves::MOST_MENDED;

impl Planner<'_> {
    /// Charges for the state's leaving its group, unless that has been done.
    #[inline]
    pub(super) fn release(&mut self, state: State) {
        let (folding, plan) = (self.folding, &mut *self.plan);
        if std::mem::replace(&mut plan.role_mut(state).leaves, true)
            || folding.shared_at(state) == 0
        {
            return;
        }
        let (outgoing, incoming) = (self.adjacency.outgoing(state), self.adjacency.incoming(state));
        plan.work += (outgoing.len() + incoming.len()) as u64;
        let (overlaps, members) = (&*self.overlaps, folding.group_size(state) as i64);
        for &edge in outgoing {
            let shared = folding.shared(edge);
            if shared > 0 {
                // If the target has left already, the whole `*/*` edge was counted as lost then.
                let was_broken = edge.state != state && plan.role(edge.state).leaves;
                let before = if was_broken { 0 } else { overlaps.saving(shared, members) };
                plan.estimate += overlaps.saving(shared, members - 1) - before;
            }
        }
        for &edge in incoming {
            let shared = folding.shared(edge);
            if shared > 0 && !plan.role(edge.state).leaves {
                let members = folding.group_size(edge.state) as i64;
                plan.estimate -= overlaps.saving(shared, members);
                if members > 2 {
                    plan.broken.push((edge.state, overlaps.saving(shared, members - 1)));
                }
            }
        }
    }

    /// Adds the state's leaving as a step, unless the plan has another use for the state.
    #[inline]
    pub(super) fn pull(&mut self, state: State) -> bool {
        let role = self.plan.role(state);
        let free = !role.leaves && !role.placed;
        if free {
            self.release(state);
            self.plan.steps.push(Step::Leave(state));
        }
        free
    }

    pub(super) fn mend_broken_edges(&mut self) {
        let mut mended = 0;
        while mended < MOST_MENDED
            && let Some(broken) = self.plan.broken.pop()
        {
            mended += usize::from(self.mend(broken));
        }
    }

    /// Pulls out the source of a broken edge, so that the rest of its group shares the edge again,
    /// if that wins back at least half of what the source shares.
    pub(super) fn mend(&mut self, (source, refund): (State, i64)) -> bool {
        2 * refund >= self.folding.shared_at(source) && self.pull(source)
    }
}
