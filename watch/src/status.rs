//! What a hot folder tells about itself.

use std::path::PathBuf;
use std::time::SystemTime;

/// How far the results are for what an input holds now.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    /// There is no result for this content and these options yet.
    Pending,
    /// There is a result or an error, but it could not be written to the output folder.
    Unpublished,
    /// The draft is published.
    Draft,
    /// The full result is published, and may still be improved.
    Full,
    /// The result is final.
    Settled,
    /// The input could not be read, or the job failed on it.
    Failed,
    /// The job kills the process that runs it.
    Quarantined,
    /// The input is gone, and its result was kept.
    Orphaned,
}

/// The status of one input.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct InputStatus {
    /// The input's path below the watched folder.
    pub name: PathBuf,
    /// How far it is.
    pub state: State,
    /// Whether a step is running on it.
    pub running: bool,
    /// The summary of the last result, which may be for earlier content.
    pub summary: Option<String>,
    /// When that result was made.
    pub published: Option<SystemTime>,
    /// How many rounds of refinement it has had.
    pub rounds: u32,
    /// Why the input failed, or why it is unpublished.
    pub error: Option<String>,
    /// Why the hook failed after the last publication.
    pub hook_error: Option<String>,
}

/// What has happened since the hot folder was opened.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Counters {
    /// Steps that gave a result.
    pub produced: u64,
    /// Steps that found nothing better.
    pub fruitless: u64,
    /// Steps that failed.
    pub failed: u64,
    /// Steps that gave way to other work or to newer content.
    pub cancelled: u64,
    /// Writes to the output folder that failed.
    pub write_errors: u64,
    /// Runs of the hook that succeeded.
    pub hooks_succeeded: u64,
    /// Runs of the hook that failed or timed out.
    pub hooks_failed: u64,
}

/// A running hot folder at one moment.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Snapshot {
    /// The inputs in the watched folder, by name.
    pub inputs: Vec<InputStatus>,
    /// The work done so far.
    pub counters: Counters,
}

/// What a running hot folder tells its owner.
#[derive(Debug)]
pub enum Notice<'a> {
    /// The main loop is turning. This comes at each [heartbeat](crate::Settings::heartbeat).
    Alive,
    /// Something has changed since the last snapshot.
    Changed(&'a Snapshot),
}
