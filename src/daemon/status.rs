//! The status of the inputs, in the terms of `procfold status --json`.

use std::fmt;

use procfold_watch::{InputStatus, Inspector, State, printable};
use serde::{Deserialize, Serialize};

use super::Policy;
use crate::automata::Size;
use crate::cost::Cost;
use crate::pipeline::{Effort, Report};
use crate::verify::Verified;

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

/// The part of a report that is kept with an input's state.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Summary {
    pub(crate) effort: Effort,
    pub(crate) cost: Cost,
    pub(crate) input: Size,
    pub(crate) result: Size,
    pub(crate) verified: Verified,
    pub(crate) skipped_rules: u64,
}

impl Summary {
    pub(super) fn of(report: &Report) -> Self {
        let Report { effort, cost, input, result, verified, .. } = *report;
        let skipped_rules = report.rules.skipped.len() as u64;
        Self { effort, cost, input, result, verified, skipped_rules }
    }

    /// The cost before and after, and its unit.
    pub(crate) fn costs(&self) -> (u64, u64, &'static str) {
        match self.cost {
            Cost::Transitions => (self.input.transitions, self.result.transitions, "transitions"),
            Cost::Edges => (self.input.edges, self.result.edges, "edges"),
        }
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (before, after, unit) = self.costs();
        write!(out, "{before} -> {after} {unit}")
    }
}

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
            report: input.summary.as_deref().and_then(|text| serde_json::from_str(text).ok()),
            error: input.error.clone(),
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
