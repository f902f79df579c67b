//! Moves that gain nothing themselves but open the way for others.

use super::Planner;
use crate::fold::search::editor::Step;
use crate::fold::search::seating::ALONE;
use crate::fold::search::wiring::State;

/// A swap over more groups than this costs more than it is likely to bring.
const MOST_SWAPPED: usize = 24;
const MOST_RESCUED: usize = 6;

impl Planner<'_> {
    /// Takes a state out of its group, with the stretch of its thread that leads to it.
    pub(super) fn pull_stretch(&mut self) -> Option<()> {
        let state = self.seated_state()?;
        if self.layout.hold(state) > -self.least {
            return None;
        }
        self.plan.pull(self.wiring, self.layout, state);
        self.repair();
        self.plan.checkpoint();
        Some(())
    }

    pub(super) fn dissolve(&mut self) -> Option<()> {
        let seating = &self.layout.seating;
        let members = seating.members(seating.seat(self.seated_state()?).group);
        // With one member gone the edges into the group are broken; the rest add nothing to that.
        self.plan.pull(self.wiring, self.layout, members[0]);
        self.plan.steps.extend(members[1..].iter().copied().map(Step::Leave));
        self.plan.estimate =
            -members.iter().map(|&member| self.layout.hold(member)).sum::<i64>() / 2;
        self.plan.checkpoint();
        Some(())
    }

    /// Exchanges two values in all groups that threads with either connect. No `*/*` edge is lost.
    pub(super) fn swap_values(&mut self) -> Option<()> {
        let seating = &self.layout.seating;
        let first = seating.seat(self.seated_state()?);
        let values = [first.value, self.dice.below(seating.width()) as _];
        if values[0] == values[1] {
            return None;
        }
        let mut groups = smallvec::SmallVec::<[_; MOST_SWAPPED]>::from_slice(&[first.group]);
        self.plan.claim(first.group);
        let mut next = 0;
        while let Some(&group) = groups.get(next).filter(|_| groups.len() <= MOST_SWAPPED) {
            next += 1;
            let holders = values.map(|value| seating.holder(group, value));
            for state in holders.into_iter().flatten() {
                for &wire in self.wiring.outgoing(state).iter().chain(self.wiring.incoming(state)) {
                    self.plan.work += 1;
                    let other = seating.seat(wire.state).group;
                    if self.layout.shared(wire) > 0 && self.plan.claim(other) {
                        groups.push(other);
                    }
                }
            }
            for (side, holder) in holders.into_iter().enumerate() {
                let Some(state) = holder else { continue };
                let bystander =
                    || seating.members(group).iter().copied().find(|&member| member != state);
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

    /// Pulls out a stranded state if that wins back at least half of what holds it.
    pub(super) fn rescue(&mut self, (state, refund): (State, i64)) -> bool {
        2 * refund >= self.layout.hold(state) && self.plan.pull(self.wiring, self.layout, state)
    }

    /// One end of the move's edge, if it is in a group.
    fn seated_state(&mut self) -> Option<State> {
        let (source, wire) = self.wiring.edge(self.edge);
        let state = if self.dice.percent(50) { source } else { wire.state };
        (self.layout.seating.seat(state).group != ALONE).then_some(state)
    }
}
