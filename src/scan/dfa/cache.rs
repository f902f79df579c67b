//! The states of the DFA that have been met so far, and the transitions between them. When the
//! cache is full, it forgets everything but the initial state.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::stepper::{LiveSlot, Stepper, ValueMask};
use crate::automata::{StateId, Tag};

/// A state of the DFA, given as the index at which its row starts in [`Cache::table`]. It is only
/// valid until the cache is emptied.
#[derive(Clone, Copy)]
pub(super) struct SetId(u32);

impl SetId {
    /// The initial state, which stays valid.
    pub(super) const INITIAL: Self = Self(0);
}

/// This bit is set in a transition whose target has a [`Tag::Match`].
const REPORTS: u32 = 1 << 31;
/// A transition that has not been computed. It has the bit `REPORTS` too, so one test finds both.
const UNKNOWN: u32 = u32::MAX;

/// A state of the DFA as a stream keeps it between feeds. It lists the live configurations, so it
/// does not depend on any cache. Streams that pause in the same state share the list.
#[derive(Clone)]
pub(crate) struct Snapshot {
    pub(super) masks: Arc<[ValueMask]>,
    /// Where the state was in the cache that made the snapshot.
    set: SetId,
}

impl Snapshot {
    /// The live states, without their register values.
    pub(crate) fn states(&self) -> impl Iterator<Item = StateId> {
        self.masks.iter().map(|mask| mask.lowest.state)
    }
}

#[derive(Clone)]
struct CachedSet {
    /// Its parts of [`Cache::live`] and [`Cache::tags`].
    live: Range<u32>,
    tags: Range<u32>,
    /// The list for its snapshots, which is made when a stream first pauses here.
    masks: Option<Arc<[ValueMask]>>,
}

#[derive(Clone, Default)]
pub(super) struct Cache {
    minterm_count: usize,
    max_bytes: usize,
    /// A row for each set: its transition on each minterm, and then its index in `sets`.
    table: Vec<u32>,
    sets: Vec<CachedSet>,
    live: Vec<LiveSlot>,
    tags: Vec<Tag>,
    by_hash: FxHashMap<u64, SetId>,
    snapshot_bytes: usize,
}

impl Cache {
    /// The set that `stepper` has reached becomes the initial state.
    pub(super) fn new(stepper: &Stepper, max_bytes: usize) -> Self {
        let mut cache =
            Self { minterm_count: stepper.minterm_count(), max_bytes, ..Self::default() };
        cache.intern(stepper);
        cache
    }

