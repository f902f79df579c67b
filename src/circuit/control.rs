//! How the caller stops and watches the making of a circuit.

use crate::base::{Cancel, Progress};

#[derive(Clone, Copy)]
pub(super) struct Control<'a> {
    /// Once this is set, the work is dropped.
    pub(super) cancel: &'a Cancel,
    /// Once this is set, no more is optimised. It must be set whenever `cancel` is.
    pub(super) deadline: &'a Cancel,
    pub(super) progress: &'a (dyn Fn(Progress) + Sync),
}

impl<'a> Control<'a> {
    /// For a run that has no time limit, and that nobody watches.
    pub(super) fn new(cancel: &'a Cancel) -> Self {
        Self { cancel, deadline: cancel, progress: &|_| {} }
    }

    /// A function that tells the caller what share of `stage` is done. `luts` is the size of the
    /// smallest circuit before that stage, or 0 if there is none yet.
    pub(super) fn stage(self, stage: &'static str, luts: u64) -> impl Fn(f64) + Sync + 'a {
        move |done| (self.progress)(Progress { stage, done, best: luts })
    }
}
