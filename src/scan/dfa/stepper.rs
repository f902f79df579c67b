//! Advances every live configuration by one symbol, a state's whole mask of values at a time.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::machine::Machine;
use crate::automata::{Config, Operation, StateId, Tag, Value};

/// One bit for each live register value.
type Mask = u32;
const WIDTH: Value = Mask::BITS as Value;

/// The live values of one lane. A lane is a state with 32 of the register's values. Lane `s` has
/// state `s` with the lowest; those for higher values are made when they are first needed.
#[derive(Clone, Copy)]
pub(super) struct Live {
    pub(super) lane: u32,
    pub(super) mask: Mask,
}

#[derive(Clone, Copy, Default)]
struct Lane {
    /// The values that are live after the step under way.
    next: Mask,
    /// The values that have a tag.
    tagged: Mask,
    /// Where its row of `cells` starts, or 0 before it has one.
    row: u32,
}

/// A transition on masks. `*/*` tests for every value and sets none.
#[derive(Clone, Copy)]
struct Move {
    test: Mask,
    set: Mask,
    target: u32,
}

/// Ends a list of moves.
const END: Move = Move { test: 0, set: 0, target: 0 };

#[derive(Clone)]
pub(super) struct Stepper {
    machine: Arc<Machine>,
    lanes: Vec<Lane>,
    /// The lowest configuration of each lane past the states' own, and the reverse.
    high_lanes: Vec<Config>,
    high_ids: FxHashMap<Config, u32>,
    /// For a lane and a byte class, where its list in `moves` starts, or 0 before it is needed.
    cells: Vec<u32>,
    moves: Vec<Move>,
    /// The bytes that `cells` and `moves` may take before they are dropped.
    memory: usize,
    /// The lanes whose `next` is not empty.
    reached: Vec<u32>,
}

impl Stepper {
    pub(super) fn new(machine: Arc<Machine>, memory: usize) -> Self {
        let lowest = |state| Config { state: StateId::new(state), value: 0 };
        Self {
            lanes: (0..machine.edges.len())
                .map(|state| new_lane(&machine, lowest(state)))
                .collect(),
            high_lanes: Vec::new(),
            high_ids: FxHashMap::default(),
            cells: vec![0],
            moves: vec![END; 2],
            memory,
            reached: Vec::new(),
            machine,
        }
    }

    pub(super) fn class_count(&self) -> usize {
        self.machine.class_symbols.len()
    }

    pub(super) fn start(&mut self) {
        self.clear();
        for &config in &Arc::clone(&self.machine).initial {
            let lane = self.lane_of(config);
            self.reach(lane, 1 << (config.value % WIDTH));
        }
    }

    /// Makes these states live, with the register's value 0.
    pub(super) fn jump_to(&mut self, states: &[StateId]) {
        self.clear();
        states.iter().for_each(|state| self.reach(state.0, 1));
    }

    pub(super) fn step_class(&mut self, from: &[Live], class: u8) {
        self.clear();
        for live in from {
            let row = self.lanes[live.lane as usize].row as usize;
            let list = match if row == 0 { 0 } else { self.cells[row + usize::from(class)] } {
                0 => self.fill_cell(live.lane, class),
                list => list,
            };
            self.follow(list, live.mask);
        }
    }

    /// Symbols that are not bytes can be very many, so their moves are not kept.
    pub(super) fn step_symbol(&mut self, from: &[Live], symbol: Option<u32>) {
        self.clear();
        for live in from {
            let kept = self.moves.len();
            let list = self.list_moves(live.lane, symbol);
            self.follow(list, live.mask);
            self.moves.truncate(kept);
        }
    }

    /// What the last step reached, in no particular order.
    pub(super) fn reached(&self) -> impl ExactSizeIterator<Item = Live> {
        self.reached.iter().map(|&lane| Live { lane, mask: self.lanes[lane as usize].next })
    }

