//! The status of the inputs, in the terms of `procfold status --json`.

use procfold_watch::{InputStatus, Inspector, State, printable};
use serde::Serialize;

use super::{Policy, Summary};

/// Every state, with its name in the status and the metrics.
pub(super) const STATES: [(State, &str); 8] = [
    (State::Pending, "pending"),
    (State::Unpublished, "unpublished"),
    (State::Draft, "quick"),
    (State::Full, "reduced"),
    (State::Settled, "settled"),
    (State::Failed, "failed"),
    (State::Quarantined, "quarantined"),
    (State::Orphaned, "orphaned"),
];

/// One input.
#[derive(Debug, Serialize)]
pub(crate) struct Row {
    pub(crate) name: String,
    pub(crate) state: &'static str,
    pub(crate) running: bool,
    pub(crate) rounds: u32,
    pub(crate) published: Option<String>,
    /// Of the last result, which may be for earlier content.
    pub(crate) report: Option<Summary>,
    pub(crate) error: Option<String>,
    /// Why the `--on-publish` command failed for the last result.
    pub(crate) on_publish_error: Option<String>,
}

impl From<&InputStatus> for Row {
    fn from(input: &InputStatus) -> Self {
        let state = STATES.iter().find(|(state, _)| *state == input.state);
        Self {
            // JSON has its own escapes, but none for bytes that are not UTF-8.
            name: input.name.to_str().map_or_else(|| printable(&input.name), str::to_owned),
            state: state.map_or("unknown", |(_, name)| name),
            running: input.running,
            rounds: input.rounds,
            published: input.published.map(|at| humantime::format_rfc3339_seconds(at).to_string()),
            report: input.summary.as_deref().and_then(Summary::from_text),
            error: input.error.clone(),
            on_publish_error: input.hook_error.clone(),
        }
    }
}

/// An output folder as a whole.
#[derive(Debug, Serialize)]
pub(crate) struct Status {
    schema: u32,
    /// Whether a daemon is running.
    pub(crate) running: bool,
    pub(crate) dir: String,
    pub(crate) dir_exists: bool,
    pub(crate) inputs: Vec<Row>,
}

impl Status {
    pub(crate) fn of(inspector: &Inspector<Policy>) -> Self {
        Self {
            schema: 1,
            running: inspector.is_live(),
            dir: printable(inspector.root()),
            dir_exists: inspector.root().is_dir(),
            inputs: inspector.all().iter().map(Row::from).collect(),
        }
    }
}

/// Whether waiting would not help.
pub(crate) fn has_failed(input: &InputStatus) -> bool {
    matches!(input.state, State::Failed | State::Quarantined)
}
