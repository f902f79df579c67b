//! Turning the system's file events into hints.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crossbeam::channel::{Receiver, Sender, bounded};
use notify::event::{AccessKind, ModifyKind, RenameMode};
use notify::{Config, Event, EventKind, EventKindMask, RecursiveMode, Watcher};

use super::clutter::is_hidden;
use super::tracker::Cause;

const HINT_CAPACITY: usize = 4096;

/// A reason to look.
#[derive(Debug)]
pub(super) enum Hint {
    /// At this path below the root.
    At(PathBuf, Cause),
    /// The watched folder itself was removed or renamed.
    RootMoved,
    /// Events cannot be relied on, for this reason.
    Broken(String),
    /// Time to stop.
    Quit,
}

/// Sends hints to the watcher without ever blocking. A hint that does not fit is an overflow.
#[derive(Clone)]
pub(crate) struct Hints {
    sender: Sender<Hint>,
    overflow: Arc<AtomicBool>,
}

impl Hints {
    pub(super) fn channel() -> (Self, Receiver<Hint>) {
        let (sender, receiver) = bounded(HINT_CAPACITY);
        (Self { sender, overflow: Arc::default() }, receiver)
    }

    /// Asks for a new sighting of an input.
    pub(crate) fn recheck(&self, name: &Path) {
        self.send(Hint::At(name.to_owned(), Cause::Touched));
    }

    /// Ends the watcher. Blocks if it is behind.
    pub(crate) fn quit(&self) {
        let _ = self.sender.send(Hint::Quit);
    }

    pub(super) fn take_overflow(&self) -> bool {
        self.overflow.swap(false, Ordering::Relaxed)
    }

    fn send(&self, hint: Hint) {
        if self.sender.try_send(hint).is_err() {
            self.overflow.store(true, Ordering::Relaxed);
        }
    }

    fn of_input(&self, kind: EventKind, name: &Path) {
        let cause = match kind {
            // Both halves also come as events of their own.
            EventKind::Modify(ModifyKind::Name(RenameMode::Both)) => return,
            EventKind::Modify(ModifyKind::Name(RenameMode::To)) => Cause::Renamed,
            // Only Linux tells of the close that follows.
            EventKind::Modify(ModifyKind::Data(_)) if cfg!(target_os = "linux") => Cause::Written,
            EventKind::Access(AccessKind::Close(_)) => Cause::Closed,
            _ => Cause::Touched,
        };
        if !name.as_os_str().is_empty() {
            self.send(Hint::At(name.to_owned(), cause));
        } else if matches!(kind, EventKind::Remove(_) | EventKind::Modify(ModifyKind::Name(_))) {
            self.send(Hint::RootMoved);
        }
    }
}

/// Sends hints for as long as it lives.
pub(super) type Notifier = notify::RecommendedWatcher;

/// Hints at whatever happens to the inputs.
pub(super) fn watch_inputs(root: &Path, out: &Path, hints: &Hints) -> notify::Result<Notifier> {
    let root = fs::canonicalize(root)?;
    let inner_out = out.strip_prefix(&root).ok().map(Path::to_owned);
    let (top, hints) = (root.clone(), hints.clone());
    let is_result = move |name: &Path| inner_out.as_ref().is_some_and(|out| name.starts_with(out));
    // The mask leaves out the events that reading an input raises.
    watch(&root, EventKindMask::CORE | EventKindMask::ACCESS_CLOSE, move |event| match event {
        Ok(event) if event.need_rescan() => hints.overflow.store(true, Ordering::Relaxed),
        Ok(event) => names(&event, &top)
            .filter(|name| !is_result(name))
            .for_each(|name| hints.of_input(event.kind, name)),
        Err(error) if is_race(&error) => {}
        Err(error) => hints.send(Hint::Broken(error.to_string())),
    })
}

/// Sets `stirred` whenever something happens to a result.
pub(super) fn watch_results(out: &Path, stirred: Arc<AtomicBool>) -> notify::Result<Notifier> {
    let top = out.to_owned();
    watch(out, EventKindMask::CORE, move |event| {
        if !event.is_ok_and(|event| !event.need_rescan() && names(&event, &top).next().is_none()) {
            stirred.store(true, Ordering::Relaxed);
        }
    })
}

fn watch(
    folder: &Path,
    kinds: EventKindMask,
    handler: impl FnMut(notify::Result<Event>) + Send + 'static,
) -> notify::Result<Notifier> {
    let config = Config::default().with_event_kinds(kinds).with_follow_symlinks(false);
    let mut notifier = Notifier::new(handler, config)?;
    notifier.watch(folder, RecursiveMode::Recursive)?;
    Ok(notifier)
}

fn names<'a>(event: &'a Event, top: &'a Path) -> impl Iterator<Item = &'a Path> {
    let below = event.paths.iter().filter_map(move |path| path.strip_prefix(top).ok());
    below.filter(|name| !is_hidden(name))
}

/// Whether a folder was gone before it could be watched.
fn is_race(error: &notify::Error) -> bool {
    match &error.kind {
        notify::ErrorKind::Io(cause) => crate::error::is_absence(cause),
        kind => matches!(kind, notify::ErrorKind::PathNotFound | notify::ErrorKind::WatchNotFound),
    }
}
