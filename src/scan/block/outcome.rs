//! What a block leaves behind: the states that are live at its end, and the matches in it.

use fixedbitset::FixedBitSet;

use crate::automata::StateId;
use crate::scan::hits::Hits;
use crate::scan::layout::{CompiledPath, Layout};

const NOT_REACHED: u16 = u16::MAX;

#[derive(Clone)]
pub(super) struct Outcome {
    live: Vec<StateId>,
    is_live: FixedBitSet,
    /// The nodes with a match that were reached, and for each node where it first was.
    reporting: Vec<StateId>,
    first_reached: Vec<u16>,
}

impl Outcome {
    pub(super) fn new(layout: &Layout) -> Self {
        Self {
            live: Vec::new(),
            is_live: FixedBitSet::with_capacity(layout.state_count()),
            reporting: Vec::new(),
            first_reached: vec![NOT_REACHED; layout.endpoints.len()],
        }
    }

    #[inline]
    pub(super) fn keep(&mut self, state: StateId) {
        if !self.is_live.put(state.index()) {
            self.live.push(state);
        }
    }

    /// Keeps the state that is `steps` along a path when the block ends, at position `end`.
    #[inline]
    pub(super) fn keep_on_path(
        &mut self,
        layout: &Layout,
        path: &CompiledPath,
        steps: usize,
        end: usize,
    ) {
        if steps < path.len as usize {
            return self.keep(path.state_after(steps as u32));
        }
        self.keep(path.target);
        if layout.endpoint(path.target).reports {
            self.report(path.target, end);
        }
    }

    #[inline]
    pub(super) fn report(&mut self, node: StateId, position: usize) {
        let first = &mut self.first_reached[node.index()];
        if *first == NOT_REACHED {
            self.reporting.push(node);
        }
        *first = (*first).min(position as u16);
    }

    /// Replaces `live`, and adds the matches to `hits` in the order of their positions.
    pub(super) fn commit(&mut self, layout: &Layout, live: &mut Vec<StateId>, hits: &mut Hits) {
        let position = |node: &StateId| self.first_reached[node.index()];
        self.reporting.sort_unstable_by_key(position);
        for nodes in self.reporting.chunk_by(|a, b| position(a) == position(b)) {
            hits.add_matches(nodes.iter().flat_map(|node| &layout.tags[node.index()]));
        }
        live.clone_from(&self.live);
    }

    pub(super) fn clear(&mut self) {
        self.live.drain(..).for_each(|state| self.is_live.remove(state.index()));
        self.reporting.drain(..).for_each(|node| self.first_reached[node.index()] = NOT_REACHED);
    }
}
