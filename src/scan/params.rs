//! The sizes that the parts of the scanner agree on, and the thresholds that tests vary to force
//! each method on small automata. Any other threshold is a constant beside its one use.

use fearless_simd::Level;

/// The most bytes in a block. A bit for each of them fills 64 machine words, and one more machine
/// word can tell which of those are in use.
pub(super) const BLOCK_BYTES: usize = 64 * 64;
/// The size of the buffer that holds a block. It has room for the bytes that the prefilter reads
/// after the block, and for a whole vector to be loaded from any of them.
pub(super) const BUFFER_BYTES: usize = BLOCK_BYTES + 128;

#[derive(Clone, Copy, Debug)]
pub(super) struct Params {
    /// An SRA is expanded for the block engine if that gives at most this many states, or at most
    /// `max_growth` times as many as it has.
    pub(super) max_expanded: usize,
    pub(super) max_growth: usize,
    /// With fewer literals than this there is no prefilter, since testing each of them is faster.
    pub(super) min_literals: usize,
    /// The most bit streams, of 544 bytes each, that the block engine's worklist may hold.
    pub(super) max_bit_streams: u16,
    /// The bytes that the lazy DFA may fill.
    pub(super) dfa_memory: usize,
    /// The lazy DFA is tried once it has this many estimated cycles to spend.
    pub(super) min_dfa_credit: usize,
    /// The vector instructions to use.
    pub(super) level: Level,
}

impl Default for Params {
    fn default() -> Self {
        Self {
            max_expanded: 1 << 19,
            max_growth: 32,
            min_literals: 40,
            max_bit_streams: 32_000,
            dfa_memory: 12 << 20,
            min_dfa_credit: 100_000,
            level: Level::new(),
        }
    }
}
