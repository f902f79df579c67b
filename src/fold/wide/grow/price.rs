//! What a new group saves, and what its states cost.

use super::{FREE, Grower};
use crate::automata::{Edge, LabelId, StateId};
use crate::fold::tuning::wide::LIGHT;

impl Grower<'_> {
    /// For each free state, roughly what it costs to end an invocation there: half the price of the
    /// next edge, which can then not be shared.
    pub(crate) fn prices_of_ending(&self) -> Vec<f64> {
        let price = |state| {
            let exits = if self.is_free(state) { self.heavy.outgoing(state) } else { &[] };
            let exit = exits.iter().find(|edge| self.is_free(edge.state));
            self.price / 2.0 * exit.map_or(0, |edge| self.heavy.weight(edge.label)) as f64
        };
        self.task.nfa.states().map(price).collect()
    }

    /// What the `*/*` edges between the newest group and any others save, its self-loop included.
    pub(super) fn saving_of_newest(&mut self) -> f64 {
        let group = self.groups.len() - 1;
        let (heavy, members) = (self.heavy, self.groups[group].clone());
        let leader = self.members[members.start];
        let loops = self.members[members.clone()].iter().map(|&member| heavy.self_loop(member));
        let common = loops.fold(heavy.self_loop(leader), |a, b| self.overlaps.shareable(a, b));
        let mut saving =
            self.overlaps.saving(self.overlaps.weight(common), members.len() as i64) as f64;
        for (edges, forward) in [(heavy.outgoing(leader), true), (heavy.incoming(leader), false)] {
            for edge in edges {
                let (other, value) = self.configs[edge.state.index()];
                if other != FREE.0 && value == self.value(leader) {
                    let other = other as usize;
                    let (source, target) = if forward { (group, other) } else { (other, group) };
                    if let Some(more) = self.saving_between(source, target, edge.label) {
                        saving += more;
                        self.tie_newest_to(other);
                    }
                }
            }
        }
        saving
    }

    /// Ties the branches on the cycle that an edge between the newest branch and `group` closes.
    fn tie_newest_to(&mut self, group: usize) {
        let Ok(other) = self.branches.binary_search_by_key(&group, |branch| branch.group) else {
            return;
        };
        let mut ends = [self.branches.len() - 1, other];
        if self.branches[ends[0]].parent == other {
            return;
        }
        while ends[0] != ends[1] {
            ends.sort_unstable();
            self.branches[ends[1]].is_tied = true;
            ends[1] = self.branches[ends[1]].parent;
        }
    }

    fn saving_between(&mut self, source: usize, target: usize, mut label: LabelId) -> Option<f64> {
        let members = &self.members[self.groups[source].clone()];
        for &member in members {
            let wanted = (target as u32, self.value(member));
            let mut edges = self.heavy.outgoing(member).iter();
            let edge = edges.find(|edge| self.configs[edge.state.index()] == wanted)?;
            label = self.overlaps.shareable(label, edge.label);
        }
        let weight = Some(self.overlaps.weight(label)).filter(|&weight| weight > 0)?;
        Some(self.overlaps.saving(weight, members.len() as i64) as f64)
    }

    /// The price of a state is that of its self-loop and of half of each other edge. Edges to
    /// earlier procedures do not count, since they can no longer be shared. Only the first light
    /// edge counts in each direction, since more can seldom be shared.
    #[inline]
    pub(super) fn price_of(&self, state: StateId) -> f64 {
        let mut ends = 0;
        for edges in [self.heavy.outgoing(state), self.heavy.incoming(state)] {
            let is_open = |edge: &&Edge| self.configs[edge.state.index()].0 >= self.first_new;
            for edge in edges.iter().filter(is_open) {
                let weight = self.heavy.weight(edge.label);
                ends += weight;
                if weight <= LIGHT {
                    break;
                }
            }
        }
        self.price * (self.heavy.weight(self.heavy.self_loop(state)) as f64 + ends as f64 / 2.0)
    }
}
