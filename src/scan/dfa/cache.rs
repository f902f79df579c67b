//! The sets of live masks met so far, and which byte class leads from one to another. It holds a
//! bounded amount, and starts afresh when it is full.

use rustc_hash::FxHashMap;

use super::stepper::{Live, Stepper};
use crate::automata::Tag;

/// Where a set's row starts in the table. A row has a cell for each class, then the set's number.
#[derive(Clone, Copy)]
pub(super) struct SetId(u32);

/// In a cell: the target reports a match, so [`Cache::run`] stops short of it.
const REPORTS: u32 = 1 << 31;
const UNKNOWN: u32 = u32::MAX;

#[derive(Clone)]
pub(super) struct Cache {
    class_count: usize,
    memory: usize,
    table: Vec<u32>,
    /// Set `n` has `live[ends[n].0..ends[n + 1].0]` and `tags[ends[n].1..ends[n + 1].1]`.
    ends: Vec<(usize, usize)>,
    live: Vec<Live>,
    tags: Vec<Tag>,
    by_hash: FxHashMap<u64, SetId>,
}

impl Cache {
    pub(super) fn new(stepper: &mut Stepper, memory: usize) -> Self {
        let (table, live, tags, by_hash) = Default::default();
        let class_count = stepper.class_count();
        let mut cache =
            Self { class_count, memory, table, ends: vec![(0, 0)], live, tags, by_hash };
        stepper.start();
        cache.intern(stepper);
        cache
    }

    /// The initial set, which is never dropped.
    pub(super) fn start(&self) -> SetId {
        SetId(0)
    }

    /// Follows known cells for as long as there is nothing to report, and gives the input left.
    pub(super) fn run<'a>(
        &self,
        mut set: SetId,
        input: &'a [u8],
        class_of: &[u8; 256],
    ) -> (SetId, &'a [u8]) {
        for (at, &byte) in input.iter().enumerate() {
            let cell = self.table[set.0 as usize + usize::from(class_of[usize::from(byte)])];
            if cell >= REPORTS {
                return (set, &input[at..]);
            }
            set = SetId(cell);
        }
        (set, &[])
    }

    pub(super) fn known(&self, from: SetId, class: u8) -> Option<SetId> {
        let cell = self.table[from.0 as usize + usize::from(class)];
        (cell != UNKNOWN).then_some(SetId(cell & !REPORTS))
    }

    pub(super) fn after_class(&mut self, from: SetId, class: u8, stepper: &mut Stepper) -> SetId {
        let cell = from.0 as usize + usize::from(class);
        stepper.step_class(self.live(from), class);
        let emptied = self.make_room();
        let set = self.intern(stepper);
        if !emptied {
            let reports = self.tags(set).iter().any(|tag| matches!(tag, Tag::Match(_)));
            self.table[cell] = if reports { set.0 | REPORTS } else { set.0 };
        }
        set
    }

    pub(super) fn after_symbol(
        &mut self,
        from: SetId,
        symbol: Option<u32>,
        stepper: &mut Stepper,
    ) -> SetId {
        stepper.step_symbol(self.live(from), symbol);
        self.after_jump(stepper)
    }

    /// The set that the stepper has reached by a step that is not to be remembered.
    pub(super) fn after_jump(&mut self, stepper: &Stepper) -> SetId {
        self.make_room();
        self.intern(stepper)
    }

    pub(super) fn table_bytes(&self) -> usize {
        size_of_val(&self.table[..])
    }

    pub(super) fn tags(&self, set: SetId) -> &[Tag] {
        let number = self.number(set);
        &self.tags[self.ends[number].1..self.ends[number + 1].1]
    }

    pub(super) fn live(&self, set: SetId) -> &[Live] {
        let number = self.number(set);
        &self.live[self.ends[number].0..self.ends[number + 1].0]
    }

    fn number(&self, set: SetId) -> usize {
        self.table[set.0 as usize + self.class_count] as usize
    }

    /// The id of the set that the stepper has just reached.
    fn intern(&mut self, stepper: &Stepper) -> SetId {
        // A sum does not depend on the order, which spares sorting the set.
        let hash = stepper.reached().map(mix).fold(0, u64::wrapping_add);
        if let Some(&known) = self.by_hash.get(&hash)
            && stepper.reached_exactly(self.live(known))
        {
            return known;
        }
        let set = SetId(self.table.len() as u32);
        self.table.resize(self.table.len() + self.class_count, UNKNOWN);
        self.table.push(self.ends.len() as u32 - 1);
        self.live.extend(stepper.reached());
        stepper.collect_tags(&mut self.tags);
        self.ends.push((self.live.len(), self.tags.len()));
        self.by_hash.insert(hash, set);
        set
    }

    /// Drops all but the initial set if the cache is full, and tells whether it did.
    fn make_room(&mut self) -> bool {
        let lists = size_of_val(&self.live[..]) + size_of_val(&self.tags[..]);
        let index = size_of_val(&self.ends[..]) + self.by_hash.len() * size_of::<(u64, SetId)>();
        let full = size_of_val(&self.table[..]) + lists + index > self.memory;
        if full {
            self.table.truncate(self.class_count + 1);
            self.table[..self.class_count].fill(UNKNOWN);
            self.ends.truncate(2);
            self.live.truncate(self.ends[1].0);
            self.tags.truncate(self.ends[1].1);
            self.by_hash.clear();
        }
        full
    }
}

fn mix(live: Live) -> u64 {
    let word = u64::from(live.lane) << 32 | u64::from(live.mask);
    let product = u128::from(word) * 0x9e37_79b9_7f4a_7c15;
    (product as u64 ^ (product >> 64) as u64).rotate_left(live.lane)
}
