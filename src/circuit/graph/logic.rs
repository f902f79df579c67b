//! The gates that compute a network's nodes from delayed signals.
//!
//! `s@n` is the signal `s` as it was `n` beats ago. The path `x -a-> 1 -b-> y` is then the product
//! `y = x@2 & a@1 & b@0`, in which node 1 needs no signal of its own.

use super::beat::BeatSet;
use super::network::NodeId;
use crate::automata::index_type;

index_type! {
    /// A position in [`Logic::gates`].
    GateId
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Signal {
    /// The beat is in the class.
    Class(BeatSet),
    /// The last so many beats were all in the class.
    Repeated(BeatSet, u32),
    /// The node is live.
    Node(NodeId),
    Gate(GateId),
}

/// A signal as it was `delay` beats ago: a tap on the signal's delay line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Tap {
    pub(crate) signal: Signal,
    pub(crate) delay: u32,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Gate {
    And(Vec<Tap>),
    Or(Vec<Tap>),
    /// The beat so many beats ago was in one of the classes. Each class has its own delay line.
    Union(Vec<BeatSet>, u32),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Logic {
    /// A gate reads only the gates before it.
    pub(crate) gates: Vec<Gate>,
    /// For each node that has a signal, the OR of the products of all paths into it. That tells when
    /// the node is live. For a latch, and for a node with an `AtLeast` or `AtMost` repeat, it tells only
    /// when the node is entered, and `netlist` adds the latch or the counter.
    pub(crate) sums: Vec<Option<Tap>>,
}

impl Tap {
    pub(crate) fn now(signal: Signal) -> Self {
        Self { signal, delay: 0 }
    }

    pub(crate) fn delayed(self, beats: u32) -> Self {
        Self { delay: self.delay + beats, ..self }
    }
}
