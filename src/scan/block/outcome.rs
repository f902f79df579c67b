//! The result of a block: the states that are live at its end, and the matches in it.

use fixedbitset::FixedBitSet;

use crate::automata::StateId;
use crate::scan::hits::Hits;
use crate::scan::layout::{CompiledPath, Layout};

const NOT_ENTERED: u16 = u16::MAX;

#[derive(Clone)]
pub(super) struct Outcome {
    live: Vec<StateId>,
    is_live: FixedBitSet,
    /// The endpoints with a match that have been entered.
    reporting: Vec<StateId>,
    /// For each of those, the first position at which it was. Matches are found state by state, so
    /// they must be sorted by these positions before they become hits.
    first_entry: Vec<u16>,
}

impl Outcome {
    pub(super) fn new(layout: &Layout) -> Self {
        Self {
            live: Vec::new(),
            is_live: FixedBitSet::with_capacity(layout.state_count()),
            reporting: Vec::new(),
            first_entry: vec![NOT_ENTERED; layout.endpoints.len()],
        }
    }

    pub(super) fn clear(&mut self) {
        self.live.drain(..).for_each(|state| self.is_live.remove(state.index()));
        self.reporting.drain(..).for_each(|state| self.first_entry[state.index()] = NOT_ENTERED);
    }

    /// Records that a state is live at the end of the block.
    #[inline]
    pub(super) fn keep(&mut self, state: StateId) {
        if !self.is_live.put(state.index()) {
            self.live.push(state);
        }
    }

    /// Records that `steps` steps of a path have been taken at `end`, where the block ends.
    #[inline]
    pub(super) fn keep_on_path(
        &mut self,
        layout: &Layout,
        path: &CompiledPath,
        steps: usize,
        end: usize,
    ) {
        if steps < path.len as usize {
            return self.keep(StateId(path.first_inner + steps as u32 - 1));
        }
        self.keep(path.target);
        self.record_entry(layout, path.target, end);
    }

    /// Records the match of an endpoint, if it has one, when a path enters it at `position`.
    #[inline(always)]
    pub(super) fn record_entry(&mut self, layout: &Layout, endpoint: StateId, position: usize) {
        if layout.endpoint(endpoint).has_match_tag {
            let first = &mut self.first_entry[endpoint.index()];
            if *first == NOT_ENTERED {
                self.reporting.push(endpoint);
            }
            *first = (*first).min(position as u16);
        }
    }

    /// Replaces `live`, and adds the matches to `hits` in the order of their positions.
    pub(super) fn commit(&mut self, layout: &Layout, live: &mut Vec<StateId>, hits: &mut Hits) {
        let position = |state: &StateId| self.first_entry[state.index()];
        self.reporting.sort_unstable_by_key(position);
        for states in self.reporting.chunk_by(|a, b| position(a) == position(b)) {
            hits.add_matches(states.iter().flat_map(|state| &layout.tags[state.index()]));
        }
        live.clone_from(&self.live);
    }
}
