//! The part of a scanner that belongs to one thread: the working memory of both engines, and the
//! choice between them.

use super::block::{BlockEngine, Overflow};
use super::choice::EngineChoice;
use super::dfa::LazyDfa;
use super::params::{BLOCK_BYTES, Params};
use super::stream::{Live, Stream};
use super::tables::Tables;

/// Each method starts from the stream that it is given, and leaves its result there. What a scratch
/// keeps between calls only makes later calls faster, so any number of streams can take turns on
/// it.
#[derive(Clone)]
pub(super) struct Scratch {
    dfa: LazyDfa,
    blocks: Option<BlockEngine>,
    choice: EngineChoice,
}

impl Scratch {
    pub(super) fn new(tables: &Tables, params: &Params) -> Self {
        Self {
            dfa: LazyDfa::new(tables.dfa.clone(), params.dfa_memory),
            blocks: tables.layout.clone().map(|layout| BlockEngine::new(layout, params)),
            choice: EngineChoice::new(params.min_dfa_credit),
        }
    }

    /// Reads at most a block from the start of `input`, which must not be empty, and returns how
    /// many bytes it has read. `is_last` promises that the stream ends with `input`.
    pub(super) fn advance(&mut self, stream: &mut Stream, input: &[u8], is_last: bool) -> usize {
        let block = &input[..input.len().min(BLOCK_BYTES)];
        let Some(blocks) = &mut self.blocks else {
            return self.run_dfa(stream, block, usize::MAX).0;
        };
        if let Some(budget) = self.choice.dfa_budget() {
            let (read, miss_cycles) = self.run_dfa(stream, block, budget);
            self.choice.record_dfa(miss_cycles + read * self.dfa.lookup_cycles(), read);
            return read;
        }
        let live = stream.live.listed(blocks.initial());
        match blocks.scan(input, is_last, live, &mut stream.hits) {
            Ok(cycles) => self.choice.record_block(cycles, block.len(), self.dfa.lookup_cycles()),
            Err(Overflow) => {
                let (read, miss_cycles) = self.run_dfa(stream, block, usize::MAX);
                self.choice.record_overflow(miss_cycles, read, self.dfa.lookup_cycles());
            }
        }
        block.len()
    }

    /// Reads a symbol that no byte stands for, or with `None` an unknown one. Only the DFA can.
    pub(super) fn step(&mut self, stream: &mut Stream, symbol: Option<u32>) {
        self.choice.prefer_dfa();
        self.load_dfa(&stream.live);
        self.dfa.step(symbol, &mut stream.hits);
        stream.live = Live::Dfa(self.dfa.snapshot());
    }

    /// Adds the hits that depend on the input ending here.
    pub(super) fn end(&mut self, stream: &mut Stream) {
        if let (Live::Listed(states), Some(blocks)) = (&stream.live, &self.blocks) {
            stream.hits.add_end(blocks.tags(states));
        } else {
            self.load_dfa(&stream.live);
            stream.hits.add_end(self.dfa.tags());
        }
    }

    /// Returns how many bytes the DFA has read, and the cycles that it spent on top of look-ups.
    fn run_dfa(&mut self, stream: &mut Stream, input: &[u8], budget: usize) -> (usize, usize) {
        let loading = self.load_dfa(&stream.live);
        let (read, work) = self.dfa.run(input, budget.saturating_sub(loading), &mut stream.hits);
        stream.live = Live::Dfa(self.dfa.snapshot());
        (read, loading + work)
    }

    /// Makes the DFA go on from these live states, and returns the cycles that this has cost.
    #[inline]
    fn load_dfa(&mut self, live: &Live) -> usize {
        match live {
            Live::Initial => self.dfa.restart(),
            Live::Listed(states) => self.dfa.set_live(states),
            Live::Dfa(snapshot) => self.dfa.restore(snapshot),
        }
    }
}
