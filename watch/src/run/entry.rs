//! What the coordinator knows of one input.

use std::path::Path;

use super::schedule::Lane;
use crate::store::{Record, Version};
use crate::{Plan, State, Step};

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

/// An input has a step or orders under way, never both, so its results appear in order.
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
}

impl Entry {
    pub(super) fn new(name: &Path) -> Self {
        let record = Record::new(name);
        Self { presence: Presence::Changing, record, step: None, orders: 0, refusals: 0 }
    }

    pub(super) fn input(&self) -> Option<&Input> {
        match &self.presence {
            Presence::Present(input) => Some(input),
            _ => None,
        }
    }

    pub(super) fn is_busy(&self) -> bool {
        self.step.is_some() || self.orders > 0 || self.refusals > 0
    }

    /// With `once`, there is only the full result.
    pub(super) fn next_step(&self, once: bool) -> Option<(Step, Lane)> {
        let Input { version, plan, .. } = self.input()?;
        match self.record.next_step(*version, plan)? {
            Step::Refine(_) if once => None,
            step @ Step::Refine(_) => Some((step, Lane::Refine)),
            _ if once => Some((Step::Full, Lane::First)),
            step if self.record.result_for(*version).is_none() => Some((step, Lane::First)),
            step => Some((step, Lane::Full)),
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
