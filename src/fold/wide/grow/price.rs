//! What a new group saves, and what its states cost.

use super::{FREE, Grower};
use crate::automata::{LabelId, StateId};
use crate::fold::wide::order::LIGHT;

impl Grower<'_> {
    /// For each free state, roughly what an invocation that ends there pays for the edge beyond.
    pub(crate) fn prices_of_ending(&self) -> Vec<f64> {
        let price = |state| {
            let exits = if self.is_free(state) { self.graph.outgoing(state) } else { &[] };
            let exit = exits.iter().find(|edge| self.is_free(edge.state));
            self.price / 2.0 * exit.map_or(0, |edge| self.graph.weight(edge.label)) as f64
        };
        self.task.nfa.states().map(price).collect()
    }

    /// What the `*/*` edges between the newest group and any others save, its self-loop included.
    pub(super) fn saving_of_newest(&mut self) -> f64 {
        let group = self.groups.len() - 1;
        let (graph, members) = (self.graph, self.groups[group].clone());
        let leader = self.members[members.start];
        let loops = self.members[members.clone()].iter().map(|&member| graph.self_loop(member));
        let common = loops.fold(graph.self_loop(leader), |a, b| self.overlaps.shareable(a, b));
        let mut saving = match self.overlaps.weight(common) {
            0 => 0.0,
            weight => self.overlaps.saving(weight, members.len()) as f64,
        };
        for (edges, forward) in [(graph.outgoing(leader), true), (graph.incoming(leader), false)] {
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

    /// Ties the nodes on the cycle that an edge between the newest node and `group` closes.
    fn tie_newest_to(&mut self, group: usize) {
        let Ok(other) = self.nodes.binary_search_by_key(&group, |node| node.group) else { return };
        let mut ends = [self.nodes.len() - 1, other];
        if self.nodes[ends[0]].parent == other {
            return;
        }
        while ends[0] != ends[1] {
            ends.sort_unstable();
            self.nodes[ends[1]].is_tied = true;
            ends[1] = self.nodes[ends[1]].parent;
        }
    }

    fn saving_between(&mut self, source: usize, target: usize, mut label: LabelId) -> Option<f64> {
        let members = &self.members[self.groups[source].clone()];
        for &member in members {
            let wanted = (target as u32, self.value(member));
            let mut edges = self.graph.outgoing(member).iter();
            let edge = edges.find(|edge| self.configs[edge.state.index()] == wanted)?;
            label = self.overlaps.shareable(label, edge.label);
        }
        let weight = Some(self.overlaps.weight(label)).filter(|&weight| weight > 0)?;
        Some(self.overlaps.saving(weight, members.len()) as f64)
    }

    /// Each end of an edge answers for half of it. An edge to another procedure is lost already,
    /// and of a state's light edges hardly more than one can be shared.
    #[inline]
    pub(super) fn price_of(&self, state: StateId) -> f64 {
        let mut ends = 0;
        for edges in [self.graph.outgoing(state), self.graph.incoming(state)] {
            for edge in edges.iter().filter(|it| self.configs[it.state.index()].0 >= self.first_new)
            {
                let weight = self.graph.weight(edge.label);
                ends += weight;
                if weight <= LIGHT {
                    break;
                }
            }
        }
        self.price * (self.graph.weight(self.graph.self_loop(state)) as f64 + ends as f64 / 2.0)
    }
}
