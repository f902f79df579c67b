//! Applies moves to a layout at their exact cost, and takes them back.

use super::layout::Layout;
use super::seating::{ALONE, Group, Seat};
use super::wiring::{State, Wire, Wiring};
use crate::automata::Value;
use crate::cost::Cost;
use crate::fold::Folding;
use crate::fold::overlaps::Overlaps;

/// One part of a move. Steps name states, since the groups that a move founds have no number yet.
#[derive(Clone, Copy, Debug)]
pub(super) enum Step {
    /// The state leaves its group.
    Leave(State),
    /// The state starts a group with this value.
    Found(State, Value),
    /// The state joins the group of `host` and evicts whoever holds the value.
    Join { state: State, host: State, value: Value },
}

pub(super) struct Editor<'a> {
    pub(super) wiring: &'a Wiring,
    pub(super) layout: Layout,
    pub(super) overlaps: Overlaps,
    /// Edges looked at so far: the measure of work.
    pub(super) work: u64,
    cost: Cost,
    /// States moved since the last commit, each with the seat that it left.
    moved: Vec<(State, Seat)>,
    /// Groups whose saving may have changed, each with the saving that it had.
    touched: Vec<(Group, i64)>,
    is_touched: Vec<bool>,
    /// States that have lost a shared edge.
    loosened: Vec<State>,
}

impl<'a> Editor<'a> {
    pub(super) fn new(wiring: &'a Wiring, overlaps: Overlaps, cost: Cost, width: usize) -> Self {
        Self {
            wiring,
            layout: Layout::new(wiring, width),
            overlaps,
            work: 0,
            cost,
            moved: Vec::new(),
            touched: Vec::new(),
            is_touched: Vec::new(),
            loosened: Vec::new(),
        }
    }

    /// Seats the states of a fresh layout as in `folding`.
    pub(super) fn load(&mut self, folding: &Folding) {
        let mut steps = Vec::new();
        for group in folding.members().iter().filter(|group| group.len() > 1) {
            let (value, host) = group[0];
            steps.push(Step::Found(host.0, value));
            steps.extend(group[1..].iter().map(|&(value, state)| Step::Join {
                state: state.0,
                host: host.0,
                value,
            }));
        }
        self.attempt(&steps, 0);
    }

    /// Makes the move if it gains at least `least`, and gives the gain.
    pub(super) fn attempt(&mut self, steps: &[Step], least: i64) -> Option<i64> {
        let before = self.layout.total;
        if steps.iter().all(|&step| self.apply(step)) {
            self.recount();
            let gain = self.layout.total - before;
            if gain >= least {
                self.commit();
                return Some(gain);
            }
        }
        self.undo();
        None
    }

    /// Gives `false` if the step's host is in no group.
    fn apply(&mut self, step: Step) -> bool {
        match step {
            Step::Leave(state) => self.unseat(state),
            Step::Found(state, value) => {
                self.unseat(state);
                let group = self.layout.seating.spare_group();
                self.layout.savings.resize(self.layout.seating.group_bound(), 0);
                self.seat(state, Seat { group, value });
            }
            Step::Join { state, host, value } => {
                let group = self.layout.seating.seat(host).group;
                if group == ALONE {
                    return false;
                }
                self.unseat(state);
                let evicted = self.layout.seating.holder(group, value);
                evicted.into_iter().for_each(|evicted| self.unseat(evicted));
                // If that emptied the group, it is the spare one now.
                self.seat(state, Seat { group, value });
            }
        }
        true
    }

    fn seat(&mut self, state: State, seat: Seat) {
        self.layout.seating.sit(state, seat);
        self.moved.push((state, Seat::default()));
        self.touch_around(state, seat);
    }

    fn unseat(&mut self, state: State) {
        let seat = self.layout.seating.seat(state);
        if seat.group != ALONE {
            self.layout.seating.stand(state);
            self.moved.push((state, seat));
            self.touch_around(state, seat);
        }
    }

    /// A seat matters to its group, and to the groups of predecessors with the same value.
    fn touch_around(&mut self, state: State, seat: Seat) {
        self.touch(seat.group);
        let incoming = self.wiring.incoming(state);
        self.work += 4 + incoming.len() as u64;
        for wire in incoming {
            let before = self.layout.seating.seat(wire.state);
            if before.value == seat.value && before.group != ALONE {
                self.touch(before.group);
            }
        }
    }

