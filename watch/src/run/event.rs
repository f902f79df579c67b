//! The messages between the coordinator and the other threads.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use tracing::Span;

use crate::Step;
use crate::inputs::Sighting;
use crate::store::{Order, Outcome, Record, Refusal, Version};

/// Everything that the coordinator reacts to.
#[derive(Debug)]
pub(crate) enum Event {
    Sighted(Sighting),
    /// A worker is done. There is no outcome if the input or its state was not as expected.
    Finished(Assignment, Option<Outcome>),
    /// The writer is done with an order. `heavy` is whether that held a result.
    Written {
        name: PathBuf,
        heavy: bool,
        answer: Result<Record, Box<Refusal>>,
    },
}

/// A step for a worker.
#[derive(Debug)]
pub(crate) struct Assignment {
    pub(super) id: u64,
    pub(super) name: PathBuf,
    pub(super) version: Version,
    pub(super) step: Step,
    pub(super) threads: usize,
    /// Whether to run it in a process of its own.
    pub(super) suspect: bool,
    pub(super) cancel: Arc<AtomicBool>,
    pub(super) span: Span,
}

/// An order for the writer.
#[derive(Debug)]
pub(crate) struct Letter {
    pub(crate) name: PathBuf,
    pub(crate) order: Order,
    pub(crate) span: Span,
}
