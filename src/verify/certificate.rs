//! The evidence that a simplification hands to the verifier. It is data only, and none is trusted.
//!
//! The evidence speaks of *graphs*: NFAs with one initial state, [`START`], and one accepting
//! state, [`END`]. In the graph of an NFA, state `i` is `i + 2`. `START` has an edge on symbol 0 to
//! each initial state, and each tagged state has one to `END` on the
//! [numbers](crate::automata::Tag::number) of its tags. So two graphs have the same language
//! exactly when their NFAs agree on every tag, and a graph can be read in either direction.

use std::sync::Arc;

use smallvec::SmallVec;

use crate::automata::{Edge, Rows, StateId, SymbolSet};

pub(crate) const START: StateId = StateId(0);
pub(crate) const END: StateId = StateId(1);

/// A chain of graphs from that of the input to that of the result. The default is the empty chain.
#[derive(Clone, Debug, Default)]
pub(crate) struct Certificate {
    /// What the label ids in the steps stand for.
    pub(crate) labels: Arc<[SymbolSet]>,
    pub(crate) steps: Vec<Arc<Step>>,
}

/// The next graph, and why it has the language of the one before.
#[derive(Clone, Debug)]
pub(crate) struct Step {
    /// Whether everything here is read from `END` to `START`.
    pub(crate) backward: bool,
    /// The edges that leave each state, by target.
    pub(crate) graph: Arc<Rows<Edge>>,
    pub(crate) basis: Basis,
    /// For each state of the graph that is not the basis, a set of states of the basis which
    /// together have its language.
    pub(crate) image: Rows<StateId>,
    /// Inclusions within the basis, in ascending order. They may rest on each other.
    pub(crate) inclusions: Vec<Inclusion>,
}

/// Which of a step's two graphs the images and the inclusions name states of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Basis {
    Before,
    After,
}

/// The claim that every word that `state` accepts is accepted by some state in `cover`, a sorted
/// list.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Inclusion {
    pub(crate) state: StateId,
    pub(crate) cover: SmallVec<[StateId; 4]>,
}