    fn touch(&mut self, group: Group) {
        if self.is_touched.len() <= group as usize {
            self.is_touched.resize(self.layout.seating.group_bound(), false);
        }
        if !std::mem::replace(&mut self.is_touched[group as usize], true) {
            self.touched.push((group, self.layout.savings[group as usize]));
        }
    }

    fn recount(&mut self) {
        for at in 0..self.touched.len() {
            let group = self.touched[at].0;
            let mut saving = 0;
            self.for_each_shared(group, |_, _, _, saved| saving += saved);
            self.layout.set_saving(group, saving);
        }
    }

    /// Calls `visit` with the target, the weight and the saving of each `*/*` edge out of `group`.
    #[inline]
    fn for_each_shared(&mut self, group: Group, mut visit: impl FnMut(&mut Self, Group, i64, i64)) {
        let wiring = self.wiring;
        let members = self.layout.seating.members(group);
        let &[first, second, ..] = members else { return };
        let lead = if wiring.outgoing(first).len() <= wiring.outgoing(second).len() {
            first
        } else {
            second
        };
        let (size, value) = (members.len(), self.layout.seating.seat(lead).value);
        self.work += 2 + wiring.outgoing(lead).len() as u64;
        for &wire in wiring.outgoing(lead) {
            let target = self.layout.seating.seat(wire.state);
            if target.value == value
                && self.layout.seating.size(target.group) >= size
                && let Some((weight, saving)) = self.sharing(group, lead, wire, target.group)
            {
                visit(self, target.group, weight, saving);
            }
        }
    }

    /// The weight and the saving of the `*/*` edge that would stand for `wire` out of `lead`.
    #[inline]
    fn sharing(
        &mut self,
        group: Group,
        lead: State,
        wire: Wire,
        target: Group,
    ) -> Option<(i64, i64)> {
        let seating = &self.layout.seating;
        let (mut common, mut whole_rows) = (wire.label, 1);
        for &member in seating.members(group).iter().filter(|&&member| member != lead) {
            self.work += 2;
            let follower = seating.holder(target, seating.seat(member).value)?;
            let label = self.wiring.between(member, follower)?.label;
            if label != common {
                let narrowed = self.overlaps.meet(common, label);
                if narrowed == self.overlaps.empty() {
                    return None;
                }
                if narrowed != common {
                    (common, whole_rows) = (narrowed, 0);
                }
            }
            whole_rows += i64::from(label == common);
        }
        let weight = self.overlaps.weight(common);
        let saving = match self.cost {
            Cost::Transitions => weight * (seating.size(group) as i64 - 1),
            Cost::Edges => whole_rows - 1,
        };
        (saving > 0).then_some((weight, saving))
    }

    fn undo(&mut self) {
        for (state, seat) in self.moved.drain(..).rev() {
            match seat.group {
                ALONE => self.layout.seating.stand(state),
                _ => self.layout.seating.sit(state, seat),
            }
        }
        for (group, saving) in self.touched.drain(..) {
            self.is_touched[group as usize] = false;
            self.layout.set_saving(group, saving);
        }
    }

    /// Brings the shared edges up to date, and frees the states that no longer lie on one.
    fn commit(&mut self) {
        while !self.moved.is_empty() {
            while let Some((state, _)) = self.moved.pop() {
                self.loosened.push(state);
                self.unshare(state);
            }
            while let Some((group, _)) = self.touched.pop() {
                self.is_touched[group as usize] = false;
                self.reshare(group);
            }
            while let Some(state) = self.loosened.pop() {
                if self.layout.hold(state) == 0 {
                    self.unseat(state);
                }
            }
            self.recount();
        }
    }

    fn unshare(&mut self, state: State) {
        let outgoing = self.wiring.outgoing(state);
        self.work += 1 + outgoing.len() as u64;
        for &wire in outgoing {
            if self.layout.shared(wire) > 0 {
                self.layout.set_shared(state, wire, 0);
                self.loosened.extend([state, wire.state]);
            }
        }
    }

    fn reshare(&mut self, group: Group) {
        for at in 0..self.layout.seating.size(group) {
            self.unshare(self.layout.seating.members(group)[at]);
        }
        self.for_each_shared(group, |editor, target, weight, _| {
            for at in 0..editor.layout.seating.size(group) {
                let seating = &editor.layout.seating;
                let member = seating.members(group)[at];
                let follower = seating.holder(target, seating.seat(member).value);
                if let Some(wire) =
                    follower.and_then(|follower| editor.wiring.between(member, follower))
                {
                    editor.layout.set_shared(member, wire, weight);
                }
            }
        });
    }
}
