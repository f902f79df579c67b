//! The lazy DFA, which runs an SRA byte by byte without expanding it.
//!
//! A state of the DFA is a set of live configurations, which are pairs of an SRA state and a
//! register value. `stepper` computes the set that follows another, and `cache` remembers the sets
//! and transitions that have been computed. So familiar input costs one look-up for each byte.

mod cache;
mod stepper;
mod tables;

use std::sync::Arc;

pub(super) use cache::Snapshot;
pub(super) use tables::DfaTables;

use super::hits::Hits;
use super::work;
use crate::automata::{Config, StateId, Tag};
use cache::{Cache, SetId};
use stepper::{Stepper, ValueMask};

#[derive(Clone)]
pub(super) struct LazyDfa {
    tables: Arc<DfaTables>,
    stepper: Stepper,
    cache: Cache,
    /// The DFA's state for the stream that it is reading.
    current: SetId,
}

impl LazyDfa {
    /// `memory` bounds the bytes that the stepper and the cache fill together.
    pub(super) fn new(tables: Arc<DfaTables>, memory: usize) -> Self {
        let mut stepper = Stepper::new(Arc::clone(&tables), memory / 2);
        stepper.jump_to(tables.initial.iter().copied().map(ValueMask::single));
        let cache = Cache::new(&stepper, memory / 2);
        Self { tables, stepper, cache, current: SetId::INITIAL }
    }

    /// Goes on from the initial state. Like the next two methods, it returns the estimated cycles.
    pub(super) fn restart(&mut self) -> usize {
        self.current = SetId::INITIAL;
        0
    }

    /// Goes on from these states, with the value 0 in the register.
    pub(super) fn set_live(&mut self, states: &[StateId]) -> usize {
        let configs = states.iter().map(|&state| Config { state, value: 0 });
        self.jump_to(configs.map(ValueMask::single))
    }

    /// Goes on from a snapshot. That takes constant time if the cache still holds its set.
    #[inline]
    pub(super) fn restore(&mut self, snapshot: &Snapshot) -> usize {
        let Some(set) = self.cache.find(snapshot) else {
            return self.jump_to(snapshot.masks.iter().copied());
        };
        self.current = set;
        0
    }

    /// The current set, as a value that stays valid when the cache is emptied.
    #[inline]
    pub(super) fn snapshot(&mut self) -> Snapshot {
        self.cache.snapshot(self.current, &self.stepper)
    }

    /// The tags of the live configurations.
    pub(super) fn tags(&self) -> &[Tag] {
        self.cache.tags(self.current)
    }

    /// The estimated cycles for a byte whose transition is known.
    pub(super) fn lookup_cycles(&self) -> usize {
        work::dfa_lookup(self.cache.table_bytes())
    }

    /// Reads `input` until it ends, or until the work beyond the look-ups exceeds `budget`. Returns
    /// how many bytes it has read, which is at least one, and that work.
    pub(super) fn run(&mut self, input: &[u8], budget: usize, hits: &mut Hits) -> (usize, usize) {
        let (mut rest, mut work, minterm_of) = (input, 0, &self.tables.minterm_of);
        while work <= budget {
            (self.current, rest) = self.cache.run(self.current, rest, minterm_of);
            let Some((&byte, after)) = rest.split_first() else { break };
            // The transition on this byte is not known yet, or leads to a match.
            let minterm = minterm_of[usize::from(byte)];
            if let Some(next) = self.cache.transition(self.current, minterm) {
                self.current = next;
            } else {
                self.stepper.step_minterm(self.cache.live(self.current), minterm);
                self.current = self.cache.add_transition(self.current, minterm, &self.stepper);
                work += self.stepper.work();
            }
            let tags = self.cache.tags(self.current);
            hits.add_matches(tags);
            work += work::CHECK_TAGS.of(tags.len());
            rest = after;
        }
        (input.len() - rest.len(), work)
    }

    /// Reads a symbol that no byte stands for, or with `None` an unknown one.
    pub(super) fn step(&mut self, symbol: Option<u32>, hits: &mut Hits) {
        self.stepper.step_symbol(self.cache.live(self.current), symbol);
        self.current = self.cache.add_set(&self.stepper);
        hits.add_matches(self.tags());
    }

    fn jump_to(&mut self, live: impl Iterator<Item = ValueMask>) -> usize {
        self.stepper.jump_to(live);
        self.current = self.cache.add_set(&self.stepper);
        self.stepper.work()
    }
}
