//! The block engine: runs the NFA state by state over a block of up to 4,096 bytes, where the usual
//! simulation goes byte by byte over all states.
//!
//! For each node it works out a *stream*, with a bit for each position of the block at which the
//! node is live. Nodes have their turn in topological order, and only if something has reached
//! them. For `/ab+c/`:
//!
//! ```text
//! block                          xabbcabx
//! start, which loops on any      11111111
//! after `ab`                     ...1...1     start & [a] & ([b] << 1), moved on by 2
//! ... and its loop on `b`        ...11..1     one addition, see `ClassStream::repeat`
//! after `c`                      .....1..     a match
//! ```
//!
//! So the cost of a live state is shared by all positions, and does not depend on whether the sets
//! of live states repeat. A node on a cycle has another turn whenever it gains positions. Between
//! blocks only the list of live states is kept.

mod agenda;
mod class_stream;
mod needs;
mod outcome;
mod pass;
mod spread;
mod stream;
mod text;
mod walk;

use std::sync::Arc;

use fearless_simd::dispatch;

use super::bits::{low_bits, ones};
use super::hits::Hits;
use super::layout::{ClassId, Layout, Repetition};
use super::meter::Meter;
use super::params::{BLOCK_BYTES, Params};
use super::prefilter::Occurrences;
use crate::automata::{StateId, Tag};
use agenda::Agenda;
use needs::Needs;
use outcome::Outcome;
use pass::Pass;
use spread::Follow;
use stream::Stream;
use text::Text;

/// The levels of a tree that are followed in one go.
const LEVELS: usize = 16;

/// More nodes waited at once than there are streams for. Nothing of the block has been read.
pub(super) struct Overflow;

#[derive(Clone)]
pub(super) struct BlockEngine {
    layout: Arc<Layout>,
    pass: Pass,
    candidates: Occurrences,
    streams: Box<Streams>,
}

#[derive(Clone)]
struct Streams {
    /// Where the node that has its turn is live.
    live: Stream,
    /// Those positions that the prefilter has selected.
    selected: Stream,
    levels: [Stream; LEVELS],
}

impl BlockEngine {
    pub(super) fn new(layout: Arc<Layout>, params: &Params) -> Self {
        let pass = Pass {
            text: Text::new(&layout, params.level),
            agenda: Agenda::new(layout.endpoints.len(), params.max_bit_streams),
            needs: Needs::new(&layout),
            outcome: Outcome::new(&layout),
            walks: Vec::new(),
            frames: Vec::with_capacity(LEVELS),
            work: 0,
        };
        let (live, selected) = (Stream::EMPTY, Stream::EMPTY);
        Self {
            pass,
            candidates: layout.prefilter.as_ref().map(Occurrences::new).unwrap_or_default(),
            streams: Box::new(Streams { live, selected, levels: [Stream::EMPTY; LEVELS] }),
            layout,
        }
    }

    pub(super) fn initial(&self) -> &[StateId] {
        &self.layout.initial
    }

    pub(super) fn tags(&self, live: &[StateId]) -> impl Iterator<Item = &Tag> {
        let tags = &self.layout.tags;
        live.iter().filter(|state| state.index() < tags.len()).flat_map(|it| &tags[it.index()])
    }

    /// Reads a block from the start of `input`, and gives the estimated cycles.
    pub(super) fn scan(
        &mut self,
        input: &[u8],
        is_last: bool,
        live: &mut Vec<StateId>,
        hits: &mut Hits,
    ) -> Result<usize, Overflow> {
        let Self { layout, pass, candidates, streams } = self;
        let len = input.len().min(BLOCK_BYTES);
        pass.needs.drop_rules(layout, hits.matched());
        pass.text.load(input, len, is_last);
        pass.work = 200;

        // A loop that is live throughout gains nothing by waiting.
        streams.live.fill(len);
        for &state in &*live {
            match layout.endpoints.get(state.index()).and_then(|node| node.repetition) {
                Some(Repetition::Loop(_)) if !pass.needs.is_needed(state) => {}
                Some(Repetition::Loop(class)) if fills_block(layout, class, &mut pass.text) => {
                    pass.outcome.keep(state);
                    leave(layout, state, pass, candidates, streams);
                }
                _ => pass.resume(layout, state),
            }
        }
        pass.walk(layout);
        dispatch!(pass.text.level, _ => {
            while !pass.agenda.has_overflowed && let Some(state) = pass.agenda.next(&mut streams.live) {
                pass.work += 60;
                settle(layout, state, pass, &mut streams.live);
                if streams.live.used != 0 {
                    leave(layout, state, pass, candidates, streams);
                }
            }
        });

        let classes = pass.text.streams_made();
        let work = pass.work + (classes + 20 * classes.min(1)) * (40 + len / 64);
        let result = if pass.agenda.has_overflowed { Err(Overflow) } else { Ok(work) };
        if result.is_ok() {
            pass.outcome.commit(layout, live, hits);
        }
        pass.outcome.clear();
        pass.agenda.clear();
        candidates.clear();
        result
    }
}

