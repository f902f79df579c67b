//! Lets a search that was broken off go on where it stood.
//!
//! Every run is deterministic, so recalling its outcome gives the bytes of an unbroken search.

use rustc_hash::FxHashSet;

use super::SearchParams;
use crate::fold::{Folding, Task};

/// A store for the finished runs of one reduction, of one input under one set of options.
pub(crate) trait Journal: Sync {
    fn recall(&self, key: u64) -> Option<Vec<u8>>;
    fn record(&self, key: u64, bytes: &[u8]);
}

/// The outcome of the run with this `number` in this `round`: from the journal, or else from `run`.
pub(super) fn recall_or(
    params: SearchParams,
    task: Task,
    (round, number): (u64, usize),
    run: impl FnOnce() -> Folding,
) -> Folding {
    let Some(journal) = params.journal else { return run() };
    let name = [params.seed, params.effort.to_bits(), round, number as u64];
    let hash = blake3::hash(name.map(u64::to_le_bytes).as_flattened());
    let key = u64::from_le_bytes(std::array::from_fn(|at| hash.as_bytes()[at]));
    journal.recall(key).and_then(|bytes| decode(task, &bytes)).unwrap_or_else(|| {
        let folding = run();
        if !task.cancel.is_cancelled() {
            journal.record(key, &encode(&folding));
        }
        folding
    })
}

/// For each state, four bytes of group and one of value.
fn encode(folding: &Folding) -> Vec<u8> {
    let configs = folding.configs().iter();
    configs.flat_map(|it| it.state.0.to_le_bytes().into_iter().chain([it.value as u8])).collect()
}

/// `None` unless the bytes are a folding for `task`.
fn decode(task: Task, bytes: &[u8]) -> Option<Folding> {
    let (states, (records, rest)) = (task.nfa.state_count(), bytes.as_chunks::<5>());
    let config =
        |&[a, b, c, d, value]: &[u8; 5]| (u32::from_le_bytes([a, b, c, d]) as usize, value.into());
    let mut seen = FxHashSet::default();
    let is_valid = records.len() == states
        && rest.is_empty()
        && records.iter().map(config).all(|it| it.0 < states && seen.insert(it));
    is_valid
        .then(|| Folding::new(records.iter().map(config).map(Some)))
        .filter(|folding| folding.fits(task.width))
}
