//! What long work tells whoever is waiting for it.

/// How far a run has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The stage that is running. A reduction's stages have the same names in its report.
    pub stage: &'static str,
    /// The share of the stage that is done, from 0 to 1.
    pub done: f64,
    /// The smallest size so far. A reduction gives it in the unit of its `Options::cost`.
    pub best: u64,
}
