//! The nodes that wait for their turn in a block, and the positions at which each was reached.

use fearless_simd::Simd;

use super::stream::Stream;
use crate::automata::StateId;

const NO_POSITION: u16 = u16::MAX;

/// Streams are places in [`Agenda::streams`], and 0 for none.
#[derive(Clone, Copy)]
struct Entry {
    /// One arrival needs no stream.
    position: u16,
    arrivals: u16,
    /// On a cycle, the positions from which the node's paths have been followed.
    done: u16,
}

impl Entry {
    const IDLE: Self = Self { position: NO_POSITION, arrivals: 0, done: 0 };
}

#[derive(Clone)]
pub(super) struct Agenda {
    entries: Vec<Entry>,
    /// A bit for each node that waits, and one for each word of these that is not 0.
    waiting: Vec<u64>,
    waiting_words: Vec<u64>,
    /// No word of `waiting_words` before this has a bit.
    cursor: usize,
    /// Those that are `free` are empty. The first takes what there is no room for.
    streams: Vec<Stream>,
    free: Vec<u16>,
    max_streams: u16,
    with_done: Vec<StateId>,
    /// Arrivals have been lost for lack of streams.
    pub(super) has_overflowed: bool,
}

impl Agenda {
    pub(super) fn new(nodes: usize, max_streams: u16) -> Self {
        Self {
            entries: vec![Entry::IDLE; nodes],
            waiting: vec![0; nodes.div_ceil(64)],
            waiting_words: vec![0; nodes.div_ceil(64 * 64)],
            cursor: 0,
            streams: vec![Stream::EMPTY],
            free: Vec::new(),
            max_streams,
            with_done: Vec::new(),
            has_overflowed: false,
        }
    }

    #[inline(always)]
    pub(super) fn add(&mut self, node: StateId, position: usize) {
        match self.entries[node.index()].position {
            NO_POSITION => self.entries[node.index()].position = position as u16,
            _ => self.arrivals(node).insert(position),
        }
        self.wake(node.index());
    }

    #[inline(always)]
    pub(super) fn add_shifted<S: Simd>(
        &mut self,
        simd: S,
        node: StateId,
        from: &Stream,
        shift: usize,
    ) {
        self.arrivals(node).insert_shifted(simd, from, shift);
        self.wake(node.index());
    }

    /// Takes the lowest node that waits, and makes `live` its arrivals.
    #[inline(always)]
    pub(super) fn next(&mut self, live: &mut Stream) -> Option<StateId> {
        self.cursor += self.waiting_words[self.cursor..].iter().position(|&word| word != 0)?;
        let word = 64 * self.cursor + self.waiting_words[self.cursor].trailing_zeros() as usize;
        let node = 64 * word + self.waiting[word].trailing_zeros() as usize;
        self.waiting[word] &= self.waiting[word] - 1;
        self.waiting_words[self.cursor] ^= u64::from(self.waiting[word] == 0) << (word % 64);

        let Entry { position, arrivals, done } = self.entries[node];
        self.entries[node] = Entry { done, ..Entry::IDLE };
        if arrivals == 0 {
            live.clear();
        } else {
            live.copy_from(&self.streams[usize::from(arrivals)]);
            self.release(arrivals);
        }
        if position != NO_POSITION {
            live.insert(position.into());
        }
        Some(StateId(node as u32))
    }

    /// The positions from which the paths of a node on a cycle have been followed in this block.
    pub(super) fn done(&mut self, node: StateId) -> &mut Stream {
        if self.entries[node.index()].done == 0 {
            self.entries[node.index()].done = self.allocate();
            self.with_done.push(node);
        }
        &mut self.streams[usize::from(self.entries[node.index()].done)]
    }

    /// Gets ready for the next block.
    pub(super) fn clear(&mut self) {
        if self.has_overflowed {
            *self = Self::new(self.entries.len(), self.max_streams);
        }
        while let Some(node) = self.with_done.pop() {
            let done = std::mem::take(&mut self.entries[node.index()].done);
            self.release(done);
        }
    }

    #[inline(always)]
    fn wake(&mut self, node: usize) {
        self.waiting[node / 64] |= 1 << (node % 64);
        self.waiting_words[node / (64 * 64)] |= 1 << (node / 64 % 64);
        self.cursor = self.cursor.min(node / (64 * 64));
    }

    #[inline(always)]
    fn arrivals(&mut self, node: StateId) -> &mut Stream {
        if self.entries[node.index()].arrivals == 0 {
            self.entries[node.index()].arrivals = self.allocate();
        }
        &mut self.streams[usize::from(self.entries[node.index()].arrivals)]
    }

    #[inline(always)]
    fn allocate(&mut self) -> u16 {
        self.free.pop().unwrap_or_else(|| self.grow())
    }

    #[cold]
    fn grow(&mut self) -> u16 {
        if self.streams.len() > usize::from(self.max_streams) {
            self.has_overflowed = true;
            return 0;
        }
        self.streams.push(Stream::EMPTY);
        (self.streams.len() - 1) as u16
    }

    #[inline(always)]
    fn release(&mut self, stream: u16) {
        self.streams[usize::from(stream)].clear();
        self.free.push(stream);
    }
}
