//! Gives each stretch of the input to the engine that is faster on it.
//!
//! The block engine is steady. The lazy DFA beats it on short feeds and on automata full of cycles,
//! but only while sets of states repeat, and that shows only by trying. So the DFA has an account,
//! in estimated cycles. It is granted a small share of the block engine's work, earns what it saves,
//! pays for its misses, and runs while it can pay. Both engines give the same hits, and the choice
//! never reads a clock.

use super::block::{BLOCK_BYTES, BlockEngine, Overflow};
use super::dfa::LazyDfa;
use super::hits::Hits;
use super::params::Params;

/// The DFA is granted one cycle for this many of the block engine.
const GRANT_DIVISOR: usize = 64;
/// The most that the DFA can save up, and so lose when the input turns against it.
const MAX_CREDIT: usize = 1 << 24;
/// The block engine's speed is measured anew when the DFA has worked this many times as long as a
/// block would take.
const PROBE_INTERVAL: usize = 256;

#[derive(Clone)]
pub(super) struct Runner {
    dfa: LazyDfa,
    /// None if the automaton is too large to lay out.
    blocks: Option<BlockEngine>,
    /// Which of the two has the live states.
    is_in_dfa: bool,
    credit: usize,
    trial_credit: usize,
    /// The DFA's work since it took over.
    dfa_work: usize,
    /// Moving sums over the last blocks.
    block_work: usize,
    block_bytes: usize,
    /// Their quotient: the estimated cycles for a byte.
    block_rate: usize,
}

impl Runner {
    pub(super) fn new(dfa: LazyDfa, blocks: Option<BlockEngine>, params: &Params) -> Self {
        Self {
            dfa,
            is_in_dfa: blocks.is_none(),
            blocks,
            credit: 0,
            trial_credit: params.trial_credit,
            dfa_work: 0,
            block_work: 0,
            block_bytes: 0,
            block_rate: 0,
        }
    }

    /// Starts on a new input.
    pub(super) fn reset(&mut self, hits: &mut Hits) {
        self.dfa.reset();
        self.blocks.iter_mut().for_each(BlockEngine::reset);
        hits.clear();
        hits.add_matches(self.dfa.tags());
    }

    /// Reads at most a block from the start of `input`, which is not empty, and tells how much.
    /// `is_last` promises that the input ends with `input`.
    pub(super) fn advance(&mut self, input: &[u8], is_last: bool, hits: &mut Hits) -> usize {
        let block = &input[..input.len().min(BLOCK_BYTES)];
        let Some(blocks) = &mut self.blocks else { return self.dfa.run(block, usize::MAX, hits).0 };
        if self.is_in_dfa {
            return self.advance_dfa(block, hits);
        }
        match blocks.run(input, block.len(), is_last, hits) {
            Ok(work) => self.record_block(work, block.len()),
            Err(Overflow) => {
                self.enter_dfa();
                // Counted as slower than the DFA, which then keeps the input for a while.
                let work = self.dfa.run(block, usize::MAX, hits).1;
                self.record_block(2 * work + block.len() * self.dfa.hit_cost(), block.len());
                self.credit += work;
            }
        }
        block.len()
    }

    /// Reads a symbol that no byte stands for, or an unknown one.
    pub(super) fn step(&mut self, symbol: Option<u32>, hits: &mut Hits) {
        self.enter_dfa();
        self.dfa.step(symbol, hits);
    }

    /// Adds the hits that the end of the input brings.
    pub(super) fn end(&self, hits: &mut Hits) {
        match &self.blocks {
            Some(blocks) if !self.is_in_dfa => hits.add_end(blocks.tags()),
            _ => hits.add_end(self.dfa.tags()),
        }
    }

    fn advance_dfa(&mut self, block: &[u8], hits: &mut Hits) -> usize {
        let (read, extra) = self.dfa.run(block, self.credit, hits);
        let (work, rate) = (extra + read * self.dfa.hit_cost(), self.block_rate);
        self.credit = (self.credit + read * rate).saturating_sub(work).min(MAX_CREDIT);
        self.dfa_work += work;
        if self.credit == 0 || self.dfa_work / PROBE_INTERVAL > rate * BLOCK_BYTES {
            self.leave_dfa();
        }
        read
    }

    fn record_block(&mut self, work: usize, bytes: usize) {
        self.block_work = self.block_work - self.block_work / 8 + work;
        self.block_bytes = self.block_bytes - self.block_bytes / 8 + bytes;
        self.block_rate = self.block_work / self.block_bytes;
        self.credit = MAX_CREDIT.min(self.credit + work / GRANT_DIVISOR);
        if self.credit >= self.trial_credit && self.block_rate > self.dfa.hit_cost() * 3 / 2 {
            self.enter_dfa();
        }
    }

    fn enter_dfa(&mut self) {
        if let Some(blocks) = &self.blocks
            && !self.is_in_dfa
        {
            self.credit = self.credit.saturating_sub(self.dfa.set_live(&blocks.live));
            (self.is_in_dfa, self.dfa_work) = (true, 0);
        }
    }

    fn leave_dfa(&mut self) {
        if let Some(blocks) = &mut self.blocks {
            blocks.live.clear();
            blocks.live.extend(self.dfa.live());
            self.is_in_dfa = false;
        }
    }
}
