//! Widens an align move so that the guest's whole group goes along.
//!
//! This merges two similar procedures. Moving their invocations one at a time would gain nothing
//! until the last one had moved.

use smallvec::SmallVec;

use super::Planner;
use crate::automata::Value;
use crate::fold::search::adjacency::State;
use crate::fold::search::editor::Step;

impl Planner<'_> {
    /// Repeats the planned steps for every other invocation in the group of `guest`, if all fit.
    /// `taken` are the values that the steps use, and `bonus` is what emptying the group saves.
    pub(super) fn bundle(&mut self, guest: State, taken: [Value; 2], bonus: i64) -> Option<()> {
        let estimate = self.plan.finish();
        if self.plan.steps.is_empty() || estimate + bonus < self.least {
            return None;
        }
        let folding = self.folding;
        let own = folding.config(guest);
        let founded = |host| self.plan.role(host).leaves;
        let hosts = self.plan.steps.iter().filter_map(|step| match *step {
            Step::Join { host, .. } if !founded(host) => Some(folding.config(host).group),
            _ => None,
        });
        let mut free = (0..folding.width() as Value).filter(|&value| {
            !taken.contains(&value)
                && hosts.clone().all(|group| folding.holder(group, value).is_none())
        });
        let others = folding.members(own.group).iter().filter(|&&member| member != guest);
        let values: Option<SmallVec<[_; 16]>> =
            others.map(|&other| Some((folding.config(other).value, free.next()?))).collect();

        let planned = self.plan.steps.len();
        self.plan.work += (planned * folding.width()) as u64;
        for (old, value) in values? {
            for at in 0..planned {
                if let Step::Join { state, host, .. } = self.plan.steps[at]
                    && folding.config(state).value == own.value
                    && let Some(state) = folding.holder(folding.config(state).group, old)
                    && !self.plan.role(state).placed
                {
                    self.plan.steps.push(Step::Join { state, host, value });
                }
            }
        }
        self.plan.raise_estimate(bonus);
        Some(())
    }
}
