//! The thread that follows the watched folder and reports inputs once they are still.

use std::collections::BTreeSet;
use std::mem::take;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crossbeam::channel::Receiver;
use tracing::{debug, warn};

use super::notifier::Hint;
use super::tracker::{Cause, Tracker};
use super::watches::Watches;
use super::{Hints, Stamp, Tree, hash};
use crate::store::Layout;
use crate::{Digest, Job, Settings};

/// A scan is followed by a pause of this many times its length, so that a large tree costs little.
const PAUSE_PER_SCAN: u32 = 10;
/// How long hints that call for a scan are gathered.
const SCAN_DELAY: Duration = Duration::from_millis(50);

/// What the watcher reports.
#[derive(Debug)]
pub(crate) enum Sighting {
    /// An input is still. It need not have changed.
    Present { name: PathBuf, content: Digest, size: u64 },
    /// An input is gone. That is not `certain` if the root went with it.
    Gone { name: PathBuf, certain: bool },
    /// Everything that the first scan found has been reported.
    CaughtUp,
}

pub(crate) struct Watcher<J> {
    tree: Tree<J>,
    settings: Settings,
    tracker: Tracker,
    hints: Hints,
    inbox: Receiver<Hint>,
    watches: Watches,
    /// False from when the root is replaced until the new one holds an input. Until then it may be
    /// a bare mount point.
    root_trusted: bool,
    /// The inputs that went while the root was not trusted.
    spared: BTreeSet<PathBuf>,
    has_links: bool,
    problems: BTreeSet<String>,
    next_tick: Instant,
    next_rescan: Instant,
    next_scan: Option<Instant>,
    pause_until: Instant,
}

impl<J: Job> Watcher<J> {
    /// Starts to watch and makes the first scan. `known` are the inputs of earlier runs.
    pub(crate) fn new(
        tree: Tree<J>,
        layout: Layout,
        settings: Settings,
        known: &[PathBuf],
    ) -> Self {
        let (hints, inbox) = Hints::channel();
        let now = Instant::now();
        let mut watcher = Self {
            tracker: Tracker::new(settings.still, settings.once),
            watches: Watches::new(&settings, layout, hints.clone()),
            hints,
            inbox,
            root_trusted: true,
            spared: BTreeSet::new(),
            has_links: false,
            problems: BTreeSet::new(),
            next_tick: now + settings.poll_interval,
            next_rescan: now + settings.rescan,
            next_scan: None,
            pause_until: now,
            tree,
            settings,
        };
        known.iter().for_each(|name| watcher.look(name, Cause::Start));
        watcher.scan(Cause::Start);
        watcher
    }

    pub(crate) fn hints(&self) -> Hints {
        self.hints.clone()
    }

    /// Reports sightings until it is told to quit.
    pub(crate) fn run(mut self, report: impl Fn(Sighting)) {
        let mut caught_up = false;
        loop {
            if !caught_up && self.tracker.next_due().is_none() {
                caught_up = true;
                report(Sighting::CaughtUp);
            }
            let times = [self.tracker.next_due(), self.next_scan, Some(self.next_rescan)];
            let wake = times.into_iter().flatten().fold(self.next_tick, Instant::min);
            // Hints come first, since a later one may say that a file is not whole after all.
            let first = self.inbox.recv_deadline(wake).ok();
            let waiting: Vec<Hint> = self.inbox.try_iter().take(self.inbox.len()).collect();
            for hint in first.into_iter().chain(waiting) {
                match hint {
                    Hint::At(name, cause) => self.follow_hint(&name, cause),
                    Hint::RootMoved => self.follow_root(true),
                    Hint::Broken(_) if self.watches.is_polling() => {}
                    Hint::Broken(reason) => {
                        self.watches.give_up(&reason);
                        self.tracker.assume_closed(Instant::now());
                    }
                    Hint::Quit => return,
                }
            }
            self.keep_appointments();
            if let Some((name, stamp)) = self.tracker.pop_due(Instant::now()) {
                self.confirm(name, stamp).into_iter().for_each(&report);
            }
        }
    }

    fn follow_hint(&mut self, name: &Path, cause: Cause) {
        let kind = self.tree.root.join(name).symlink_metadata().map(|file| file.file_type());
        let known = self.tracker.knows(name);
        if known || kind.as_ref().is_ok_and(|kind| kind.is_file()) && self.tree.admits(name) {
            self.look(name, cause);
        }
        // No event names the files of a folder that comes or goes.
        if kind.map_or(!known, |kind| !kind.is_file()) {
            self.request_scan();
        }
    }

    fn keep_appointments(&mut self) {
        let now = Instant::now();
        if self.hints.take_overflow() {
            debug!("events were lost, so everything is read again");
            self.tracker.assume_closed(now);
            self.next_rescan = self.next_rescan.min(self.pause_until);
        }
        if now >= self.next_tick {
            self.next_tick = now + self.settings.poll_interval;
            self.tick();
        }
        if now >= self.next_rescan {
            self.next_rescan = now + self.settings.rescan;
            self.scan(Cause::Rescan);
        } else if self.next_scan.is_some_and(|time| now >= time) {
            self.scan(Cause::Scan);
        }
    }

    fn tick(&mut self) {
        self.follow_root(false);
        if self.watches.follow_output() {
            self.next_rescan = self.next_rescan.min(Instant::now() + self.settings.still);
        }
        if self.watches.is_polling() || self.has_links {
            self.request_scan();
        }
    }

    fn request_scan(&mut self) {
        if !self.settings.once {
            self.next_scan.get_or_insert(self.pause_until.max(Instant::now() + SCAN_DELAY));
        }
    }

    fn scan(&mut self, cause: Cause) {
        let start = Instant::now();
        self.follow_root(false);
        let listing = self.tree.scan();
        let mut names = listing.names;
        if !names.is_empty() {
            self.root_trusted = true;
            names.append(&mut self.spared);
        }
        names.extend(self.tracker.names().cloned());
        names.iter().for_each(|name| self.look(name, cause));
        let reported = take(&mut self.problems);
        listing.problems.difference(&reported).for_each(|problem| warn!("ignoring {problem}"));
        (self.problems, self.has_links) = (listing.problems, listing.has_links);
        self.next_scan = None;
        self.pause_until = Instant::now() + start.elapsed() * PAUSE_PER_SCAN;
    }

    fn look(&mut self, name: &Path, cause: Cause) {
        self.tracker.observe(name, self.stamp(name), cause, Instant::now());
    }

    fn stamp(&self, name: &Path) -> Option<Stamp> {
        self.tree.job.plan(name).and_then(|_| Stamp::of(&self.tree.root.join(name)))
    }

    /// The sighting of a file whose wait is over, unless it has changed meanwhile.
    fn confirm(&mut self, name: PathBuf, stamp: Option<Stamp>) -> Option<Sighting> {
        let path = self.tree.root.join(&name);
        let content = stamp.map(|stamp| (hash(&path, J::MAX_INPUT_BYTES), stamp.size));
        if self.stamp(&name) != stamp {
            self.look(&name, Cause::Touched);
            return None;
        }
        if let Some((content, size)) = content {
            if !self.root_trusted {
                self.request_scan();
            }
            return Some(Sighting::Present { name, content, size });
        }
        self.follow_root(false);
        if !self.root_trusted {
            self.spared.insert(name.clone());
        }
        Some(Sighting::Gone { name, certain: self.root_trusted })
    }

    fn follow_root(&mut self, moved: bool) {
        if self.watches.follow_root(moved) {
            self.root_trusted = false;
            self.tracker.assume_closed(Instant::now());
            self.request_scan();
        }
    }
}
