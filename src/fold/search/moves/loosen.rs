//! Moves that gain nothing themselves, but make room for others.

use super::Planner;
use crate::fold::search::adjacency::State;
use crate::fold::search::editable::ALONE;
use crate::fold::search::editor::Step;
use crate::fold::tuning::moves::MOST_SWAPPED;

impl Planner<'_> {
    /// Takes a state out of its group, with the stretch of its invocation that leads to it.
    pub(super) fn pull_stretch(&mut self) -> Option<()> {
        let state = self.grouped_state()?;
        if self.folding.shared_at(state) > -self.least {
            return None;
        }
        self.pull(state);
        self.mend_broken_edges();
        self.plan.checkpoint();
        Some(())
    }

    pub(super) fn dissolve(&mut self) -> Option<()> {
        let folding = self.folding;
        let members = folding.members(folding.config(self.grouped_state()?).group);
        // With one member gone the edges into the group are broken; the rest add nothing to that.
        self.pull(members[0]);
        self.plan.steps.extend(members[1..].iter().copied().map(Step::Leave));
        self.plan.estimate =
            -members.iter().map(|&member| self.folding.shared_at(member)).sum::<i64>() / 2;
        self.plan.checkpoint();
        Some(())
    }

    /// Exchanges two values in a group, and in all groups that shared edges with either value
    /// connect it to. No `*/*` edge is lost.
    pub(super) fn swap_values(&mut self) -> Option<()> {
        let folding = self.folding;
        let first = folding.config(self.grouped_state()?);
        let values = [first.value, self.rng.below(folding.width()) as _];
        if values[0] == values[1] {
            return None;
        }
        let mut groups = smallvec::SmallVec::<[_; MOST_SWAPPED]>::from_slice(&[first.group]);
        self.plan.claim(first.group);
        let mut next = 0;
        while let Some(&group) = groups.get(next).filter(|_| groups.len() <= MOST_SWAPPED) {
            next += 1;
            let holders = values.map(|value| folding.holder(group, value));
            for state in holders.into_iter().flatten() {
                let edges = self.adjacency.outgoing(state).iter();
                for &edge in edges.chain(self.adjacency.incoming(state)) {
                    self.plan.work += 1;
                    let other = folding.config(edge.state).group;
                    if self.folding.shared(edge) > 0 && self.plan.claim(other) {
                        groups.push(other);
                    }
                }
            }
            for (side, holder) in holders.into_iter().enumerate() {
                let Some(state) = holder else { continue };
                let bystander =
                    || folding.members(group).iter().copied().find(|&member| member != state);
                let host = holders[1 - side].or_else(bystander)?;
                self.plan.steps.push(Step::Join { state, host, value: values[1 - side] });
            }
        }
        (next == groups.len()).then(|| self.plan.checkpoint())
    }

    /// One end of the move's edge, if it is in a group.
    fn grouped_state(&mut self) -> Option<State> {
        let (source, edge) = self.adjacency.edge(self.start);
        let state = if self.rng.percent(50) { source } else { edge.state };
        (self.folding.config(state).group != ALONE).then_some(state)
    }
}