    pub(super) fn reached_exactly(&self, set: &[Live]) -> bool {
        set.len() == self.reached.len()
            && set.iter().all(|live| self.lanes[live.lane as usize].next == live.mask)
    }

    /// Adds the tags of what the last step reached.
    pub(super) fn collect_tags(&self, tags: &mut Vec<Tag>) {
        for live in self.reached().filter(|it| it.mask & self.lanes[it.lane as usize].tagged != 0) {
            let lowest = self.lowest(live.lane);
            let all = self.machine.tags[lowest.state.index()].iter();
            tags.extend(all.filter(|tag| bit(lowest, tag.0) & live.mask != 0).map(|tag| tag.1));
        }
    }

    fn clear(&mut self) {
        self.reached.drain(..).for_each(|lane| self.lanes[lane as usize].next = 0);
    }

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
    fn reach(&mut self, lane: u32, mask: Mask) {
        let next = &mut self.lanes[lane as usize].next;
        if *next == 0 {
            self.reached.push(lane);
        }
        *next |= mask;
    }

    #[cold]
    fn fill_cell(&mut self, lane: u32, class: u8) -> u32 {
        if size_of_val(&self.cells[..]) + size_of_val(&self.moves[..]) > self.memory {
            self.lanes.iter_mut().for_each(|lane| lane.row = 0);
            self.cells.truncate(1);
            self.moves.truncate(2);
        }
        if self.lanes[lane as usize].row == 0 {
            self.lanes[lane as usize].row = self.cells.len() as u32;
            self.cells.resize(self.cells.len() + self.class_count(), 0);
        }
        let list = self.list_moves(lane, self.machine.class_symbols[usize::from(class)]);
        self.cells[self.lanes[lane as usize].row as usize + usize::from(class)] = list;
        list
    }

    /// Appends the moves of a lane on a symbol and gives their place. The empty list is at 1.
    fn list_moves(&mut self, lane: u32, symbol: Option<u32>) -> u32 {
        let (machine, lowest, start) =
            (Arc::clone(&self.machine), self.lowest(lane), self.moves.len());
        let edges = machine.edges[lowest.state.index()].iter();
        for edge in edges.filter(|it| symbol.is_some_and(|s| machine.labels[it.label].contains(s)))
        {
            let (test, set, value) = match edge.operation {
                Operation::Keep => (Mask::MAX, 0, lowest.value),
                Operation::Switch { test, set } => (bit(lowest, test), 1 << (set % WIDTH), set),
            };
            if test != 0 {
                let target = self.lane_of(Config { state: edge.target, value });
                self.moves.push(Move { test, set, target });
            }
        }
        if self.moves.len() == start {
            return 1;
        }
        self.moves.push(END);
        start as u32
    }

    fn lane_of(&mut self, Config { state, value }: Config) -> u32 {
        if value < WIDTH {
            return state.0;
        }
        let lowest = Config { state, value: value - value % WIDTH };
        *self.high_ids.entry(lowest).or_insert_with(|| {
            self.high_lanes.push(lowest);
            self.lanes.push(new_lane(&self.machine, lowest));
            self.lanes.len() as u32 - 1
        })
    }

    fn lowest(&self, lane: u32) -> Config {
        let high = (lane as usize).checked_sub(self.machine.edges.len());
        high.map_or(Config { state: StateId(lane), value: 0 }, |at| self.high_lanes[at])
    }
}

fn new_lane(machine: &Machine, lowest: Config) -> Lane {
    let tags = machine.tags[lowest.state.index()].iter();
    Lane { tagged: tags.fold(0, |mask, tag| mask | bit(lowest, tag.0)), ..Lane::default() }
}

/// The bit of `value` in the lane that starts at `lowest`, or 0 if it lies in another.
fn bit(lowest: Config, value: Value) -> Mask {
    Mask::from(value / WIDTH == lowest.value / WIDTH) << (value % WIDTH)
}
