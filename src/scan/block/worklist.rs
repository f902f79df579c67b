//! The endpoints that have been entered in a block, and whose paths are yet to be followed.
//!
//! A queued endpoint collects the positions at which it is entered, until it is the lowest in the
//! queue. The worklist also holds *walks*: single positions to go on from, in any order.

use fearless_simd::Simd;

use super::bit_stream::BitStream;
use crate::automata::StateId;

const NO_POSITION: u16 = u16::MAX;
/// The index that stands for no bit stream.
const NONE: u16 = 0;

/// The worklist needed more bit streams than it may have.
pub(crate) struct Overflow;

#[derive(Clone, Copy)]
struct Entry {
    /// One position at which the endpoint has been entered. Often it is the only one, and then no
    /// bit stream is needed.
    position: u16,
    /// The index in [`Worklist::pool`] of the bit stream with the other positions.
    others: u16,
    /// The index of the bit stream for [`Worklist::followed`].
    followed: u16,
}

impl Entry {
    const IDLE: Self = Self { position: NO_POSITION, others: NONE, followed: NONE };
}

#[derive(Clone)]
pub(super) struct Worklist {
    entries: Vec<Entry>,
    /// A bit for each endpoint, which is set while it is in the queue.
    queue: Vec<u64>,
    /// A bit for each machine word of `queue`, which is set if that word is not zero.
    summary: Vec<u64>,
    /// All words of `summary` before this index are zero.
    cursor: usize,
    /// The bit streams. Those whose indices are in `free` are empty. The one at [`NONE`] belongs to
    /// no endpoint. It is handed out when the pool is exhausted, so that callers need no check.
    pool: Vec<BitStream>,
    free: Vec<u16>,
    max_bit_streams: u16,
    /// The pool has been exhausted, so positions have been lost and the block must be given up.
    has_overflowed: bool,
    /// The endpoints whose entries have a bit stream `followed`.
    with_followed: Vec<StateId>,
    pub(super) walks: Vec<(StateId, u32)>,
}

impl Worklist {
    pub(super) fn new(endpoints: usize, max_bit_streams: u16) -> Self {
        Self {
            entries: vec![Entry::IDLE; endpoints],
            queue: vec![0; endpoints.div_ceil(64)],
            summary: vec![0; endpoints.div_ceil(64 * 64)],
            cursor: 0,
            pool: vec![BitStream::EMPTY],
            free: Vec::new(),
            max_bit_streams,
            has_overflowed: false,
            with_followed: Vec::new(),
            walks: Vec::new(),
        }
    }

    /// Queues an endpoint that is entered at `position`.
    #[inline(always)]
    pub(super) fn add(&mut self, state: StateId, position: usize) {
        match self.entries[state.index()].position {
            NO_POSITION => self.entries[state.index()].position = position as u16,
            _ => self.others(state).insert(position),
        }
        self.enqueue(state.index());
    }

    /// Queues an endpoint that is entered `shift` bytes after each of `positions`.
    #[inline(always)]
    pub(super) fn add_shifted<S: Simd>(
        &mut self,
        simd: S,
        state: StateId,
        positions: &BitStream,
        shift: usize,
    ) {
        self.others(state).unite_shifted(simd, positions, shift);
        self.enqueue(state.index());
    }

    /// Takes the lowest endpoint from the queue, and makes `positions` those at which it has been
    /// entered. Returns `None` if the queue is empty, or after an overflow.
    #[inline(always)]
    pub(super) fn pop(&mut self, positions: &mut BitStream) -> Option<StateId> {
        if self.has_overflowed {
            return None;
        }
        self.cursor += self.summary[self.cursor..].iter().position(|&word| word != 0)?;
        let word = 64 * self.cursor + self.summary[self.cursor].trailing_zeros() as usize;
        let state = 64 * word + self.queue[word].trailing_zeros() as usize;
        self.queue[word] &= self.queue[word] - 1;
        self.summary[self.cursor] ^= u64::from(self.queue[word] == 0) << (word % 64);

        let Entry { position, others, followed } = self.entries[state];
        self.entries[state] = Entry { followed, ..Entry::IDLE };
        if others == NONE {
            positions.clear();
        } else {
            positions.copy_from(&self.pool[usize::from(others)]);
            self.release(others);
        }
        if position != NO_POSITION {
            positions.insert(position.into());
        }
        Some(StateId(state as u32))
    }

    /// The positions from which the paths of an endpoint have been followed in this block. The
    /// caller keeps this up to date for endpoints on a cycle.
    pub(super) fn followed(&mut self, state: StateId) -> &mut BitStream {
        if self.entries[state.index()].followed == NONE {
            self.entries[state.index()].followed = self.allocate();
            self.with_followed.push(state);
        }
        &mut self.pool[usize::from(self.entries[state.index()].followed)]
    }

    /// Gets ready for the next block, and tells whether this one has overflowed.
    pub(super) fn finish(&mut self) -> Result<(), Overflow> {
        if self.has_overflowed {
            *self = Self::new(self.entries.len(), self.max_bit_streams);
            return Err(Overflow);
        }
        while let Some(state) = self.with_followed.pop() {
            let followed = std::mem::replace(&mut self.entries[state.index()].followed, NONE);
            self.release(followed);
        }
        Ok(())
    }

    #[inline(always)]
    fn enqueue(&mut self, state: usize) {
        self.queue[state / 64] |= 1 << (state % 64);
        self.summary[state / (64 * 64)] |= 1 << (state / 64 % 64);
        self.cursor = self.cursor.min(state / (64 * 64));
    }

    #[inline(always)]
    fn others(&mut self, state: StateId) -> &mut BitStream {
        if self.entries[state.index()].others == NONE {
            self.entries[state.index()].others = self.allocate();
        }
        &mut self.pool[usize::from(self.entries[state.index()].others)]
    }

    #[inline(always)]
    fn allocate(&mut self) -> u16 {
        self.free.pop().unwrap_or_else(|| self.grow())
    }

    #[cold]
    fn grow(&mut self) -> u16 {
        if self.pool.len() > usize::from(self.max_bit_streams) {
            self.has_overflowed = true;
            return NONE;
        }
        self.pool.push(BitStream::EMPTY);
        (self.pool.len() - 1) as u16
    }

    #[inline(always)]
    fn release(&mut self, index: u16) {
        self.pool[usize::from(index)].clear();
        self.free.push(index);
    }
}
