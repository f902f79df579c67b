//! What each piece of work costs the two engines, in estimated processor cycles.
//!
//! The estimates let the scanner choose between methods without reading a clock. A wrong estimate
//! can make a scan slower, but cannot change its hits.

/// Work with a fixed part, and a part for each item. Unless a comment names other items, they are
/// the machine words that are visited in a bit stream.
pub(super) struct Linear {
    fixed: usize,
    each: usize,
}

impl Linear {
    #[inline(always)]
    pub(super) fn of(self, items: usize) -> usize {
        self.fixed + self.each * items
    }
}

// The block engine as a whole.
pub(super) const START_BLOCK: usize = 200;
pub(super) const TRANSPOSE: Linear = Linear { fixed: 800, each: 20 };
pub(super) const MAKE_CLASS_BITS: Linear = Linear { fixed: 40, each: 1 };
pub(super) const ENQUEUE: usize = 60;
pub(super) const DEQUEUE: Linear = Linear { fixed: 60, each: 4 };
pub(super) const SKIP_FOLLOWED_POSITIONS: usize = 40;
pub(super) const LEAVE_STATE: usize = 30;

// Following paths from one position at a time.
pub(super) const WALK_FROM_STATE: usize = 40;
pub(super) const WALK_PATH: usize = 20;

/// A guess at a whole walk from an endpoint. The more bytes its paths start with, the more of those
/// paths the walk will enter.
#[inline(always)]
pub(super) fn typical_walk(first_class_sizes: u32) -> u32 {
    40 + first_class_sizes / 4
}

// Following paths from all positions at once.
pub(super) const FILTER_BY_PATH: usize = 30;
pub(super) const DENSE_TEST: usize = 100;
pub(super) const SPARSE_TEST: Linear = Linear { fixed: 15, each: 4 };
pub(super) const TEST_ONE_POSITION: usize = 30;
/// A guess at all of these together for one path, made before its tests are applied.
pub(super) const TYPICAL_FILTERING: Linear = Linear { fixed: 40, each: 12 };

// The prefilter's stages, for each item that has passed the stage before.
pub(super) const FIRST_BLOOM_FILTER: usize = 2;
pub(super) const SECOND_BLOOM_FILTER: usize = 12;
pub(super) const LOOK_UP_LITERAL: usize = 40;
pub(super) const LIST_LITERAL_USE: usize = 15;
pub(super) const LIST_CANDIDATE: usize = 5;

// The lazy DFA.
/// The items are the minterms, which each have a transition.
pub(super) const ADD_DFA_STATE: Linear = Linear { fixed: 300, each: 3 };
pub(super) const REACH_SLOT: usize = 40;
/// The items are the tags.
pub(super) const CHECK_TAGS: Linear = Linear { fixed: 50, each: 3 };

/// Following a known transition gets slower as the table outgrows the processor's caches.
pub(super) fn dfa_lookup(table_bytes: usize) -> usize {
    7 + (table_bytes >> 18).min(12)
}
