//! Keeps the account of a run's stages.

use std::time::Instant;

use crate::{Size, Stage};

pub(super) struct Ledger {
    pub(super) stages: Vec<Stage>,
    last_entry: Instant,
}

impl Ledger {
    pub(super) fn new() -> Self {
        Self { stages: Vec::new(), last_entry: Instant::now() }
    }

    /// Books the time since the last entry to the stage `name`, which left the automaton at `size`.
    /// A stage that runs again adds to its time.
    pub(super) fn enter(&mut self, name: &str, size: Size) {
        let now = Instant::now();
        let seconds = (now - std::mem::replace(&mut self.last_entry, now)).as_secs_f64();
        let Size { states, transitions, edges, register_symbols } = size;
        tracing::debug!(states, transitions, edges, register_symbols, seconds, "{name} done");
        let stage =
            Stage { name: name.into(), states, transitions, edges, register_symbols, seconds };
        match self.stages.iter_mut().find(|earlier| earlier.name == name) {
            Some(earlier) => *earlier = Stage { seconds: earlier.seconds + seconds, ..stage },
            None => self.stages.push(stage),
        }
    }
}
