//! The messages between the coordinator and the other threads.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use tracing::{Span, error_span};

use crate::inputs::Sighting;
use crate::plan::Step;
use crate::store::{HookState, Order, Outcome, Record, Refusal, Version};
use crate::text::printable;

/// Everything that the coordinator reacts to.
#[derive(Debug)]
pub(crate) enum Event {
    Sighted(Sighting),
    /// A worker is done. There is no outcome if the input or its state was not as expected.
    Finished(Assignment, Option<Outcome>),
    /// A run of the hook for this input has ended.
    HookEnded(PathBuf, HookState),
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

/// Spans have the highest level, so that a warning names its input however little is logged.
pub(crate) fn input_span(name: &Path) -> Span {
    error_span!("job", input = %printable(name))
}
