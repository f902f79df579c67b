//! The orders on their way to the writer, and those that wait for another try.

use std::collections::{BTreeMap, VecDeque};
use std::path::{Path, PathBuf};
use std::time::Instant;

use crossbeam::channel::Sender;

use super::event::Letter;

/// No step starts while this many results wait in memory, as they do for a slow or full disk.
const MOST_HELD: usize = 32;

pub(crate) struct Outbox {
    writer: Sender<Letter>,
    queue: VecDeque<Letter>,
    retries: BTreeMap<PathBuf, (Instant, Letter)>,
    /// For each input whose hook runs, the orders that wait for its end.
    paused: BTreeMap<PathBuf, Vec<Letter>>,
    /// Orders that were posted and not yet answered.
    unanswered: usize,
    /// Results in memory, in orders that are unanswered or to be retried.
    held: usize,
}

impl Outbox {
    pub(crate) fn new(writer: Sender<Letter>) -> Self {
        let (queue, retries, paused) = Default::default();
        Self { writer, queue, retries, paused, unanswered: 0, held: 0 }
    }

    pub(super) fn post(&mut self, letter: Letter) {
        self.unanswered += 1;
        self.held += usize::from(letter.order.is_heavy());
        match self.paused.get_mut(&letter.name) {
            Some(waiting) => waiting.push(letter),
            None => self.queue.push_back(letter),
        }
    }

    /// Keeps further orders for `name` from the writer. False if that is so already.
    pub(super) fn pause(&mut self, name: &Path) -> bool {
        !self.paused.contains_key(name) && self.paused.insert(name.to_owned(), Vec::new()).is_none()
    }

    /// Posts `first`, and then what has waited for its input.
    pub(super) fn resume_with(&mut self, first: Letter) {
        let waiting = self.paused.remove(&first.name);
        self.post(first);
        self.queue.extend(waiting.into_iter().flatten());
    }

    pub(super) fn has_paused(&self) -> bool {
        !self.paused.is_empty()
    }

    pub(super) fn answered(&mut self, heavy: bool) {
        self.unanswered -= 1;
        self.held -= usize::from(heavy);
    }

    /// Hands the writer as much as its channel takes.
    pub(super) fn flush(&mut self) {
        while let Some(letter) = self.queue.pop_front() {
            if let Err(refused) = self.writer.try_send(letter) {
                return self.queue.push_front(refused.into_inner());
            }
        }
    }

    pub(super) fn retry_at(&mut self, time: Instant, letter: Letter) {
        self.held += usize::from(letter.order.is_heavy());
        self.retries.insert(letter.name.clone(), (time, letter));
    }

    pub(super) fn take_retry(&mut self, name: &Path) -> Option<Letter> {
        let (_, letter) = self.retries.remove(name)?;
        self.held -= usize::from(letter.order.is_heavy());
        Some(letter)
    }

    pub(super) fn retries_due(&self, now: Instant) -> Vec<PathBuf> {
        let due = self.retries.iter().filter(|(_, (time, _))| *time <= now);
        due.map(|(name, _)| name.clone()).collect()
    }

    /// Whether a result is on its way to the disk.
    pub(super) fn is_saving(&self) -> bool {
        self.held > self.retries.values().filter(|(_, letter)| letter.order.is_heavy()).count()
    }

    pub(super) fn is_full(&self) -> bool {
        self.held >= MOST_HELD
    }

    pub(super) fn is_idle(&self) -> bool {
        self.unanswered == 0
    }
}
