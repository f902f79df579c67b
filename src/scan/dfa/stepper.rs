//! Computes the set of live configurations that follows another set on one symbol.
//!
//! The register values with which a state is live are held as a mask of 32 bits, so that an edge
//! handles all of them at once. Suppose that a state is live with the values 1 and 3, which is the
//! mask `0b1010`. An edge `*/*` passes that mask on to its target. An edge `3/0` finds bit 3 set,
//! and gives its target the mask `0b1`.
//!
//! A register can have more than 32 values, so a state may need several masks. Each mask is kept in
//! a numbered *slot*. Slot `s` is for state `s` with the values 0 to 31. Slots for higher values
//! get the following numbers, in the order in which they are first needed.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::tables::DfaTables;
use crate::automata::{Config, Operation, StateId, Tag, Value};
use crate::scan::work;

type Mask = u32;
const VALUES_PER_SLOT: Value = Mask::BITS as Value;

/// The live values of a slot.
#[derive(Clone, Copy)]
pub(super) struct LiveSlot {
    pub(super) slot: u32,
    pub(super) mask: Mask,
}

/// A [`LiveSlot`] that names its state and values in place of the slot. It can pass from one thread
/// to another, whose stepper may have numbered the slots for higher values differently.
#[derive(Clone, Copy)]
pub(super) struct ValueMask {
    /// The configuration that bit 0 of the mask stands for.
    pub(super) lowest: Config,
    mask: Mask,
}

impl ValueMask {
    pub(super) fn single(Config { state, value }: Config) -> Self {
        let bit = value % VALUES_PER_SLOT;
        Self { lowest: Config { state, value: value - bit }, mask: 1 << bit }
    }
}

#[derive(Clone, Copy, Default)]
struct Slot {
    /// The values that the last step has reached.
    reached: Mask,
    /// The values that have a tag.
    tagged: Mask,
    /// Where the slot's row starts in [`Stepper::lists`], or [`NOT_LISTED`].
    row: u32,
}

/// An edge as it acts on masks. If a value in `test` is live, the values in `set` become live in
/// the slot `target`. If `set` is 0, as for `*/*`, the live values are passed on instead.
#[derive(Clone, Copy)]
struct Move {
    test: Mask,
    set: Mask,
    target: u32,
}

const END_OF_LIST: Move = Move { test: 0, set: 0, target: 0 };
/// No row and no list starts at index 0, so it stands for one that has not been made yet.
const NOT_LISTED: u32 = 0;
/// All empty lists of moves share this index. The other lists come after it.
const EMPTY_LIST: u32 = 1;

#[derive(Clone)]
pub(super) struct Stepper {
    tables: Arc<DfaTables>,
    slots: Vec<Slot>,
    /// The slots whose mask `reached` is not 0.
    reached: Vec<u32>,
    /// The lowest configuration of each slot for values above 31, and the slot for each of those.
    high_configs: Vec<Config>,
    high_slots: FxHashMap<Config, u32>,
    /// A row for each slot that has been live. For each minterm, it tells where the slot's list of
    /// moves starts in `moves`. Both are filled on demand, and emptied when they exceed
    /// `max_bytes`.
    lists: Vec<u32>,
    moves: Vec<Move>,
    max_bytes: usize,
}

impl Stepper {
    pub(super) fn new(tables: Arc<DfaTables>, max_bytes: usize) -> Self {
        let states = (0..tables.edges.len()).map(StateId::new);
        Self {
            slots: states.map(|state| new_slot(&tables, Config { state, value: 0 })).collect(),
            reached: Vec::new(),
            high_configs: Vec::new(),
            high_slots: FxHashMap::default(),
            lists: vec![NOT_LISTED],
            moves: vec![END_OF_LIST; EMPTY_LIST as usize + 1],
            max_bytes,
            tables,
        }
    }

    pub(super) fn minterm_count(&self) -> usize {
        self.tables.minterm_symbols.len()
    }

    /// Makes exactly these configurations live, as if a step had reached them.
    pub(super) fn jump_to(&mut self, live: impl Iterator<Item = ValueMask>) {
        self.clear();
        for ValueMask { lowest, mask } in live {
            let slot = self.slot_of(lowest);
            self.reach(slot, mask);
        }
    }

    pub(super) fn step_minterm(&mut self, from: &[LiveSlot], minterm: u8) {
        self.clear();
        for live in from {
            let mut list = match self.slots[live.slot as usize].row {
                NOT_LISTED => NOT_LISTED,
                row => self.lists[row as usize + usize::from(minterm)],
            };
            if list == NOT_LISTED {
                list = self.remember_moves(live.slot, minterm);
            }
            self.follow(list, live.mask);
        }
    }

    /// There can be billions of symbols that are not bytes, so their moves are not remembered.
    pub(super) fn step_symbol(&mut self, from: &[LiveSlot], symbol: Option<u32>) {
        self.clear();
        for live in from {
            let remembered = self.moves.len();
            let list = self.list_moves(live.slot, symbol);
            self.follow(list, live.mask);
            self.moves.truncate(remembered);
        }
    }

    /// What the last step has reached, in no particular order.
    pub(super) fn reached(&self) -> impl ExactSizeIterator<Item = LiveSlot> {
        self.reached.iter().map(|&slot| LiveSlot { slot, mask: self.slots[slot as usize].reached })
    }

