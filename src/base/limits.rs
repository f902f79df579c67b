//! The bounds on an automaton's size, and the error for passing any bound.

/// The most states of an automaton, also after an SRA is expanded.
pub(crate) const STATES: Limit = Limit { what: "states", most: 10_000_000 };
/// The most edges of an automaton, counted before parallel ones are joined.
pub(crate) const EDGES: Limit = Limit { what: "edges", most: 30_000_000 };

/// A named upper bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Limit {
    /// A plural noun phrase that completes "more than 100 ...".
    pub(crate) what: &'static str,
    pub(crate) most: usize,
}

impl Limit {
    #[inline]
    pub(crate) fn check(self, count: usize) -> Result<(), LimitError> {
        if count <= self.most { Ok(()) } else { Err(LimitError(self)) }
    }
}

/// Something is larger than procfold handles.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("more than the limit of {} {}", .0.most, .0.what)]
pub struct LimitError(Limit);

impl LimitError {
    /// The largest amount that is accepted.
    pub fn limit(&self) -> usize {
        self.0.most
    }
}
