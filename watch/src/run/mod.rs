//! Deciding what to work on, and working on it.

mod attempt;
mod coordinator;
mod entry;
mod event;
mod hook;
mod outbox;
mod probation;
mod schedule;
mod worker;

pub(crate) use coordinator::{Coordinator, Links};
pub(crate) use event::{Event, Letter, input_span};
pub(crate) use hook::HookRunner;
pub(crate) use outbox::Outbox;
pub use probation::serve_probation;
pub(crate) use schedule::Schedule;
pub(crate) use worker::Worker;
