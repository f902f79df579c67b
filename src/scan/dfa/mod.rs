//! The lazy DFA: runs an SRA byte by byte without expanding it.
//!
//! `stepper` advances a mask of live register values for each state, and `cache` remembers the sets
//! of masks that it has seen, so that input of a familiar kind costs one table look-up a byte.

mod cache;
mod machine;
mod stepper;

use std::sync::Arc;

use super::hits::Hits;
use crate::automata::{Sra, StateId, Tag};
use cache::{Cache, SetId};
use machine::Machine;
use stepper::Stepper;

#[derive(Clone)]
pub(super) struct LazyDfa {
    machine: Arc<Machine>,
    stepper: Stepper,
    cache: Cache,
    current: SetId,
}

impl LazyDfa {
    /// `symbols` has the symbol of each byte, and `memory` bounds the bytes of what is remembered.
    pub(super) fn new(sra: &Sra, symbols: &[Option<u32>; 256], memory: usize) -> Self {
        let machine = Arc::new(Machine::new(sra, symbols));
        let mut stepper = Stepper::new(Arc::clone(&machine), memory / 2);
        let cache = Cache::new(&mut stepper, memory / 2);
        Self { machine, stepper, current: cache.start(), cache }
    }

    pub(super) fn reset(&mut self) {
        self.current = self.cache.start();
    }

    /// The tags of the live states.
    pub(super) fn tags(&self) -> &[Tag] {
        self.cache.tags(self.current)
    }

    /// The live states, if the register is idle.
    pub(super) fn live(&self) -> impl Iterator<Item = StateId> {
        self.cache.live(self.current).iter().map(|live| StateId(live.lane))
    }

    /// Goes on from these states, and gives the estimated cycles.
    pub(super) fn set_live(&mut self, states: &[StateId]) -> usize {
        self.stepper.jump_to(states);
        self.current = self.cache.after_jump(&self.stepper);
        self.miss_cost()
    }

    /// The estimated cycles for a byte whose transition is known. A large table leaves the caches.
    pub(super) fn hit_cost(&self) -> usize {
        7 + (self.cache.table_bytes() >> 18).min(12)
    }

    /// Reads `input` until it ends or the steps that take more than a look-up have cost `budget`
    /// estimated cycles. Gives how many bytes were read, and that cost.
    pub(super) fn run(&mut self, input: &[u8], budget: usize, hits: &mut Hits) -> (usize, usize) {
        let (mut rest, mut work) = (input, 0);
        while work <= budget {
            (self.current, rest) = self.cache.run(self.current, rest, &self.machine.class_of);
            let Some((&byte, after)) = rest.split_first() else { break };
            let class = self.machine.class_of[usize::from(byte)];
            if let Some(next) = self.cache.known(self.current, class) {
                self.current = next;
            } else {
                self.current = self.cache.after_class(self.current, class, &mut self.stepper);
                work += self.miss_cost();
            }
            let tags = self.cache.tags(self.current);
            hits.add_matches(tags);
            work += 50 + 3 * tags.len();
            rest = after;
        }
        (input.len() - rest.len(), work)
    }

    /// Reads a symbol that no byte stands for, or an unknown one.
    pub(super) fn step(&mut self, symbol: Option<u32>, hits: &mut Hits) {
        self.current = self.cache.after_symbol(self.current, symbol, &mut self.stepper);
        hits.add_matches(self.tags());
    }

    fn miss_cost(&self) -> usize {
        300 + 3 * self.stepper.class_count() + 40 * self.cache.live(self.current).len()
    }
}
