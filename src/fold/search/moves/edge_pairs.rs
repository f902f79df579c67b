//! The pairs of edges that align moves start from.

use super::Planner;
use crate::fold::search::adjacency::Direction;
use crate::fold::tuning::moves::FORWARD_CHANCE;

/// Two edges by number: the guest is to share with the host.
#[derive(Clone, Copy)]
pub(super) struct EdgePair {
    pub(super) host: u32,
    pub(super) guest: u32,
}

impl Planner<'_> {
    /// Two edges with the same label.
    #[inline]
    pub(super) fn alike_pair(&mut self) -> Option<EdgePair> {
        let guest = self.start;
        let label = self.adjacency.edge(guest).1.label;
        let mut host = self.partners.alike(self.rng, guest, label)?;
        for _ in 0..2 {
            if self.is_good_host(host) {
                break;
            }
            host = self.partners.alike(self.rng, guest, label)?;
        }
        Some(EdgePair { host, guest })
    }

    /// Two edges with a symbol in common.
    #[inline]
    pub(super) fn overlapping_pair(&mut self) -> Option<EdgePair> {
        let guest = self.start;
        let label = self.adjacency.edge(guest).1.label;
        let hosts = [
            self.partners.overlapping(self.rng, label)?,
            self.partners.overlapping(self.rng, label)?,
        ];
        let host = hosts
            .into_iter()
            .max_by_key(|&host| self.overlaps.common(label, self.adjacency.edge(host).1.label))?;
        Some(EdgePair { host, guest })
    }

    /// Two edges that start in one group or end in one.
    #[inline]
    pub(super) fn neighbouring_pair(&mut self) -> Option<EdgePair> {
        let guest = self.start;
        let (source, edge) = self.adjacency.edge(guest);
        let (state, direction) = if self.rng.percent(FORWARD_CHANCE) {
            (source, Direction::Forward)
        } else {
            (edge.state, Direction::Backward)
        };
        let folding = self.folding;
        let members = folding.members(folding.config(state).group);
        for _ in 0..members.len().min(3) {
            let Some(member) = self.rng.pick(members).filter(|&it| it != state) else { continue };
            let edges = self.some_edges(member, direction);
            let matching =
                edges.iter().filter(|other| self.overlaps.common(other.label, edge.label) > 0);
            if let Some(host) = matching.max_by_key(|other| {
                self.rng.below(4) + 4 * usize::from(self.folding.shared(**other) > 0)
            }) {
                return Some(EdgePair { host: host.id, guest });
            }
        }
        None
    }

    /// Whether an edge is shared already or has ends that are free to pair up.
    fn is_good_host(&self, id: u32) -> bool {
        let (source, edge) = self.adjacency.edge(id);
        self.folding.shared(edge) > 0 || self.folding.shared_at(source) == 0
    }
}
