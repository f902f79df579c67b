//! The block engine, which scans up to 4,096 bytes at once.
//!
//! The usual simulation of an NFA takes one byte at a time, and advances all live states. This
//! engine takes one state at a time, and advances it at all positions of the block. The positions
//! at which a state is live are a *bit stream*, with one bit for each. A state is live at position
//! `p` if it can be reached by the bytes before `p`, so that byte `p` is the next that it reads.
//!
//! # Example
//!
//! The [layout](super::layout) of `/ab+c/` has three endpoints. State 0 loops on any byte, and has
//! the path `ab` to state 1. That loops on `b`, and has the path `c` to state 2, which is a match.
//!
//! ```text
//! position            0 1 2 3 4 5 6 7
//! byte                x a b b c a b x
//!
//! state 0 is live     1 1 1 1 1 1 1 1     its loop takes every byte
//! `a` is here         . 1 . . . 1 . .
//! `b` is 1 later      . 1 1 . . 1 . .     the bit stream of `b`, shifted by one
//! `ab` starts         . 1 . . . 1 . .     the AND of those three lines
//! state 1 is entered  . . . 1 . . . 1     shifted by the length of the path
//! state 1 is live     . . . 1 1 . . 1     its loop on `b`, which takes one addition
//! `c` is here         . . . . 1 . . .
//! state 2 is entered  . . . . . 1 . .     a hit, which is certain after 5 bytes
//! ```
//!
//! Each line takes a few instructions for every 64 positions, or fewer with vectors. Only state 0
//! is live after the last byte. Had the block ended after 6 bytes, the state inside `ab` would have
//! been live too.
//!
//! # The steps of a block
//!
//! 1. The states that the last block left live go on from position 0.
//! 2. Paths are followed up to the endpoints that are [queued](super::layout::Endpoint::is_queued),
//!    and the `worklist` collects the positions at which those are entered. `parallel` follows a
//!    path from all positions of a bit stream, and `walk` from a single one.
//! 3. The lowest state is taken from the worklist. Its loop or ladder adds positions, and its paths
//!    are followed as in step 2. This repeats until the worklist is empty.
//! 4. The `outcome` has gathered the matches, and the states that are live at the end of the block.
//!    These become the stream's new hits and its live states.
//!
//! # Invariants
//!
//! - A state's bit stream only holds positions before the end of the block. Whatever reaches the
//!   end goes to the outcome instead, as a live state, and the next block goes on from it.
//! - A test of a byte outside the block passes. If the byte came earlier, it has been tested. If it
//!   comes later, the block that holds it will test it.
//! - A match is recorded when a path enters its state. So a state that is live at position 0 has
//!   been recorded before, and a loop or ladder, which changes no tag, records nothing.
//! - Endpoints are numbered in topological order. So a state that is not on a cycle has all its
//!   positions when it is taken from the worklist. One on a cycle returns there whenever it is
//!   entered again, but only goes on from new positions, so the work comes to an end.
//! - The list of live states may lack a state that could not add a hit: one that leads only to
//!   rules that have matched, one on a path that the rest of the input is known to fail or to be
//!   too short for, or a rung whose ladder is live at an earlier rung too.
//! - The stream is only changed in step 4. If the worklist overflows, the stream is left as it was.
//! - The engine keeps nothing between blocks that the result of the next block depends on.

mod bit_stream;
mod class_bits;
mod filter;
mod input;
mod nibbles;
mod outcome;
mod parallel;
mod useful;
mod walk;
mod worklist;

use std::sync::Arc;

use fearless_simd::dispatch;

pub(super) use worklist::Overflow;

use super::hits::Hits;
use super::layout::{Layout, Repetition};
use super::params::Params;
use super::work;
use crate::automata::{StateId, Tag};
use bit_stream::BitStream;
use input::Block;
use outcome::Outcome;
use parallel::PathSearch;
use useful::UsefulStates;
use worklist::Worklist;

#[derive(Clone)]
pub(super) struct BlockEngine {
    layout: Arc<Layout>,
    progress: Progress,
    search: PathSearch,
    /// The positions of the state whose paths are being followed.
    positions: Box<BitStream>,
    /// Those of them that are candidates of the prefilter.
    candidates: Box<BitStream>,
}

/// The parts that following a path reads and changes, whichever method follows it.
#[derive(Clone)]
struct Progress {
    block: Block,
    useful: UsefulStates,
    worklist: Worklist,
    outcome: Outcome,
}

