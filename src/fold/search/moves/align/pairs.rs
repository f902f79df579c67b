//! Puts a guest into its host's group.

use super::{Alignment, Pair};
use crate::automata::Value;
use crate::fold::search::adjacency::State;
use crate::fold::search::editable::{ALONE, Group};
use crate::fold::search::editor::Step;
use crate::fold::search::moves::{MOST_EDGES, Planner};

impl Planner<'_> {
    /// Decides at random whether to join the group of a host that could also start a fresh one.
    #[inline]
    pub(super) fn may_join(&mut self, alignment: &Alignment, host: State) -> bool {
        self.can_host(alignment, host) && self.rng.percent(70)
    }

    /// Whether `host` is in a group, under the value that the hosts have.
    #[inline]
    fn can_host(&self, alignment: &Alignment, host: State) -> bool {
        let config = self.scored.folding.config(host);
        config.group != ALONE && alignment.values.is_none_or(|values| values[0] == config.value)
    }

    pub(super) fn add_pair(
        &mut self,
        alignment: &mut Alignment,
        host: State,
        guest: State,
        fresh: bool,
    ) -> Option<()> {
        if host == guest || self.plan.role(host).placed || self.plan.role(guest).placed {
            return None;
        }
        let pair =
            if fresh { self.pair_alone(host, guest) } else { self.join(alignment, host, guest)? };
        alignment.pairs.push(pair);
        self.plan.role_mut(guest).placed = true;
        let role = self.plan.role_mut(host);
        (role.placed, role.hosts) = (true, alignment.pairs.len() as u32);
        self.link_forward(alignment, host, pair);
        self.link_backward(alignment, host, pair);
        Some(())
    }

    fn pair_alone(&mut self, host: State, guest: State) -> Pair {
        self.plan.release(self.adjacency, self.scored, host);
        self.plan.release(self.adjacency, self.scored, guest);
        self.plan
            .steps
            .extend([Step::NewGroup(host, 0), Step::Join { state: guest, host, value: 0 }]);
        Pair { guest, mates: 1, fresh: true, in_place: false }
    }

    fn join(&mut self, alignment: &mut Alignment, host: State, guest: State) -> Option<Pair> {
        let folding = &self.scored.folding;
        let config = folding.config(host);
        if !self.can_host(alignment, host)
            || self.plan.role(host).leaves
            || !self.plan.claim(config.group)
        {
            return None;
        }
        let [_, value] =
            *alignment.values.get_or_insert_with(|| [config.value, self.guest_value(host, guest)]);
        let holder = folding.holder(config.group, value);
        let in_place = holder == Some(guest) && !self.plan.role(guest).leaves;
        let mut mates = folding.size(config.group) as i64 - i64::from(holder.is_some());
        if !in_place {
            mates -=
                i64::from(holder != Some(guest) && folding.config(guest).group == config.group);
            for state in holder.into_iter().chain([guest]) {
                self.plan.release(self.adjacency, self.scored, state);
            }
            self.plan.steps.push(Step::Join { state: guest, host, value });
        }
        Some(Pair { guest, mates, fresh: false, in_place })
    }

    /// The guest's own value if it is in the group; otherwise one that is free further on, where
    /// groups are widest, or else one that is cheap to take over.
    fn guest_value(&mut self, host: State, guest: State) -> Value {
        let folding = &self.scored.folding;
        let group = folding.config(host).group;
        if folding.config(guest).group == group {
            return folding.config(guest).value;
        }
        if self.rng.percent(90) {
            let ahead = folding.config(self.further_on(host)).group;
            if let Some(value) = self.vacancy(ahead).or_else(|| self.vacancy(group)) {
                return value;
            }
        }
        let members = folding.members(group);
        let [a, b] = [(); 2].map(|()| {
            let member = members[self.rng.below(members.len() - 1)];
            if member == host { members[members.len() - 1] } else { member }
        });
        folding
            .config(if self.scored.shared_at(a) <= self.scored.shared_at(b) { a } else { b })
            .value
    }

    /// A state a few shared edges after `state`.
    fn further_on(&mut self, mut state: State) -> State {
        for _ in 0..self.rng.below(6) {
            let edges = self.rng.window(self.adjacency.outgoing(state), MOST_EDGES);
            self.plan.work += edges.len() as u64;
            match edges.iter().find(|&&edge| edge.state != state && self.scored.shared(edge) > 0) {
                Some(edge) => state = edge.state,
                None => break,
            }
        }
        state
    }

    /// A random value that no member of `group` has.
    fn vacancy(&mut self, group: Group) -> Option<Value> {
        let folding = &self.scored.folding;
        if folding.size(group) == folding.width() {
            return None;
        }
        let start = self.rng.below(folding.width()) as Value;
        (start..folding.width() as Value)
            .chain(0..start)
            .find(|&value| folding.holder(group, value).is_none())
    }
}
