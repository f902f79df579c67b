//! Groups the free neighbours of a group's members, so that the edges to them can be shared.

use super::{Grower, Preference};
use crate::automata::{Edge, LabelId, StateId};
use crate::fold::tuning::wide::LIGHT;

/// Four labels of a predecessor: those of its edge to the member, its self-loop, and two more heavy
/// edges. What all members of a new group have in common here is likely to be shared.
type Profile = [LabelId; 4];

/// The edge that a new group starts from, seen from the member `from`.
#[derive(Clone, Copy)]
struct Lead {
    from: StateId,
    edge: Edge,
    is_first: bool,
}

impl Grower<'_> {
    /// Sorts the free predecessors of a branch's members into groups, each for one label.
    pub(super) fn grow_backward(&mut self, branch: usize) {
        let (heavy, members) = (self.heavy, self.groups[self.branches[branch].group].clone());
        // A group with fewer members than this cannot save its price.
        let break_even =
            self.overlaps.cost_when_shared(self.task.width) as f64 / (1.0 - self.price);
        let fewest = (break_even as usize + 1).min(self.task.width);
        for at in members.start..(members.end + 1).saturating_sub(fewest) {
            let from = self.members[at];
            for (position, &edge) in heavy.incoming(from).iter().enumerate() {
                if !self.is_free(edge.state) {
                    continue;
                }
                let (first, lead) =
                    (self.members.len(), Lead { from, edge, is_first: position == 0 });
                self.place(edge.state, self.value(from));
                let mut common = self.profile(edge, from);
                for later in at + 1..members.end {
                    let (member, size) = (self.members[later], self.members.len() - first);
                    if size + members.end - later < fewest {
                        break;
                    }
                    if let Some(own) =
                        self.best_match(heavy.incoming(member), member, lead, common[0])
                        && let Some(narrowed) =
                            self.admit(common, size as i64, self.profile(own, member))
                    {
                        common = narrowed;
                        self.place(own.state, self.value(member));
                    }
                }
                self.close_group(first, fewest, branch);
            }
        }
    }

    /// Groups the free successors that all of a branch's members have on one label.
    pub(super) fn grow_forward(&mut self, branch: usize) {
        let (heavy, members) = (self.heavy, self.groups[self.branches[branch].group].clone());
        let from = self.members[members.start];
        for (position, &edge) in heavy.outgoing(from).iter().enumerate() {
            if !self.is_free(edge.state) {
                continue;
            }
            let (first, lead) = (self.members.len(), Lead { from, edge, is_first: position == 0 });
            self.place(edge.state, self.value(from));
            let mut label = edge.label;
            for later in members.start + 1..members.end {
                let member = self.members[later];
                let Some(own) = self.best_match(heavy.outgoing(member), member, lead, label) else {
                    break;
                };
                label = self.overlaps.shareable(label, own.label);
                self.place(own.state, self.value(member));
            }
            self.close_group(first, members.len(), branch);
        }
    }

    /// Of the `edges` of `member` to free states, the one most like `lead`, narrowed to `label`.
    #[inline]
    fn best_match(
        &mut self,
        edges: &[Edge],
        member: StateId,
        lead: Lead,
        label: LabelId,
    ) -> Option<Edge> {
        if let &[only] = edges {
            return (self.overlaps.common(label, only.label) > 0 && self.is_free(only.state))
                .then_some(only);
        }
        let neighbourhood = |state: StateId| self.neighbourhoods[state.index()];
        let mut best = ((0, [false; 3]), None);
        for (position, &edge) in edges.iter().enumerate() {
            let common = self.overlaps.common(label, edge.label);
            if common == 0 || !self.is_free(edge.state) {
                continue;
            }
            let ties = [
                self.preference == Preference::AlongRepeats && lead.is_first && position == 0,
                neighbourhood(edge.state) == neighbourhood(lead.edge.state),
                // Like patterns are compiled alike, so counterparts lie at the same distance.
                edge.state.0.wrapping_sub(member.0) == lead.edge.state.0.wrapping_sub(lead.from.0),
            ];
            if (common, ties) > best.0 {
                best = ((common, ties), Some(edge));
            }
        }
        best.1
    }

    /// The profile of the source of `edge`, which leads to `member`.
    #[inline]
    fn profile(&self, edge: Edge, member: StateId) -> Profile {
        let others = self.heavy.outgoing(edge.state).iter().take(3);
        let others = others.filter(|it| it.state != member && self.heavy.weight(it.label) > LIGHT);
        let mut labels = others.map(|other| other.label);
        let mut next = || labels.next().unwrap_or(self.overlaps.empty());
        [edge.label, self.heavy.self_loop(edge.state), next(), next()]
    }

    /// What `size` states whose profiles have `common` in common would have in common with one
    /// more, if it pays to take that one in.
    #[inline]
    fn admit(&mut self, common: Profile, size: i64, own: Profile) -> Option<Profile> {
        if own == common {
            return Some(common);
        }
        let narrowed = std::array::from_fn(|at| self.overlaps.shareable(common[at], own[at]));
        let [before, after, own] = [common, narrowed, own]
            .map(|labels| labels.iter().map(|&label| self.overlaps.weight(label)).sum::<i64>());
        let gain = self.overlaps.saving(after, size + 1) - self.overlaps.saving(before, size);
        (gain as f64 > self.price / 2.0 * own.max(before) as f64).then_some(narrowed)
    }
}
