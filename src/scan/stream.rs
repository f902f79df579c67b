//! The part of a scanner that belongs to one input: its live states and its hits so far.

use super::dfa::Snapshot;
use super::hits::Hits;
use super::tables::Tables;
use super::utf8::Decoder;
use crate::automata::StateId;

/// This is all that must be kept between two feeds. Any scratch for the same tables can go on
/// from it, whatever that scratch has read in the meantime.
#[derive(Clone)]
pub(super) struct Stream {
    pub(super) live: Live,
    pub(super) hits: Hits,
    pub(super) decoder: Decoder,
}

/// The live states, as the engine that ran last has left them.
#[derive(Clone)]
pub(super) enum Live {
    Initial,
    /// The block engine's list. It may lack states that could not add a hit.
    Listed(Vec<StateId>),
    Dfa(Snapshot),
}

impl Stream {
    pub(super) fn new(tables: &Tables) -> Self {
        let hits = Hits::new(tables.rules.len());
        let mut stream = Self { live: Live::Initial, hits, decoder: Decoder::default() };
        stream.reset(tables);
        stream
    }

    /// Starts on a new input.
    pub(super) fn reset(&mut self, tables: &Tables) {
        match (&mut self.live, &tables.layout) {
            // Reusing the list saves an allocation for each input.
            (Live::Listed(states), Some(layout)) => states.clone_from(&layout.initial),
            (live, _) => *live = Live::Initial,
        }
        self.decoder.abandon();
        self.hits.clear();
        self.hits.add_matches(&tables.dfa.initial_tags);
    }
}

impl Live {
    /// Turns the live states into the list that the block engine works on.
    pub(super) fn listed(&mut self, initial: &[StateId]) -> &mut Vec<StateId> {
        match self {
            Self::Listed(states) => return states,
            Self::Initial => *self = Self::Listed(initial.to_vec()),
            Self::Dfa(snapshot) => *self = Self::Listed(snapshot.states().collect()),
        }
        self.listed(initial)
    }
}