    pub(super) fn reached_exactly(&self, set: &[LiveSlot]) -> bool {
        set.len() == self.reached.len()
            && set.iter().all(|live| self.slots[live.slot as usize].reached == live.mask)
    }

    /// Appends the tags of the configurations that the last step has reached.
    pub(super) fn collect_tags(&self, tags: &mut Vec<Tag>) {
        for live in self.reached().filter(|it| it.mask & self.slots[it.slot as usize].tagged != 0) {
            let lowest = self.lowest(live.slot);
            let all = self.tables.tags[lowest.state.index()].iter();
            tags.extend(all.filter(|tag| bit(lowest, tag.0) & live.mask != 0).map(|tag| tag.1));
        }
    }

    /// The work of the last step, and of adding its result to the cache.
    pub(super) fn work(&self) -> usize {
        work::ADD_DFA_STATE.of(self.minterm_count()) + work::REACH_SLOT * self.reached.len()
    }

    pub(super) fn value_mask(&self, live: LiveSlot) -> ValueMask {
        ValueMask { lowest: self.lowest(live.slot), mask: live.mask }
    }

    fn clear(&mut self) {
        self.reached.drain(..).for_each(|slot| self.slots[slot as usize].reached = 0);
    }

    /// Applies a list of moves to the live values in `mask`.
    #[inline]
    fn follow(&mut self, list: u32, mask: Mask) {
        let mut at = list as usize;
        while let Move { test: test @ 1.., set, target } = self.moves[at] {
            if mask & test != 0 {
                self.reach(target, if set == 0 { mask } else { set });
            }
            at += 1;
        }
    }

    #[inline]
    fn reach(&mut self, slot: u32, mask: Mask) {
        let reached = &mut self.slots[slot as usize].reached;
        if *reached == 0 {
            self.reached.push(slot);
        }
        *reached |= mask;
    }

    /// Lists the moves of a slot on a minterm, and enters that list in the slot's row.
    #[cold]
    fn remember_moves(&mut self, slot: u32, minterm: u8) -> u32 {
        if size_of_val(&self.lists[..]) + size_of_val(&self.moves[..]) > self.max_bytes {
            self.slots.iter_mut().for_each(|slot| slot.row = NOT_LISTED);
            self.lists.truncate(1);
            self.moves.truncate(EMPTY_LIST as usize + 1);
        }
        if self.slots[slot as usize].row == NOT_LISTED {
            self.slots[slot as usize].row = self.lists.len() as u32;
            self.lists.resize(self.lists.len() + self.minterm_count(), NOT_LISTED);
        }
        let list = self.list_moves(slot, self.tables.minterm_symbols[usize::from(minterm)]);
        self.lists[self.slots[slot as usize].row as usize + usize::from(minterm)] = list;
        list
    }

    /// Appends the moves of a slot on a symbol to `self.moves`, and returns where they start.
    fn list_moves(&mut self, slot: u32, symbol: Option<u32>) -> u32 {
        let Some(symbol) = symbol else { return EMPTY_LIST };
        let (tables, lowest) = (Arc::clone(&self.tables), self.lowest(slot));
        let start = self.moves.len();
        let edges = tables.edges[lowest.state.index()].iter();
        for edge in edges.filter(|edge| tables.labels[edge.label].contains(symbol)) {
            let (test, set, value) = match edge.operation {
                Operation::Keep => (Mask::MAX, 0, lowest.value),
                Operation::Switch { test, set } => {
                    (bit(lowest, test), 1 << (set % VALUES_PER_SLOT), set)
                }
            };
            if test != 0 {
                let target = self.slot_of(Config { state: edge.target, value });
                self.moves.push(Move { test, set, target });
            }
        }
        if self.moves.len() == start {
            return EMPTY_LIST;
        }
        self.moves.push(END_OF_LIST);
        start as u32
    }

    fn slot_of(&mut self, config: Config) -> u32 {
        if config.value < VALUES_PER_SLOT {
            return config.state.0;
        }
        let lowest = ValueMask::single(config).lowest;
        *self.high_slots.entry(lowest).or_insert_with(|| {
            self.high_configs.push(lowest);
            self.slots.push(new_slot(&self.tables, lowest));
            self.slots.len() as u32 - 1
        })
    }

    /// The configuration that bit 0 of a slot's mask stands for.
    fn lowest(&self, slot: u32) -> Config {
        let high = (slot as usize).checked_sub(self.tables.edges.len());
        high.map_or(Config { state: StateId(slot), value: 0 }, |at| self.high_configs[at])
    }
}

fn new_slot(tables: &DfaTables, lowest: Config) -> Slot {
    let tags = tables.tags[lowest.state.index()].iter();
    Slot { tagged: tags.fold(0, |mask, tag| mask | bit(lowest, tag.0)), ..Slot::default() }
}

/// The bit for `value` in the slot that starts at `lowest`, or 0 if the value is in another slot.
fn bit(lowest: Config, value: Value) -> Mask {
    let is_in_slot = value / VALUES_PER_SLOT == lowest.value / VALUES_PER_SLOT;
    Mask::from(is_in_slot) << (value % VALUES_PER_SLOT)
}
