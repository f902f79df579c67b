//! Counts the work of both engines in estimated processor cycles.
//!
//! The estimates let the scanner choose between methods without reading a clock. A wrong estimate
//! can make a scan slower, but cannot change its hits.

/// A piece of work. `words` counts the machine words that are visited in a bit stream.
#[derive(Clone, Copy)]
pub(super) enum Work {
    // The block engine as a whole.
    StartBlock,
    Transpose { words: usize },
    MakeClassBits { words: usize },
    Enqueue,
    Dequeue { words: usize },
    SkipFollowedPositions,
    LeaveState,

    // Following paths from one position at a time.
    WalkFromState,
    WalkPath,

    // Following paths from all positions at once.
    FilterByPath,
    DenseTest,
    SparseTest { words: usize },
    TestOnePosition,

    // What those two methods are expected to cost for one state, to choose between them.
    ExpectedWalk { first_bytes: usize },
    ExpectedFiltering { paths: usize, words: usize },

    // The prefilter. Each stage only sees what has passed the one before.
    FirstBloomFilter { positions: usize },
    SecondBloomFilter { positions: usize },
    LookUpLiterals { positions: usize },
    ListLiteralUses { uses: usize },
    ListCandidates { candidates: usize },

    // The lazy DFA.
    FollowTransition { table_bytes: usize },
    ComputeDfaState { minterms: usize, live: usize },
    CheckTags { tags: usize },
}

impl Work {
    #[inline(always)]
    pub(super) fn cycles(self) -> usize {
        match self {
            Self::StartBlock => 200,
            Self::Transpose { words } => 800 + 20 * words,
            Self::MakeClassBits { words } => 40 + words,
            Self::Enqueue => 60,
            Self::Dequeue { words } => 60 + 4 * words,
            Self::SkipFollowedPositions | Self::WalkFromState => 40,
            Self::LeaveState | Self::FilterByPath | Self::TestOnePosition => 30,
            Self::WalkPath => 20,
            Self::DenseTest => 100,
            Self::SparseTest { words } => 15 + 4 * words,
            Self::ExpectedWalk { first_bytes } => 40 + first_bytes / 4,
            Self::ExpectedFiltering { paths, words } => paths * (40 + 12 * words),
            Self::FirstBloomFilter { positions } => 2 * positions,
            Self::SecondBloomFilter { positions } => 12 * positions,
            Self::LookUpLiterals { positions } => 40 * positions,
            Self::ListLiteralUses { uses } => 15 * uses,
            Self::ListCandidates { candidates } => 5 * candidates,
            // A look-up gets slower as the table outgrows the processor's caches.
            Self::FollowTransition { table_bytes } => 7 + (table_bytes >> 18).min(12),
            Self::ComputeDfaState { minterms, live } => 300 + 3 * minterms + 40 * live,
            Self::CheckTags { tags } => 50 + 3 * tags,
        }
    }
}

#[derive(Clone, Default)]
pub(super) struct Meter {
    cycles: usize,
}

impl Meter {
    #[inline(always)]
    pub(super) fn add(&mut self, work: Work) {
        self.cycles += work.cycles();
    }

    pub(super) fn cycles(&self) -> usize {
        self.cycles
    }
}