    /// Follows transitions up to the first that is unknown or leads to a match. Returns the state
    /// before that transition, and the input that is left.
    pub(super) fn run<'a>(
        &self,
        mut set: SetId,
        input: &'a [u8],
        minterm_of: &[u8; 256],
    ) -> (SetId, &'a [u8]) {
        for (at, &byte) in input.iter().enumerate() {
            let next = self.table[set.0 as usize + usize::from(minterm_of[usize::from(byte)])];
            if next >= REPORTS {
                return (set, &input[at..]);
            }
            set = SetId(next);
        }
        (set, &[])
    }

    pub(super) fn transition(&self, from: SetId, minterm: u8) -> Option<SetId> {
        let next = self.table[from.0 as usize + usize::from(minterm)];
        (next != UNKNOWN).then_some(SetId(next & !REPORTS))
    }

    /// Adds the set that `stepper` has reached, and the transition to it.
    pub(super) fn add_transition(&mut self, from: SetId, minterm: u8, stepper: &Stepper) -> SetId {
        let is_from_forgotten = self.is_full();
        let set = self.add_set(stepper);
        if !is_from_forgotten {
            let reports = self.tags(set).iter().any(|tag| matches!(tag, Tag::Match(_)));
            self.table[from.0 as usize + usize::from(minterm)] =
                if reports { set.0 | REPORTS } else { set.0 };
        }
        set
    }

    /// Adds the set that `stepper` has reached. A full cache is emptied first.
    pub(super) fn add_set(&mut self, stepper: &Stepper) -> SetId {
        if self.is_full() {
            self.table.truncate(self.minterm_count + 1);
            self.table[..self.minterm_count].fill(UNKNOWN);
            self.sets.truncate(1);
            self.live.truncate(self.sets[0].live.len());
            self.tags.truncate(self.sets[0].tags.len());
            self.by_hash.clear();
            self.snapshot_bytes = 0;
        }
        self.intern(stepper)
    }

    #[inline]
    pub(super) fn snapshot(&mut self, set: SetId, stepper: &Stepper) -> Snapshot {
        let index = self.index(set);
        if let Some(masks) = self.sets[index].masks.clone() {
            return Snapshot { masks, set };
        }
        let masks: Arc<[_]> = self.live(set).iter().map(|&it| stepper.value_mask(it)).collect();
        if !self.is_full() {
            self.snapshot_bytes += size_of_val(&masks[..]);
            self.sets[index].masks = Some(Arc::clone(&masks));
        }
        Snapshot { masks, set }
    }

    /// The state of a snapshot, if this cache still has it in the same place. After the cache has
    /// been emptied, another set may be there, but that one does not share the snapshot's list.
    #[inline]
    pub(super) fn find(&self, snapshot: &Snapshot) -> Option<SetId> {
        let &index = self.table.get(snapshot.set.0 as usize + self.minterm_count)?;
        let masks = self.sets[index as usize].masks.as_ref()?;
        Arc::ptr_eq(masks, &snapshot.masks).then_some(snapshot.set)
    }

    pub(super) fn table_bytes(&self) -> usize {
        size_of_val(&self.table[..])
    }

    pub(super) fn tags(&self, set: SetId) -> &[Tag] {
        let range = &self.sets[self.index(set)].tags;
        &self.tags[range.start as usize..range.end as usize]
    }

    pub(super) fn live(&self, set: SetId) -> &[LiveSlot] {
        let range = &self.sets[self.index(set)].live;
        &self.live[range.start as usize..range.end as usize]
    }

    fn index(&self, set: SetId) -> usize {
        self.table[set.0 as usize + self.minterm_count] as usize
    }

    fn intern(&mut self, stepper: &Stepper) -> SetId {
        // A sum does not depend on the order of its terms, so the set need not be sorted.
        let hash = stepper.reached().map(hash_slot).fold(0, u64::wrapping_add);
        if let Some(&known) = self.by_hash.get(&hash)
            && stepper.reached_exactly(self.live(known))
        {
            return known;
        }
        let set = SetId(self.table.len() as u32);
        self.table.resize(self.table.len() + self.minterm_count, UNKNOWN);
        self.table.push(self.sets.len() as u32);
        let (first_live, first_tag) = (self.live.len() as u32, self.tags.len() as u32);
        self.live.extend(stepper.reached());
        stepper.collect_tags(&mut self.tags);
        self.sets.push(CachedSet {
            live: first_live..self.live.len() as u32,
            tags: first_tag..self.tags.len() as u32,
            masks: None,
        });
        self.by_hash.insert(hash, set);
        set
    }

    fn is_full(&self) -> bool {
        let lists = size_of_val(&self.live[..]) + size_of_val(&self.tags[..]) + self.snapshot_bytes;
        let index = size_of_val(&self.sets[..]) + self.by_hash.len() * size_of::<(u64, SetId)>();
        self.table_bytes() + lists + index > self.max_bytes
    }
}

fn hash_slot(live: LiveSlot) -> u64 {
    let packed = u64::from(live.slot) << 32 | u64::from(live.mask);
    let product = u128::from(packed) * 0x9e37_79b9_7f4a_7c15;
    (product as u64 ^ (product >> 64) as u64).rotate_left(live.slot)
}