fn fills_block(layout: &Layout, class: ClassId, text: &mut Text) -> bool {
    layout.summary(class).has_all_bytes() || text.stream(layout, class).holed == 0
}

/// Turns a node's arrivals into the positions from which its paths are yet to be followed.
#[inline(always)]
fn settle(layout: &Layout, state: StateId, pass: &mut Pass, live: &mut Stream) {
    let node = layout.endpoint(state);
    match node.repetition {
        None => {}
        Some(Repetition::Loop(class)) => {
            if node.is_cyclic {
                live.subtract(pass.agenda.done(state));
            }
            if pass.text.stream(layout, class).repeat(live, None) {
                pass.outcome.keep(state);
            }
        }
        Some(Repetition::Ladder { class, len, .. }) => {
            let class = pass.text.stream(layout, class);
            // An earlier arrival is further along, and can do nothing that the last cannot.
            if let Some(last) = live.last()
                && class.len - last <= len as usize
                && class.next_hole(last) >= class.len
            {
                pass.outcome.keep(along_gap(layout, state, class.len - last));
            }
            class.repeat(live, Some(len as usize));
        }
    }
    pass.work += 4 * live.used.count_ones() as usize;
    if node.is_cyclic {
        let done = pass.agenda.done(state);
        live.subtract(done);
        done.unite(live);
        pass.work += 40;
    }
}

fn along_gap(layout: &Layout, first: StateId, steps: usize) -> StateId {
    (0..steps).fold(first, |state, _| match layout.endpoint(state).repetition {
        Some(Repetition::Ladder { next, .. }) => next,
        _ => state,
    })
}

/// Adds to `starts` the positions of `live` that are candidates, unless there are too many.
fn select(
    prefilter: &super::prefilter::Prefilter,
    occurrences: &mut Occurrences,
    Pass { text, work, .. }: &mut Pass,
    dot_star: u32,
    live: &Stream,
    starts: &mut Stream,
) -> bool {
    let mut meter = Meter::default();
    occurrences.search(prefilter, text.level, &text.bytes, text.known, &mut meter);
    let candidates = occurrences.candidates(prefilter, dot_star, &mut meter);
    *work += meter.cycles();
    let Some(candidates) = candidates else { return false };
    candidates.filter(|&start| live.contains(start)).for_each(|start| starts.insert(start));
    if !text.is_complete {
        // From here on a literal may end in bytes that have not arrived.
        let unsettled = (text.known + 1).saturating_sub(prefilter.reach(dot_star));
        for index in ones(live.used & !low_bits(unsettled / 64)) {
            let settled = low_bits(unsettled.saturating_sub(64 * index));
            starts.insert_word(index, live.words[index] & !settled);
        }
    }
    true
}

/// Follows the paths of a node from the positions in `streams.live`.
fn leave(
    layout: &Layout,
    state: StateId,
    pass: &mut Pass,
    candidates: &mut Occurrences,
    Streams { live, selected, levels }: &mut Streams,
) {
    let mut follow = Follow::All;
    if let (Some(prefilter), Some(source)) = (&layout.prefilter, layout.endpoint(state).dot_star)
        && select(prefilter, candidates, pass, source, live, selected)
    {
        if selected.used != 0 {
            pass.spread(layout, state, selected, Follow::All, levels);
            selected.clear();
        }
        follow = Follow::Uncovered;
    }
    pass.work += 30;
    pass.spread(layout, state, live, follow, levels);
}
