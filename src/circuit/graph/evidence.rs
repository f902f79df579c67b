//! What a pass says it has done to a network. The proofs trust none of it.

use super::beat::BeatSet;
use super::network::NodeId;

/// A chain of nodes, joined by edges of one class, that a bounded repeat was compiled to. After the
/// pass, the first node stands for all of them.
#[derive(Clone, Debug)]
pub(crate) struct UnrolledRepeat {
    pub(crate) nodes: Vec<NodeId>,
    pub(crate) class: BeatSet,
    pub(crate) kind: RepeatKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RepeatKind {
    /// `c{n}`: the chain is entered at its first node and left from its last.
    Exact,
    /// `c{n,}`: the same, but the last node loops on `c`, or one more `c` completes a match.
    AtLeast,
    /// `c{0,n}`: a ladder that is entered at its first node and left from every node alike.
    SharedExits,
    /// `c{0,n}`: a ladder that is entered at every node alike and left from its last.
    SharedEntries,
}

/// A part of the network that is replaced by a shared procedure and a guard.
#[derive(Clone, Debug)]
pub(crate) struct Call {
    /// The only node of the call with inputs from outside it. It becomes the guard.
    pub(crate) entry: NodeId,
    /// The other nodes, each listed after the sources of its inputs.
    pub(crate) body: Vec<NodeId>,
    pub(crate) trigger: Trigger,
}

/// What starts the procedure of a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Trigger {
    /// Every beat, as in `id=[^&]*(script|onload)`. The entry loops on every byte that the body reads,
    /// so it stays live throughout the call and serves as the guard without any change.
    Loop,
    /// A beat in `on` that follows a beat in `previous`, where no such pair occurs inside the call.
    /// In `page=(https|ftp)` it is `=` after anything. The entry becomes a latch.
    Delimiter { previous: BeatSet, on: BeatSet },
    /// Entering any of the calls with this number, which have equal bodies and are never live at
    /// the same time. Each of their entries becomes a latch.
    Exclusive(u32),
}

/// The nodes that stand for a call after the pass: one for each of [`Call::nodes`], in that order.
pub(crate) type Procedure = Vec<NodeId>;

impl Call {
    /// The entry, and then the body.
    pub(crate) fn nodes(&self) -> impl Iterator<Item = NodeId> + '_ {
        [self.entry].into_iter().chain(self.body.iter().copied())
    }
}
