//! Who sits where: a folding that can be changed one state at a time.

use super::wiring::State;
use crate::automata::Value;
use crate::fold::Folding;

pub(super) type Group = u32;

/// The group of every state that is in none. It has no members and size 0.
pub(super) const ALONE: Group = 0;
const VACANT: State = State::MAX;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Seat {
    pub(super) group: Group,
    pub(super) value: Value,
}

/// `holders` and `members` have one row of `width` entries for each group.
pub(super) struct Seating {
    width: usize,
    seats: Vec<Seat>,
    sizes: Vec<u16>,
    /// The member with each value.
    holders: Vec<State>,
    /// The members, packed to the front.
    members: Vec<State>,
    /// Empty groups, as a stack: undoing moves in reverse finds the groups they left on top.
    spare: Vec<Group>,
}

impl Seating {
    /// Every state alone.
    pub(super) fn new(states: usize, width: usize) -> Self {
        Self {
            width,
            seats: vec![Seat::default(); states],
            sizes: vec![0],
            holders: vec![VACANT; width],
            members: vec![VACANT; width],
            spare: Vec::new(),
        }
    }

    pub(super) fn to_folding(&self) -> Folding {
        let place =
            |seat: &Seat| (seat.group != ALONE).then_some((seat.group as usize, seat.value));
        Folding::new(self.seats.iter().map(place))
    }

    pub(super) fn width(&self) -> usize {
        self.width
    }

    /// One more than the highest group in use.
    pub(super) fn group_bound(&self) -> usize {
        self.sizes.len()
    }

    #[inline]
    pub(super) fn seat(&self, state: State) -> Seat {
        self.seats[state as usize]
    }

    #[inline]
    pub(super) fn size(&self, group: Group) -> usize {
        usize::from(self.sizes[group as usize])
    }

    #[inline]
    pub(super) fn holder(&self, group: Group, value: Value) -> Option<State> {
        let state = self.holders[group as usize * self.width + usize::from(value)];
        (state != VACANT).then_some(state)
    }

    #[inline]
    pub(super) fn members(&self, group: Group) -> &[State] {
        &self.members[group as usize * self.width..][..self.size(group)]
    }

    /// The empty group that may be filled next.
    pub(super) fn spare_group(&mut self) -> Group {
        if self.spare.is_empty() {
            self.spare.push(self.sizes.len() as Group);
            self.sizes.push(0);
            self.holders.resize(self.sizes.len() * self.width, VACANT);
            self.members.resize(self.sizes.len() * self.width, VACANT);
        }
        self.spare[self.spare.len() - 1]
    }

    /// Seats a state that is alone. The seat is vacant, and in a used group or the spare one.
    #[inline]
    pub(super) fn sit(&mut self, state: State, seat: Seat) {
        let (row, size) = (seat.group as usize * self.width, self.size(seat.group));
        if size == 0 {
            let spare = self.spare.pop();
            debug_assert_eq!(spare, Some(seat.group));
        }
        self.holders[row + usize::from(seat.value)] = state;
        self.members[row + size] = state;
        self.sizes[seat.group as usize] += 1;
        self.seats[state as usize] = seat;
    }

    /// Takes a state out of the group that it is in.
    #[inline]
    pub(super) fn stand(&mut self, state: State) {
        let seat = std::mem::take(&mut self.seats[state as usize]);
        let (row, size) = (seat.group as usize * self.width, self.size(seat.group));
        self.holders[row + usize::from(seat.value)] = VACANT;
        let members = &mut self.members[row..row + size];
        if let Some(at) = members.iter().rposition(|&member| member == state) {
            members[at] = members[size - 1];
        }
        self.sizes[seat.group as usize] -= 1;
        if size == 1 {
            self.spare.push(seat.group);
        }
    }
}
