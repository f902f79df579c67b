//! Deciding when a file has been still for long enough. Touches neither the disk nor the clock.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::Stamp;

/// How many times the usual wait it takes to trust a file that is missing, empty or held open.
const MISSING_WAITS: u32 = 2;
const EMPTY_WAITS: u32 = 5;
const OPEN_WAITS: u32 = 30;

/// Why a file is looked at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Cause {
    /// The first scan, which has only the file's own time to go by.
    Start,
    /// A scan, which reports the file only if its stamp has changed.
    Scan,
    /// A scan that reports the file in any case.
    Rescan,
    /// It was renamed into place, so it is whole.
    Renamed,
    /// It was written to, and is open until `Closed`.
    Written,
    Closed,
    /// Anything else.
    Touched,
}

#[derive(Default)]
struct Tracked {
    stamp: Option<Stamp>,
    open: bool,
    /// When to report it, unless it changes again.
    due: Option<Instant>,
}

/// The files that are known, and when each is to be reported.
pub(super) struct Tracker {
    still: Duration,
    empty: Duration,
    files: HashMap<PathBuf, Tracked>,
    agenda: BTreeSet<(Instant, PathBuf)>,
}

impl Tracker {
    /// With `hurry`, an empty file is not given extra time to fill.
    pub(super) fn new(still: Duration, hurry: bool) -> Self {
        let empty = if hurry { still } else { still * EMPTY_WAITS };
        Self { still, empty, files: HashMap::new(), agenda: BTreeSet::new() }
    }

    pub(super) fn observe(
        &mut self,
        name: &Path,
        stamp: Option<Stamp>,
        cause: Cause,
        now: Instant,
    ) {
        let is_new = !self.files.contains_key(name);
        let file = self.files.entry(name.to_owned()).or_default();
        let changed = is_new || file.stamp != stamp;
        let was_open = file.open;
        file.open = match cause {
            Cause::Written => true,
            Cause::Closed | Cause::Renamed => false,
            _ => was_open && stamp.is_some(),
        };
        file.stamp = stamp;
        let wait = match (stamp, cause) {
            (_, Cause::Scan) if !changed => return,
            (_, Cause::Closed) if !changed && !was_open => return,
            (_, Cause::Rescan) if !changed && file.due.is_some() => return,
            (_, Cause::Rescan) if !changed => Duration::ZERO,
            (None, Cause::Start) => Duration::ZERO,
            (None, _) => self.still * MISSING_WAITS,
            (Some(_), _) if file.open => self.still * OPEN_WAITS,
            (Some(stamp), _) if stamp.size == 0 => self.empty,
            (Some(_), Cause::Renamed) => Duration::ZERO,
            (Some(_), _) => self.still,
        };
        let waited = stamp.filter(|_| cause == Cause::Start).map(|stamp| stamp.age());
        let due = now + wait.saturating_sub(waited.unwrap_or_default());
        if let Some(old) = file.due.replace(due) {
            self.agenda.remove(&(old, name.to_owned()));
        }
        self.agenda.insert((due, name.to_owned()));
    }

    /// After lost events, a close may have been among them.
    pub(super) fn assume_closed(&mut self, now: Instant) {
        let open = self.files.iter().filter(|(_, file)| file.open);
        for (name, stamp) in open.map(|(name, file)| (name.clone(), file.stamp)).collect::<Vec<_>>()
        {
            self.observe(&name, stamp, Cause::Closed, now);
        }
    }

    pub(super) fn next_due(&self) -> Option<Instant> {
        self.agenda.first().map(|(due, _)| *due)
    }

    /// A file whose wait is over, with the stamp that it must still have. A missing one is forgotten.
    pub(super) fn pop_due(&mut self, now: Instant) -> Option<(PathBuf, Option<Stamp>)> {
        self.next_due().filter(|due| *due <= now)?;
        let (_, name) = self.agenda.pop_first()?;
        let stamp = self.files.remove(&name)?.stamp;
        if stamp.is_some() {
            self.files.insert(name.clone(), Tracked { stamp, ..Tracked::default() });
        }
        Some((name, stamp))
    }

    pub(super) fn knows(&self, name: &Path) -> bool {
        self.files.contains_key(name)
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &PathBuf> {
        self.files.keys()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The second at which a file is reported after these events, each (second, size, cause).
    fn due_after(events: &[(u64, Option<u64>, Cause)]) -> u64 {
        let (start, mut tracker) = (Instant::now(), Tracker::new(Duration::from_secs(1), false));
        for &(second, size, cause) in events {
            let stamp = size.map(|size| {
                let mut stamp = Stamp::default();
                stamp.size = size;
                stamp
            });
            tracker.observe(Path::new("a"), stamp, cause, start + Duration::from_secs(second));
        }
        (tracker.next_due().unwrap() - start).as_secs()
    }

    #[test]
    fn a_rename_needs_no_wait() {
        assert_eq!(due_after(&[(0, Some(9), Cause::Scan), (0, Some(9), Cause::Renamed)]), 0);
        assert_eq!(due_after(&[(0, Some(9), Cause::Renamed), (0, Some(9), Cause::Closed)]), 0);
    }

    #[test]
    fn only_a_change_restarts_the_wait() {
        assert_eq!(due_after(&[(0, Some(1), Cause::Scan), (7, Some(1), Cause::Rescan)]), 1);
        assert_eq!(due_after(&[(0, Some(1), Cause::Scan), (7, Some(2), Cause::Scan)]), 8);
    }

    #[test]
    fn doubtful_files_wait_longer() {
        assert_eq!(due_after(&[(0, None, Cause::Touched)]), 2);
        assert_eq!(due_after(&[(0, Some(0), Cause::Renamed)]), 5);
        assert_eq!(due_after(&[(0, Some(1), Cause::Written), (1, Some(2), Cause::Scan)]), 31);
        assert_eq!(due_after(&[(0, Some(1), Cause::Written), (3, Some(1), Cause::Closed)]), 4);
    }
}
