//! Which step runs next. Touches neither the disk nor the clock.
//!
//! A step does not wait for steps of a lower priority. A first result therefore starts at once beside
//! long full runs, which share the cores for a moment and lose nothing. Only memory is shared by all:
//! a step that does not fit beside those that run waits for them, and no later one overtakes it.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// When all places are taken, this many more steps may start if each is on an input at most
/// a `MUCH_SMALLER`th the size of any that is running.
const SPARE_PLACES: usize = 2;
const MUCH_SMALLER: u64 = 4;

/// How urgent a step is, the most urgent first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Priority {
    /// The input has no result yet.
    First,
    /// It has a draft, or a full result of another edition.
    Full,
    /// It has its full result.
    Refine,
}

/// A step that wants to run.
pub(super) struct Waiting {
    pub(super) name: PathBuf,
    /// That of its input.
    pub(super) size: u64,
    /// The bytes that it is expected to need.
    pub(super) memory: u64,
}

#[derive(Default)]
struct Queue {
    by_age: BTreeMap<u64, Waiting>,
    by_size: BTreeSet<(u64, u64)>,
}

struct Running {
    priority: Priority,
    size: u64,
    memory: u64,
    cancel: Arc<AtomicBool>,
}

impl Running {
    fn is_wanted(&self) -> bool {
        !self.cancel.load(Ordering::Relaxed)
    }
}

/// Leave to run a step.
pub(super) struct Start {
    pub(super) id: u64,
    pub(super) name: PathBuf,
    pub(super) threads: usize,
    pub(super) cancel: Arc<AtomicBool>,
}

/// The steps that wait and that run, each known by an id.
pub(crate) struct Schedule {
    places: usize,
    max_memory: u64,
    queues: [Queue; 3],
    /// Includes cancelled steps, until their workers return.
    running: BTreeMap<u64, Running>,
    last_id: u64,
}

impl Schedule {
    pub(crate) fn new(places: usize, max_memory: u64) -> Self {
        Self {
            places,
            max_memory,
            queues: Default::default(),
            running: BTreeMap::new(),
            last_id: 0,
        }
    }

    /// Enough workers for every priority at once, so that none waits for a cancelled step to return.
    pub(crate) fn workers(&self) -> usize {
        3 * self.places + 2 * SPARE_PLACES
    }

    pub(super) fn push(&mut self, priority: Priority, step: Waiting) -> u64 {
        self.last_id += 1;
        let queue = &mut self.queues[priority as usize];
        queue.by_size.insert((step.size, self.last_id));
        queue.by_age.insert(self.last_id, step);
        self.last_id
    }

    /// Drops a step that waits, or cancels one that runs.
    pub(super) fn withdraw(&mut self, id: u64) {
        for queue in &mut self.queues {
            queue.remove(id);
        }
        if let Some(running) = self.running.get(&id) {
            running.cancel.store(true, Ordering::Relaxed);
        }
    }

    pub(super) fn withdraw_all(&mut self) {
        self.queues = Default::default();
        self.cancel_from(Priority::First);
    }

    pub(super) fn finish(&mut self, id: u64) {
        self.running.remove(&id);
    }

    /// The next step that may start. Any other than a refinement cancels all refinements.
    pub(super) fn start(&mut self) -> Option<Start> {
        if self.running.len() >= self.workers() {
            return None;
        }
        let priorities = [Priority::First, Priority::Full, Priority::Refine];
        let (priority, id) =
            priorities.into_iter().find_map(|priority| Some((priority, self.choose(priority)?)))?;
        let rivals = self.ahead_of(priority).count() + self.queues[priority as usize].by_age.len();
        if priority != Priority::Refine {
            self.cancel_from(Priority::Refine);
        }
        if !self.has_room_for(self.queues[priority as usize].by_age.get(&id)?.memory) {
            return None;
        }
        let Waiting { name, size, memory } = self.queues[priority as usize].remove(id)?;
        let cancel = Arc::<AtomicBool>::default();
        self.running.insert(id, Running { priority, size, memory, cancel: Arc::clone(&cancel) });
        Some(Start { id, name, threads: self.places.div_ceil(rivals), cancel })
    }

    pub(super) fn is_running(&self, id: u64) -> bool {
        self.running.contains_key(&id)
    }

    pub(super) fn is_idle(&self) -> bool {
        self.running.is_empty() && self.queues.iter().all(|queue| queue.by_age.is_empty())
    }

    /// Whether an input waits for its first result.
    pub(super) fn has_first_steps(&self) -> bool {
        !self.queues[Priority::First as usize].by_age.is_empty()
            || self.ahead_of(Priority::First).next().is_some()
    }

    /// A cancelled step holds its memory until it returns.
    fn has_room_for(&self, memory: u64) -> bool {
        let needs = self.running.values().map(|running| running.memory);
        self.running.is_empty() || needs.fold(memory, u64::saturating_add) <= self.max_memory
    }

    /// The oldest step gets a free place and the smallest a spare one, so neither starves.
    fn choose(&self, priority: Priority) -> Option<u64> {
        let queue = &self.queues[priority as usize];
        let (&oldest, &(size, smallest)) = (queue.by_age.keys().next()?, queue.by_size.first()?);
        let taken = self.ahead_of(priority).count();
        if priority == Priority::Refine {
            let is_calm = self.ahead_of(Priority::First).next().is_none();
            return (is_calm && taken < self.places).then_some(oldest);
        }
        if taken < self.places {
            return Some(oldest);
        }
        let is_small = self.ahead_of(priority).all(|running| size < running.size / MUCH_SMALLER);
        (is_small && taken < self.places + SPARE_PLACES).then_some(smallest)
    }

    /// The running steps that are at least as urgent as `priority`.
    fn ahead_of(&self, priority: Priority) -> impl Iterator<Item = &Running> {
        self.running
            .values()
            .filter(move |running| running.priority <= priority && running.is_wanted())
    }

    fn cancel_from(&self, priority: Priority) {
        for running in self.running.values().filter(|running| running.priority >= priority) {
            running.cancel.store(true, Ordering::Relaxed);
        }
    }
}

impl Queue {
    fn remove(&mut self, id: u64) -> Option<Waiting> {
        let waiting = self.by_age.remove(&id)?;
        self.by_size.remove(&(waiting.size, id));
        Some(waiting)
    }
}
