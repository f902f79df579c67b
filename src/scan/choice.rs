//! Decides which engine reads the next bytes.
//!
//! The block engine has a steady speed. The lazy DFA is faster on short feeds and on automata with
//! many cycles, but only while the same sets of live states keep coming back, and the only way to
//! learn whether they do is to try it. So the DFA has a credit, in estimated processor cycles:
//!
//! - While the block engine runs, a small share of its work is added to the credit.
//! - When the credit is large enough, the DFA takes over. For each byte it earns what the block
//!   engine would have spent, and it pays for its own work.
//! - When the credit is used up, the block engine takes over again.
//!
//! Trying the DFA in vain therefore wastes little more than that small share.

use super::params::BLOCK_BYTES;

/// The DFA's credit grows by one cycle for this many cycles of the block engine.
const GRANT_DIVISOR: usize = 64;
/// The most that the DFA can save up, which is also the most it can waste if the input changes.
const MAX_CREDIT: usize = 1 << 24;
/// Once the DFA has worked as long as this many full blocks would take, the block engine gets one
/// block, so that its speed is measured on current input.
const BLOCKS_BETWEEN_MEASUREMENTS: usize = 256;

#[derive(Clone, Default)]
pub(super) struct EngineChoice {
    prefers_dfa: bool,
    credit: usize,
    min_credit: usize,
    /// The DFA's work since it last took over.
    dfa_cycles: usize,
    /// Sums over the recent blocks. Each new block shrinks the share of the older ones by an
    /// eighth.
    block_cycles: usize,
    block_bytes: usize,
    /// The quotient of those two sums.
    block_cycles_per_byte: usize,
}

impl EngineChoice {
    /// The DFA will be tried whenever its credit reaches `min_credit`.
    pub(super) fn new(min_credit: usize) -> Self {
        Self { min_credit, ..Self::default() }
    }

    /// How many cycles the DFA may spend, or `None` if the block engine should read on.
    pub(super) fn dfa_budget(&self) -> Option<usize> {
        self.prefers_dfa.then_some(self.credit)
    }

    pub(super) fn prefer_dfa(&mut self) {
        if !self.prefers_dfa {
            (self.prefers_dfa, self.dfa_cycles) = (true, 0);
        }
    }

    pub(super) fn record_dfa(&mut self, cycles: usize, bytes: usize) {
        let earned = bytes * self.block_cycles_per_byte;
        self.credit = (self.credit + earned).saturating_sub(cycles).min(MAX_CREDIT);
        self.dfa_cycles += cycles;
        let full_block = self.block_cycles_per_byte * BLOCK_BYTES;
        self.prefers_dfa =
            self.credit > 0 && self.dfa_cycles / BLOCKS_BETWEEN_MEASUREMENTS <= full_block;
    }

    /// `dfa_at_best` is what a byte costs the DFA if its transition is known. The DFA is only tried
    /// if the block engine takes over one and a half times as long.
    pub(super) fn record_block(&mut self, cycles: usize, bytes: usize, dfa_at_best: usize) {
        self.block_cycles = self.block_cycles - self.block_cycles / 8 + cycles;
        self.block_bytes = self.block_bytes - self.block_bytes / 8 + bytes;
        self.block_cycles_per_byte = self.block_cycles / self.block_bytes;
        self.credit = MAX_CREDIT.min(self.credit + cycles / GRANT_DIVISOR);
        if self.credit >= self.min_credit && self.block_cycles_per_byte > dfa_at_best * 3 / 2 {
            self.prefer_dfa();
        }
    }

    /// Records a block that overflowed the block engine, and that the DFA read in its place. The
    /// DFA spent `miss_cycles` on top of its look-ups. The block engine's time is unknown, so it is
    /// charged twice those cycles, which lets the DFA keep the input for a while.
    pub(super) fn record_overflow(&mut self, miss_cycles: usize, bytes: usize, dfa_at_best: usize) {
        self.prefer_dfa();
        self.record_block(2 * miss_cycles + bytes * dfa_at_best, bytes, dfa_at_best);
        self.credit += miss_cycles;
    }
}
