//! The numbers by which simplification trades time for size. None affects correctness.
//!
//! Work is counted, never timed: one unit is about one look at an edge.

/// How far to go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Level {
    /// For the first answer: only passes that cost little beside reading the input.
    Quick,
    Normal,
    Thorough,
}

/// How much the passes may do at one level.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tuning {
    /// The work for one pass in one direction and stage.
    pub(super) work: u64,
    /// What is added to that for each state and edge.
    pub(super) share: u64,
    /// The work for one question of inclusion.
    pub(super) look_ahead: u64,
    /// The most states for which samples are taken, since their table is quadratic.
    pub(super) sampled_states: usize,
    /// How many sample words are taken besides the shortest of each state.
    pub(super) extra_samples: usize,
    /// In a graph with at least this many states and edges (the second number), a pass runs again
    /// only once the cost has fallen by this share (the first) since it last ran.
    pub(super) least_gain: (f64, usize),
}

impl Level {
    pub(super) fn tuning(self) -> Tuning {
        let (work, share, look_ahead, sampled_states, extra_samples, least_gain) = match self {
            Self::Quick => (500_000, 8, 0, 0, 0, (0.01, 0)),
            Self::Normal => (8_000_000, 24, 100_000, 4096, 2048, (0.000_5, 12_000)),
            Self::Thorough => (100_000_000, 256, 1_000_000, 16384, 16384, (0.0, usize::MAX)),
        };
        Tuning { work, share, look_ahead, sampled_states, extra_samples, least_gain }
    }
}

/// Bisimulation takes about n log n steps. This [`Tuning::share`] lets it finish at every level.
pub(super) const BISIMULATION_SHARE: u64 = 256;
/// The most work for one question of simulation.
pub(super) const SIMULATION_WORK: u64 = 100_000;
/// The most states that may together include another. More are slow to find and seldom pay.
pub(super) const MOST_CHOSEN: usize = 16;
/// Factoring pairs each edge into a state with this many of the others.
pub(super) const PARTNERS: usize = 8;
/// Factoring tries to add at most this many states to a pair.
pub(super) const MOST_ADDED: usize = 256;
