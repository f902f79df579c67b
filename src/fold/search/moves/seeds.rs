//! The pairs of edges that thread moves start from.

use super::Planner;
use crate::fold::search::wiring::Direction;

/// Two edges by number: the guest is to share with the host.
#[derive(Clone, Copy)]
pub(super) struct Seed {
    pub(super) host: u32,
    pub(super) guest: u32,
}

impl Planner<'_> {
    /// Two edges with the same label.
    pub(super) fn alike_seed(&mut self) -> Option<Seed> {
        let guest = self.edge;
        let label = self.wiring.edge(guest).1.label;
        let mut host = self.partners.alike(self.dice, guest, label)?;
        for _ in 0..2 {
            if self.is_inviting(host) {
                break;
            }
            host = self.partners.alike(self.dice, guest, label)?;
        }
        Some(Seed { host, guest })
    }

    /// Two edges with a symbol in common.
    pub(super) fn overlapping_seed(&mut self) -> Option<Seed> {
        let guest = self.edge;
        let label = self.wiring.edge(guest).1.label;
        let hosts = [
            self.partners.overlapping(self.dice, label)?,
            self.partners.overlapping(self.dice, label)?,
        ];
        let host = hosts
            .into_iter()
            .max_by_key(|&host| self.overlaps.common(label, self.wiring.edge(host).1.label))?;
        Some(Seed { host, guest })
    }

    /// Two edges that start in one group or end in one.
    pub(super) fn neighbouring_seed(&mut self) -> Option<Seed> {
        let guest = self.edge;
        let (source, wire) = self.wiring.edge(guest);
        let (state, direction) = if self.dice.percent(30) {
            (source, Direction::Forward)
        } else {
            (wire.state, Direction::Backward)
        };
        let seating = &self.layout.seating;
        let members = seating.members(seating.seat(state).group);
        for _ in 0..members.len().min(3) {
            let mate = self.dice.pick(members).filter(|&mate| mate != state);
            let Some(mate) = mate else { continue };
            let wires = self.dice.window(self.wiring.wires(mate, direction), super::MOST_WIRES);
            self.plan.work += wires.len() as u64;
            let matching =
                wires.iter().filter(|other| self.overlaps.common(other.label, wire.label) > 0);
            if let Some(host) = matching.max_by_key(|other| {
                self.dice.below(4) + 4 * usize::from(self.layout.shared(**other) > 0)
            }) {
                return Some(Seed { host: host.id, guest });
            }
        }
        None
    }

    /// Whether an edge is shared already or has ends that are free to pair up.
    fn is_inviting(&self, edge: u32) -> bool {
        let (source, wire) = self.wiring.edge(edge);
        self.layout.shared(wire) > 0 || self.layout.hold(source) == 0
    }
}
