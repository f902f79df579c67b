//! A move that is being planned, with an estimate of its gain.
//!
//! Most moves lose. The estimate reads only the edges of the states that move and changes nothing,
//! so it turns them down for a fraction of what the exact count costs.

use super::adjacency::State;
use super::editable::Group;
use super::editor::Step;

/// What the plan does with a state.
#[derive(Clone, Copy, Default)]
pub(super) struct Role {
    plan: u32,
    /// It gives up the config that it has now.
    pub(super) leaves: bool,
    /// Its config after the move is decided.
    pub(super) placed: bool,
    /// For the host of a pair, one more than the pair's number.
    pub(super) hosts: u32,
}

#[derive(Default)]
pub(super) struct Plan {
    pub(super) steps: Vec<Step>,
    pub(super) estimate: i64,
    /// The sources of the shared edges whose targets leave their groups. One such edge breaks the
    /// `*/*` edge for its whole group, unless the source leaves too. Each comes with what that wins
    /// back.
    pub(super) broken: Vec<(State, i64)>,
    pub(super) work: u64,

    /// The number of this plan. Roles and claims that carry another number count as cleared.
    number: u32,
    roles: Vec<Role>,
    claimed_groups: Vec<u32>,
    /// The best estimate so far, and the number of steps that it took.
    best: (i64, usize),
}

impl Plan {
    pub(super) fn new(states: usize) -> Self {
        // Each state can be in a group of its own, and one group is spare.
        let claimed_groups = vec![0; states + 2];
        Self { roles: vec![Role::default(); states], claimed_groups, ..Self::default() }
    }

    #[inline]
    pub(super) fn clear(&mut self) {
        self.steps.clear();
        self.broken.clear();
        (self.estimate, self.best) = (0, (i64::MIN, 0));
        self.number = self.number.checked_add(1).unwrap_or_else(|| {
            self.roles.fill(Role::default());
            self.claimed_groups.fill(0);
            1
        });
    }

    #[inline]
    pub(super) fn role(&self, state: State) -> Role {
        let role = self.roles[state as usize];
        if role.plan == self.number { role } else { Role::default() }
    }

    #[inline]
    pub(super) fn role_mut(&mut self, state: State) -> &mut Role {
        let role = &mut self.roles[state as usize];
        if role.plan != self.number {
            *role = Role { plan: self.number, ..Role::default() };
        }
        role
    }

    /// Gives `false` if the plan has claimed the group before.
    #[inline]
    pub(super) fn claim(&mut self, group: Group) -> bool {
        std::mem::replace(&mut self.claimed_groups[group as usize], self.number) != self.number
    }

    /// Notes that the move could end here.
    #[inline]
    pub(super) fn checkpoint(&mut self) {
        if self.estimate > self.best.0 {
            self.best = (self.estimate, self.steps.len());
        }
    }

    /// Raises the estimate of the finished move, which now includes every step.
    pub(super) fn raise_estimate(&mut self, more: i64) {
        self.best = (self.best.0 + more, self.steps.len());
    }

    /// Cuts the move back to its best checkpoint, and gives the estimate there.
    #[inline]
    pub(super) fn finish(&mut self) -> i64 {
        self.steps.truncate(self.best.1);
        self.best.0
    }
}
