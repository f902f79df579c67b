//! The bounds and thresholds that tests vary, to force each way of scanning on small automata.

use fearless_simd::Level;

#[derive(Clone, Copy, Debug)]
pub(super) struct Params {
    /// An SRA is expanded if that gives at most this many states, or `max_growth` times its own.
    pub(super) max_expanded: usize,
    pub(super) max_growth: usize,
    /// Fewer literals are found faster by their class streams than by the prefilter.
    pub(super) min_literals: usize,
    /// The most streams, of 544 bytes each, for nodes that wait.
    pub(super) max_streams: u16,
    /// The bytes that the lazy DFA may fill.
    pub(super) dfa_memory: usize,
    /// The lazy DFA gets a trial when it has this many estimated cycles to spend.
    pub(super) trial_credit: usize,
    /// The vector instructions to use.
    pub(super) level: Level,
}

impl Default for Params {
    fn default() -> Self {
        Self {
            max_expanded: 1 << 19,
            max_growth: 32,
            min_literals: 40,
            max_streams: 32_000,
            dfa_memory: 12 << 20,
            trial_credit: 100_000,
            level: Level::new(),
        }
    }
}
