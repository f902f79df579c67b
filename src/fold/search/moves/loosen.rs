//! Moves that gain nothing themselves but open the way for others.

use super::Planner;
use crate::fold::search::adjacency::State;
use crate::fold::search::editable::ALONE;
use crate::fold::search::editor::Step;

/// A swap over more groups than this costs more than it is likely to bring.
const MOST_SWAPPED: usize = 24;
const MOST_RESCUED: usize = 6;

impl Planner<'_> {
    /// Takes a state out of its group, with the stretch of its invocation that leads to it.
    pub(super) fn pull_stretch(&mut self) -> Option<()> {
        let state = self.grouped_state()?;
        if self.scored.shared_at(state) > -self.least {
            return None;
        }
        self.plan.pull(self.adjacency, self.scored, state);
        self.repair();
        self.plan.checkpoint();
        Some(())
    }

    pub(super) fn dissolve(&mut self) -> Option<()> {
        let folding = &self.scored.folding;
        let members = folding.members(folding.config(self.grouped_state()?).group);
        // With one member gone the edges into the group are broken; the rest add nothing to that.
        self.plan.pull(self.adjacency, self.scored, members[0]);
        self.plan.steps.extend(members[1..].iter().copied().map(Step::Leave));
        self.plan.estimate =
            -members.iter().map(|&member| self.scored.shared_at(member)).sum::<i64>() / 2;
        self.plan.checkpoint();
        Some(())
    }

    /// Exchanges two values in all groups that invocations with either value connect. No `*/*` edge is lost.
    pub(super) fn swap_values(&mut self) -> Option<()> {
        let folding = &self.scored.folding;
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
                for &edge in
                    self.adjacency.outgoing(state).iter().chain(self.adjacency.incoming(state))
                {
                    self.plan.work += 1;
                    let other = folding.config(edge.state).group;
                    if self.scored.shared(edge) > 0 && self.plan.claim(other) {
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

    /// Pulls out a few stranded states.
    pub(super) fn repair(&mut self) {
        let mut pulled = 0;
        while pulled < MOST_RESCUED
            && let Some(stranded) = self.plan.stranded.pop()
        {
            pulled += usize::from(self.rescue(stranded));
        }
    }

    /// Pulls out a stranded state if that wins back at least half of what it shares.
    pub(super) fn rescue(&mut self, (state, refund): (State, i64)) -> bool {
        2 * refund >= self.scored.shared_at(state)
            && self.plan.pull(self.adjacency, self.scored, state)
    }

    /// One end of the move's edge, if it is in a group.
    fn grouped_state(&mut self) -> Option<State> {
        let (source, edge) = self.adjacency.edge(self.start);
        let state = if self.rng.percent(50) { source } else { edge.state };
        (self.scored.folding.config(state).group != ALONE).then_some(state)
    }
}
