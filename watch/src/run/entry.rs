//! What the coordinator knows of one input.

use std::path::Path;

use super::schedule::Priority;
use crate::plan::{Plan, Step};
use crate::status::State;
use crate::store::{HookState, Record, Version};

/// An input as the watcher last reported it.
pub(super) struct Input {
    pub(super) version: Version,
    pub(super) size: u64,
    pub(super) plan: Plan,
}

pub(super) enum Presence {
    Present(Input),
    /// It changed under a worker, and the watcher will report it again.
    Changing,
    Gone,
}

/// A step is queued only when all orders are answered, so an input's results appear in order.
pub(super) struct Entry {
    pub(super) presence: Presence,
    /// What the writer last answered.
    pub(super) record: Record,
    /// The id in the schedule of the step that waits or runs.
    pub(super) step: Option<u64>,
    /// How many orders the writer has yet to answer.
    pub(super) orders: u32,
    /// How many orders in a row have failed.
    pub(super) refusals: u32,
    /// Why the last of them failed.
    pub(super) refusal_cause: String,
    /// Whether its files are to be compared with its state, once no order is under way.
    pub(super) needs_audit: bool,
    /// Whether this process has run the hook for it.
    pub(super) has_run_hook: bool,
}

impl Entry {
    pub(super) fn new(name: &Path) -> Self {
        Self {
            presence: Presence::Changing,
            record: Record::new(name),
            step: None,
            orders: 0,
            refusals: 0,
            refusal_cause: String::new(),
            needs_audit: false,
            has_run_hook: false,
        }
    }

    pub(super) fn input(&self) -> Option<&Input> {
        match &self.presence {
            Presence::Present(input) => Some(input),
            _ => None,
        }
    }

    /// A run that failed is repeated at the next start.
    pub(super) fn is_hook_due(&self) -> bool {
        match self.record.hook {
            HookState::Done => false,
            HookState::Due => true,
            HookState::Failed(_) => !self.has_run_hook,
        }
    }

    /// With `once`, there is only the full result.
    pub(super) fn next_step(&self, once: bool) -> Option<(Step, Priority)> {
        let Input { version, plan, .. } = self.input()?;
        match self.record.next_step(*version, plan)? {
            Step::Refine(_) if once => None,
            step @ Step::Refine(_) => Some((step, Priority::Refine)),
            _ if once => Some((Step::Full, Priority::First)),
            step if self.record.is_other_edition_of(*version) => Some((step, Priority::Full)),
            step if self.record.result_for(*version).is_none() => Some((step, Priority::First)),
            step => Some((step, Priority::Full)),
        }
    }

    pub(super) fn state(&self) -> Option<State> {
        Some(match &self.presence {
            Presence::Gone => return None,
            _ if self.refusals > 0 => State::Unpublished,
            Presence::Changing => State::Pending,
            Presence::Present(input) => self.record.state(input.version, &input.plan),
        })
    }
}
