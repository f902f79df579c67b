//! Puts a guest into its host's group.

use super::Pair;
use crate::automata::Value;
use crate::fold::search::adjacency::{Direction, State};
use crate::fold::search::editable::{ALONE, Group};
use crate::fold::search::editor::Step;
use crate::fold::search::moves::Planner;
use crate::fold::tuning::moves::{FREE_VALUE_CHANCE, JOIN_CHANCE};

impl Planner<'_> {
    /// Decides at random whether to join the group of a host that could also start a fresh one.
    #[inline]
    pub(super) fn may_join(&mut self, host: State) -> bool {
        self.can_host(host) && self.rng.percent(JOIN_CHANCE)
    }

    /// Whether `host` is in a group, under the value that the hosts have.
    #[inline]
    fn can_host(&self, host: State) -> bool {
        let config = self.folding.config(host);
        config.group != ALONE
            && self.alignment.values.is_none_or(|values| values[0] == config.value)
    }

    pub(super) fn add_pair(&mut self, host: State, guest: State, fresh: bool) -> Option<()> {
        if host == guest || self.plan.role(host).placed || self.plan.role(guest).placed {
            return None;
        }
        let pair = if fresh { self.pair_alone(host, guest) } else { self.join(host, guest)? };
        self.alignment.pairs.push(pair);
        self.plan.role_mut(guest).placed = true;
        let role = self.plan.role_mut(host);
        (role.placed, role.hosts) = (true, self.alignment.pairs.len() as u32);
        self.visit_forward(host, pair);
        self.visit_backward(host, pair);
        Some(())
    }

    fn pair_alone(&mut self, host: State, guest: State) -> Pair {
        self.release(host);
        self.release(guest);
        self.plan.steps.push(Step::NewGroup(host, 0));
        self.plan.steps.push(Step::Join { state: guest, host, value: 0 });
        Pair { guest, others: 1, fresh: true, in_place: false }
    }

    fn join(&mut self, host: State, guest: State) -> Option<Pair> {
        let folding = self.folding;
        let config = folding.config(host);
        if !self.can_host(host) || self.plan.role(host).leaves || !self.plan.claim(config.group) {
            return None;
        }
        let values = self.alignment.values;
        let [_, value] = values.unwrap_or_else(|| [config.value, self.guest_value(host, guest)]);
        self.alignment.values = Some([config.value, value]);
        let holder = folding.holder(config.group, value);
        let in_place = holder == Some(guest) && !self.plan.role(guest).leaves;
        let mut others = folding.size(config.group) as i64 - i64::from(holder.is_some());
        if !in_place {
            others -=
                i64::from(holder != Some(guest) && folding.config(guest).group == config.group);
            for state in holder.into_iter().chain([guest]) {
                self.release(state);
            }
            self.plan.steps.push(Step::Join { state: guest, host, value });
        }
        Some(Pair { guest, others, fresh: false, in_place })
    }

    /// The value for the guests. A guest that is in the host's group already keeps its value.
    /// Otherwise a value is preferred that is free a few groups further on, where the procedure is
    /// widest. Failing that, it is taken from a member that shares little.
    fn guest_value(&mut self, host: State, guest: State) -> Value {
        let folding = self.folding;
        let group = folding.config(host).group;
        if folding.config(guest).group == group {
            return folding.config(guest).value;
        }
        if self.rng.percent(FREE_VALUE_CHANCE) {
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
        folding.config(if folding.shared_at(a) <= folding.shared_at(b) { a } else { b }).value
    }

    /// A state a few shared edges after `state`.
    fn further_on(&mut self, mut state: State) -> State {
        for _ in 0..self.rng.below(6) {
            let edges = self.some_edges(state, Direction::Forward);
            match edges.iter().find(|&&edge| edge.state != state && self.folding.shared(edge) > 0) {
                Some(edge) => state = edge.state,
                None => break,
            }
        }
        state
    }

    /// A random value that no member of `group` has.
    fn vacancy(&mut self, group: Group) -> Option<Value> {
        let folding = self.folding;
        if folding.size(group) == folding.width() {
            return None;
        }
        let start = self.rng.below(folding.width()) as Value;
        (start..folding.width() as Value)
            .chain(0..start)
            .find(|&value| folding.holder(group, value).is_none())
    }
}