impl BlockEngine {
    pub(super) fn new(layout: Arc<Layout>, params: &Params) -> Self {
        Self {
            progress: Progress {
                block: Block::new(&layout, params.level),
                useful: UsefulStates::new(&layout),
                worklist: Worklist::new(layout.endpoints.len(), params.max_bit_streams),
                outcome: Outcome::new(&layout),
            },
            search: PathSearch::new(),
            positions: Box::new(BitStream::EMPTY),
            candidates: Box::new(BitStream::EMPTY),
            layout,
        }
    }

    pub(super) fn initial(&self) -> &[StateId] {
        &self.layout.initial
    }

    pub(super) fn tags(&self, states: &[StateId]) -> impl Iterator<Item = &Tag> {
        let endpoints = states.iter().filter(|state| state.index() < self.layout.endpoints.len());
        endpoints.flat_map(|state| &self.layout.tags[state.index()])
    }

    /// Scans one block from the start of `input`, which must not be empty, and updates `live` and
    /// `hits`. `is_last` promises that the stream ends with `input`. Returns the estimated cycles.
    pub(super) fn scan(
        &mut self,
        input: &[u8],
        is_last: bool,
        live: &mut Vec<StateId>,
        hits: &mut Hits,
    ) -> Result<usize, Overflow> {
        self.progress.block.load(input, is_last);
        self.progress.useful.update(&self.layout, hits.matched());
        self.progress.outcome.clear();

        self.resume(live);
        dispatch!(self.progress.block.level, _ => {
            walk::run(&self.layout, &mut self.progress);
            while let Some(state) = self.progress.worklist.pop(&mut self.positions) {
                self.apply_repetition(state);
                if !self.positions.is_empty() {
                    self.leave(state);
                }
            }
        });

        self.progress.worklist.finish()?;
        self.progress.outcome.commit(&self.layout, live, hits);
        Ok(self.progress.block.work)
    }

    /// Goes on from the states that are live at the start of the block. This may leave walks to do.
    fn resume(&mut self, live: &[StateId]) {
        self.positions.fill(self.progress.block.len);
        for &state in live {
            let Self { layout, progress, .. } = self;
            match layout.endpoints.get(state.index()).and_then(|it| it.repetition) {
                Some(Repetition::Loop(_)) if !progress.useful.contains(state) => {}
                // The loop takes the whole block, so the state has all positions and is not queued.
                Some(Repetition::Loop(class)) if progress.block.is_all_in(layout, class) => {
                    progress.outcome.keep(state);
                    self.leave(state);
                }
                _ => walk::resume(layout, progress, state),
            }
        }
    }

    /// Turns `self.positions` from those at which `state` is entered into those at which it is
    /// live, leaving out the ones from which its paths have been followed already.
    #[inline(always)]
    fn apply_repetition(&mut self, state: StateId) {
        let Self { layout, positions, progress: Progress { block, worklist, outcome, .. }, .. } =
            self;
        let endpoint = layout.endpoint(state);
        match endpoint.repetition {
            None => {}
            Some(Repetition::Loop(class)) => {
                if endpoint.is_cyclic {
                    positions.subtract(worklist.followed(state));
                }
                if block.class_bits(layout, class).apply_repeat(positions, None) {
                    outcome.keep(state);
                }
            }
            Some(Repetition::Ladder { class, len, .. }) => {
                let (end, class) = (block.len, block.class_bits(layout, class));
                // Only the last entry matters for the next block. An earlier one has fewer rungs
                // left, and so can reach nothing that the last cannot.
                if let Some(last) = positions.last()
                    && end - last <= len as usize
                    && class.next_mismatch(last) >= end
                {
                    let next_rung = |rung, _| match layout.endpoint(rung).repetition {
                        Some(Repetition::Ladder { next, .. }) => next,
                        _ => rung,
                    };
                    outcome.keep((last..end).fold(state, next_rung));
                }
                class.apply_repeat(positions, Some(len as usize));
            }
        }
        block.work += work::DEQUEUE.of(positions.words_in_use());
        if endpoint.is_cyclic {
            let followed = worklist.followed(state);
            positions.subtract(followed);
            followed.unite(positions);
            block.work += work::SKIP_FOLLOWED_POSITIONS;
        }
    }

    /// Follows the paths of `state` from `self.positions`, or if they are prefiltered, only from
    /// the candidates among those.
    fn leave(&mut self, state: StateId) {
        let Self { layout, progress, search, positions, candidates } = self;
        progress.block.work += work::LEAVE_STATE;
        let uses_prefilter = match (&layout.prefilter, layout.endpoint(state).dot_star) {
            (Some(prefilter), Some(dot_star)) => {
                progress.block.select_candidates(prefilter, dot_star, positions, candidates)
            }
            _ => false,
        };
        if !candidates.is_empty() {
            search.follow(layout, progress, state, candidates, false);
            candidates.clear();
        }
        search.follow(layout, progress, state, positions, uses_prefilter);
    }
}
