//! Keeping a watch on whichever folders have the names of the root and the output folder.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::SystemTime;

use tracing::{info, warn};

use super::Hints;
use super::notifier::{self, Notifier};
use crate::settings::Settings;
use crate::store::{Layout, STATE_FOLDER};
use crate::text::printable;

/// Tells a folder from another that has taken its name, even if that reuses the inode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Identity(u64, u64, Option<SystemTime>);

impl Identity {
    fn of(folder: &Path) -> Option<Self> {
        let folder = fs::metadata(folder).ok().filter(fs::Metadata::is_dir)?;
        Some(Self(folder.dev(), folder.ino(), folder.created().ok()))
    }
}

/// A watch on a folder that was deleted is silent, and one on a folder that was renamed is wrong.
pub(super) struct Watches {
    root: PathBuf,
    layout: Layout,
    hints: Hints,
    wants_events: bool,
    root_identity: Option<Identity>,
    state_identity: Option<Identity>,
    on_root: Option<Notifier>,
    on_results: Option<Notifier>,
    results_stirred: Arc<AtomicBool>,
}

impl Watches {
    pub(super) fn new(settings: &Settings, layout: Layout, hints: Hints) -> Self {
        let mut watches = Self {
            root: settings.root.clone(),
            layout,
            hints,
            wants_events: !settings.poll && !settings.once,
            root_identity: Identity::of(&settings.root),
            state_identity: None,
            on_root: None,
            on_results: None,
            results_stirred: Arc::default(),
        };
        watches.follow_root(true);
        watches.follow_output();
        watches
    }

    pub(super) fn is_polling(&self) -> bool {
        self.on_root.is_none()
    }

    /// Whether the root is another than it was, which is taken for granted if it has `moved`.
    pub(super) fn follow_root(&mut self, moved: bool) -> bool {
        let identity = Identity::of(&self.root);
        match (std::mem::replace(&mut self.root_identity, identity), identity) {
            (old, new) if old == new && !moved => return false,
            (Some(_), None) => warn!("{} is gone; its results are kept", printable(&self.root)),
            (None, Some(_)) => info!("{} is back", printable(&self.root)),
            _ => {}
        }
        self.on_root = None;
        if self.wants_events && identity.is_some() {
            match notifier::watch_inputs(&self.root, &self.layout.out, &self.hints) {
                Ok(notifier) => self.on_root = Some(notifier),
                Err(error) => self.give_up(&error.to_string()),
            }
        }
        true
    }

    /// Whether the output folder, or the state in it, is another than it was.
    pub(super) fn follow_output(&mut self) -> bool {
        let identity = Identity::of(&self.layout.out.join(STATE_FOLDER));
        let replaced = identity != std::mem::replace(&mut self.state_identity, identity);
        if replaced && !self.is_polling() {
            // Without this watch, the results are polled.
            let stirred = Arc::clone(&self.results_stirred);
            self.on_results = notifier::watch_results(&self.layout.out, stirred).ok();
        }
        replaced
    }

    /// Whether a result may have changed since this was last asked.
    pub(super) fn take_results_stirred(&self) -> bool {
        self.results_stirred.swap(false, Ordering::Relaxed) || self.on_results.is_none()
    }

    /// Falls back to polling, and leaves the system's watches to others.
    pub(super) fn give_up(&mut self, reason: &str) {
        warn!("polling, since the folder cannot be watched: {}", printable(reason));
        (self.on_root, self.on_results) = (None, None);
    }
}
