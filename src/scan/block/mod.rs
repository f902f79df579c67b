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
mod candidates;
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

use super::hits::Hits;
use super::layout::{ClassId, Graph, Layout, Repeat};
use super::params::{BLOCK_BYTES, Params};
use crate::automata::{StateId, Tag};
use agenda::Agenda;
use candidates::Candidates;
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
    candidates: Candidates,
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
        let graph = &layout.graph;
        let pass = Pass {
            text: Text::new(graph, params.level),
            agenda: Agenda::new(graph.nodes.len(), params.max_bit_streams),
            needs: Needs::new(&layout),
            outcome: Outcome::new(graph),
            walks: Vec::new(),
            frames: Vec::with_capacity(LEVELS),
            work: 0,
        };
        let (live, selected) = (Stream::EMPTY, Stream::EMPTY);
        Self {
            pass,
            candidates: layout.prefilter.as_ref().map(Candidates::new).unwrap_or_default(),
            streams: Box::new(Streams { live, selected, levels: [Stream::EMPTY; LEVELS] }),
            layout,
        }
    }

    pub(super) fn initial(&self) -> &[StateId] {
        &self.layout.graph.initial
    }

    pub(super) fn tags(&self, live: &[StateId]) -> impl Iterator<Item = &Tag> {
        let tags = &self.layout.graph.tags;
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
        let graph = &layout.graph;
        pass.needs.drop_rules(layout, hits.matched());
        pass.text.load(input, len, is_last);
        pass.work = 200;

        // A loop that is live throughout gains nothing by waiting.
        streams.live.fill(len);
        for &state in &*live {
            match graph.nodes.get(state.index()).and_then(|node| node.repeat) {
                Some(Repeat::Loop(_)) if !pass.needs.is_needed(state) => {}
                Some(Repeat::Loop(class)) if fills_block(graph, class, &mut pass.text) => {
                    pass.outcome.keep(state);
                    leave(layout, state, pass, candidates, streams);
                }
                _ => pass.resume(graph, state),
            }
        }
        pass.walk(graph);
        dispatch!(pass.text.level, _ => {
            while !pass.agenda.has_overflowed && let Some(state) = pass.agenda.next(&mut streams.live) {
                pass.work += 60;
                settle(graph, state, pass, &mut streams.live);
                if streams.live.used != 0 {
                    leave(layout, state, pass, candidates, streams);
                }
            }
        });

        let classes = pass.text.streams_made();
        let work = pass.work + candidates.work + (classes + 20 * classes.min(1)) * (40 + len / 64);
        let result = if pass.agenda.has_overflowed { Err(Overflow) } else { Ok(work) };
        if result.is_ok() {
            pass.outcome.commit(graph, live, hits);
        }
        pass.outcome.clear();
        pass.agenda.clear();
        candidates.clear();
        result
    }
}

fn fills_block(graph: &Graph, class: ClassId, text: &mut Text) -> bool {
    graph.class(class).is_any() || text.stream(graph, class).holed == 0
}

/// Turns a node's arrivals into the positions from which its paths are yet to be followed.
#[inline(always)]
fn settle(graph: &Graph, state: StateId, pass: &mut Pass, live: &mut Stream) {
    let node = graph.node(state);
    match node.repeat {
        None => {}
        Some(Repeat::Loop(class)) => {
            if node.is_cyclic {
                live.subtract(pass.agenda.done(state));
            }
            if pass.text.stream(graph, class).repeat(live, None) {
                pass.outcome.keep(state);
            }
        }
        Some(Repeat::Gap { class, len, .. }) => {
            let class = pass.text.stream(graph, class);
            // An earlier arrival is further along, and can do nothing that the last cannot.
            if let Some(last) = live.last()
                && class.len - last <= len as usize
                && class.next_hole(last) >= class.len
            {
                pass.outcome.keep(along_gap(graph, state, class.len - last));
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

fn along_gap(graph: &Graph, first: StateId, steps: usize) -> StateId {
    (0..steps).fold(first, |state, _| match graph.node(state).repeat {
        Some(Repeat::Gap { next, .. }) => next,
        _ => state,
    })
}

/// Follows the paths of a node from the positions in `streams.live`.
fn leave(
    layout: &Layout,
    state: StateId,
    pass: &mut Pass,
    candidates: &mut Candidates,
    Streams { live, selected, levels }: &mut Streams,
) {
    let (graph, mut follow) = (&layout.graph, Follow::All);
    if let (Some(prefilter), Some(source)) = (&layout.prefilter, graph.node(state).source)
        && candidates.select(prefilter, &pass.text, source, live, selected)
    {
        if selected.used != 0 {
            pass.spread(graph, state, selected, Follow::All, levels);
            selected.clear();
        }
        follow = Follow::Uncovered;
    }
    pass.work += 30;
    pass.spread(graph, state, live, follow, levels);
}
