//! How a hot folder is run.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

/// The settings of a hot folder. Start from [`Settings::new`] and assign to the fields.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Settings {
    /// The watched folder.
    pub root: PathBuf,
    /// The folder for results and state.
    pub out: PathBuf,
    /// Give each input that is there now its full result, with no draft or refinement, and return.
    pub once: bool,
    /// Look for changes by scanning alone.
    pub poll: bool,
    /// Remove the results of inputs that are gone.
    pub prune: bool,
    /// Prune also where a folder is empty or a link leads nowhere, as when a disk is not mounted.
    pub allow_empty: bool,
    /// What to run after each publication.
    pub on_publish: Option<Hook>,
    /// The most bytes that the running steps may [need](crate::Job::memory) together. A step that
    /// needs more runs alone.
    pub max_memory: u64,
    /// How many cores to keep busy. The default is all.
    pub threads: NonZeroUsize,
    /// How long a file that was not renamed into place must be unchanged before it is read.
    pub still: Duration,
    /// How often to look for changes that raise no event, and the first delay of a retried write.
    pub poll_interval: Duration,
    /// How often to hash every input and result anew.
    pub rescan: Duration,
    /// How often to give [notices](crate::Notice).
    pub heartbeat: Duration,
    /// A program and its arguments that call [`serve_probation`](crate::serve_probation). A step
    /// that was running when the process died is repeated there, and its input is quarantined if
    /// that process dies too. If this is empty, nothing is ever quarantined.
    pub probation: Vec<OsString>,
}

/// A command that is run after each publication, with the paths in its environment: those of
/// [`Job::variable`](crate::Job::variable), `PROCFOLD_INPUT`, `PROCFOLD_NAME` and `PROCFOLD_OUT`.
/// `PROCFOLD_DRAFT` is `true` or `false`. A command that is new also runs for the results that the
/// inputs have already.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hook {
    /// The program and its arguments.
    pub command: Vec<OsString>,
    /// When to end a run as failed.
    pub timeout: Duration,
}

impl Settings {
    /// The defaults for watching `root` and writing to `out`.
    pub fn new(root: impl Into<PathBuf>, out: impl Into<PathBuf>) -> Self {
        Self {
            root: root.into(),
            out: out.into(),
            once: false,
            poll: false,
            prune: false,
            allow_empty: false,
            on_publish: None,
            max_memory: u64::MAX,
            threads: std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN),
            still: Duration::from_secs(1),
            poll_interval: Duration::from_secs(1),
            rescan: Duration::from_secs(300),
            heartbeat: Duration::from_secs(1),
            probation: Vec::new(),
        }
    }

    /// Bounds what would otherwise spin, overflow a clock or exhaust the system's threads.
    pub(crate) fn clamped(mut self) -> Self {
        const YEAR: Duration = Duration::from_secs(365 * 24 * 3600);
        const MOMENT: Duration = Duration::from_millis(10);
        const MOST_THREADS: NonZeroUsize = NonZeroUsize::new(256).unwrap();
        self.still = self.still.min(YEAR);
        self.poll_interval = self.poll_interval.clamp(MOMENT, YEAR);
        self.rescan = self.rescan.clamp(MOMENT, YEAR);
        self.heartbeat = self.heartbeat.min(self.poll_interval).max(MOMENT);
        self.threads = self.threads.min(MOST_THREADS);
        self
    }
}
