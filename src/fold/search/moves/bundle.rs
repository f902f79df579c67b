//! Widens a thread move so that the guest's whole group goes along.
//!
//! Moving one thread between two like procedures gains nothing until the last one goes.

use smallvec::SmallVec;

use super::Planner;
use crate::automata::Value;
use crate::fold::search::editor::Step;
use crate::fold::search::wiring::State;

impl Planner<'_> {
    /// Repeats the planned steps for every other thread in the group of `guest`, if all fit.
    /// `taken` are the values that the steps use, and `bonus` is what emptying the group saves.
    pub(super) fn bundle(&mut self, guest: State, taken: [Value; 2], bonus: i64) -> Option<()> {
        let estimate = self.plan.finish();
        if self.plan.steps.is_empty() || estimate + bonus < self.least {
            return None;
        }
        let seating = &self.layout.seating;
        let own = seating.seat(guest);
        let founded = |host| self.plan.role(host).leaves;
        let hosts = self.plan.steps.iter().filter_map(|step| match *step {
            Step::Join { host, .. } if !founded(host) => Some(seating.seat(host).group),
            _ => None,
        });
        let mut free = (0..seating.width() as Value).filter(|&value| {
            !taken.contains(&value)
                && hosts.clone().all(|group| seating.holder(group, value).is_none())
        });
        let others = seating.members(own.group).iter().filter(|&&member| member != guest);
        let values: Option<SmallVec<[_; 16]>> =
            others.map(|&other| Some((seating.seat(other).value, free.next()?))).collect();

        let planned = self.plan.steps.len();
        self.plan.work += (planned * seating.width()) as u64;
        for (old, value) in values? {
            for at in 0..planned {
                if let Step::Join { state, host, .. } = self.plan.steps[at]
                    && seating.seat(state).value == own.value
                    && let Some(state) = seating.holder(seating.seat(state).group, old)
                    && !self.plan.role(state).placed
                {
                    self.plan.steps.push(Step::Join { state, host, value });
                }
            }
        }
        self.plan.promise(bonus);
        Some(())
    }
}
