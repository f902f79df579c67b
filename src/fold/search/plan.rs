//! A move that is being planned, with an estimate of its gain.
//!
//! Most moves lose. The estimate reads only the edges of the states that move and changes nothing,
//! so it turns them down for a fraction of what the exact count costs.

use super::adjacency::{Adjacency, State};
use super::editable::Group;
use super::editor::Step;
use super::scored::ScoredFolding;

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

pub(super) struct Plan {
    pub(super) steps: Vec<Step>,
    pub(super) estimate: i64,
    /// States that stay while the state that their `*/*` edge leads to goes, which breaks that edge
    /// for their whole group. Each comes with what its leaving too would win back.
    pub(super) stranded: Vec<(State, i64)>,
    pub(super) work: u64,

    /// The number of this plan; marks with another are stale.
    number: u32,
    roles: Vec<Role>,
    claimed_groups: Vec<u32>,
    /// The best estimate so far, and the number of steps that it took.
    best: (i64, usize),
}

impl Plan {
    pub(super) fn new(states: usize) -> Self {
        Self {
            steps: Vec::new(),
            estimate: 0,
            stranded: Vec::new(),
            work: 0,
            number: 0,
            roles: vec![Role::default(); states],
            // Each state can be in a group of its own, and one group is spare.
            claimed_groups: vec![0; states + 2],
            best: (i64::MIN, 0),
        }
    }

    #[inline]
    pub(super) fn clear(&mut self) {
        self.steps.clear();
        self.stranded.clear();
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

    /// Charges for the state's leaving its group, unless that has been done.
    #[inline]
    pub(super) fn release(&mut self, adjacency: &Adjacency, scored: &ScoredFolding, state: State) {
        if std::mem::replace(&mut self.role_mut(state).leaves, true) || scored.shared_at(state) == 0
        {
            return;
        }
        let (outgoing, incoming) = (adjacency.outgoing(state), adjacency.incoming(state));
        self.work += (outgoing.len() + incoming.len()) as u64;
        let others = scored.group_size(state) as i64 - 1;
        for &edge in outgoing {
            let shared = scored.shared(edge);
            if shared > 0 {
                let was_stranded = edge.state != state && self.role(edge.state).leaves;
                self.estimate += if was_stranded { shared * (others - 1) } else { -shared };
            }
        }
        for &edge in incoming {
            let shared = scored.shared(edge);
            if shared > 0 && !self.role(edge.state).leaves {
                let others = scored.group_size(edge.state) as i64 - 1;
                self.estimate -= shared * others;
                if others > 1 {
                    self.stranded.push((edge.state, shared * (others - 1)));
                }
            }
        }
    }

    /// Adds the state's leaving as a step, unless the plan has a use for it.
    #[inline]
    pub(super) fn pull(
        &mut self,
        adjacency: &Adjacency,
        scored: &ScoredFolding,
        state: State,
    ) -> bool {
        let role = self.role(state);
        let free = !role.leaves && !role.placed;
        if free {
            self.release(adjacency, scored, state);
            self.steps.push(Step::Leave(state));
        }
        free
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
