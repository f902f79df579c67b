//! What one pass over a block works with.

use std::ops::Range;

use super::agenda::Agenda;
use super::needs::Needs;
use super::outcome::Outcome;
use super::text::Text;
use crate::automata::StateId;

/// A node of the tree that [`Pass::spread`] is in.
#[derive(Clone)]
pub(super) struct Frame {
    /// Its paths that are still to be tried.
    pub(super) paths: Range<u32>,
    /// How many bytes after the positions in its stream the node is live.
    pub(super) lag: usize,
}

#[derive(Clone)]
pub(super) struct Pass {
    pub(super) text: Text,
    pub(super) agenda: Agenda,
    pub(super) needs: Needs,
    pub(super) outcome: Outcome,
    /// The nodes and positions from which [`Pass::walk`] has yet to go on.
    pub(super) walks: Vec<(StateId, u32)>,
    pub(super) frames: Vec<Frame>,
    /// Estimated cycles.
    pub(super) work: usize,
}
