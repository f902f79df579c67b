//! Runs an automaton over streaming input.
//!
//! A [`Scanner`] has three parts. Its `tables` never change, and are shared by all its clones. Its
//! `scratch` is the working memory of one thread. Its `stream` is what is known about one input:
//! the live states and the hits so far.
//!
//! Two engines give the same hits. `block` works on up to 4,096 bytes at once, with one bit for
//! each position, on the tables that `layout` and `prefilter` build. `dfa` is a lazy DFA. `choice`
//! decides between them as the scan goes on, from the estimates in `work`.

mod block;
mod choice;
mod dfa;
mod hits;
mod layout;
mod params;
mod prefilter;
mod scratch;
mod stream;
mod symbols;
mod tables;
mod utf8;
mod work;

use std::ops::ControlFlow;
use std::sync::Arc;
use std::{fmt, io};

use crate::automata::Automaton;
use params::{BLOCK_BYTES, Params};
use scratch::Scratch;
use stream::Stream;
use tables::Tables;
use utf8::Decoded;

/// Finds which rules match a stream of bytes.
///
/// Call [`feed`](Self::feed) with each chunk and [`finish`](Self::finish) at the end, after which
/// the scanner is ready for the next input. Building one takes time, so keep it. A clone shares the
/// tables: make one for each thread.
///
/// ```
/// use procfold::{Automaton, LoadOptions, Scanner};
///
/// let patterns = b"7:/union\\s+select/i\n8:/\\.php$/\n";
/// let rules = Automaton::from_bytes(patterns, "web.pcre", &LoadOptions::default())?;
/// let mut scanner = Scanner::new(&rules);
/// scanner.feed(b"/?id=1 UNI");
/// scanner.feed(b"ON SELECT 2");
/// assert_eq!(scanner.finish(), ["7"]);
/// assert_eq!(scanner.scan(b"/index.php"), ["8"]);
/// # Ok::<(), procfold::Error>(())
/// ```
#[derive(Clone)]
pub struct Scanner {
    tables: Arc<Tables>,
    scratch: Scratch,
    stream: Stream,
}

impl Scanner {
    /// What is reported, in place of a rule's id, when an automaton accepts the whole input.
    pub const ACCEPT: &'static str = "accept";

    /// A scanner for a rule set, a reduced automaton or a plain NFA.
    pub fn new(automaton: &Automaton) -> Self {
        Self::with_tables(Tables::new(automaton, &Params::default()), &Params::default())
    }

    /// A scanner that runs the lazy DFA alone, on the automaton exactly as it is given. It uses no
    /// analysis of paths or ladders, so it is an independent oracle for a back end that does.
    pub(crate) fn dfa_only(automaton: &Automaton) -> Self {
        Self::with_tables(Tables::dfa_only(&automaton.sra()), &Params::default())
    }

    fn with_tables(tables: Tables, params: &Params) -> Self {
        let (scratch, mut stream) = (Scratch::new(&tables, params), Stream::new(&tables));
        stream.hits.reserve_all();
        Self { tables: Arc::new(tables), scratch, stream }
    }

    /// Reads the next bytes of the input. Where chunks are cut makes no difference.
    ///
    /// A byte stands for the symbol with the same number. If the automaton's symbols have names, it
    /// stands for the symbol whose name is that ASCII character. If they are Unicode characters, as
    /// with Mata's `%Alphabet-utf`, the input is UTF-8, and no transition takes an invalid sequence.
    pub fn feed(&mut self, chunk: &[u8]) {
        self.read(chunk, false);
    }

    /// Reads one symbol, given by its name or in decimal. No transition takes an unknown one.
    pub fn feed_symbol(&mut self, name: &str) {
        self.end_character();
        match self.tables.symbols.byte_of_name(name) {
            Some(byte) => self.feed(&[byte]),
            None => self.scratch.step(&mut self.stream, self.tables.symbols.of_name(name)),
        }
    }

    /// The ids of the rules that have matched so far, whatever follows.
    pub fn matched(&self) -> Vec<&str> {
        self.names(self.stream.hits.matched().to_vec())
    }

    /// Ends the input. Gives the id of each rule that matched, once, in the order of
    /// [`Automaton::rule_ids`], and then [`ACCEPT`](Self::ACCEPT) if the input was accepted.
    pub fn finish(&mut self) -> Vec<&str> {
        self.end_character();
        self.scratch.end(&mut self.stream);
        let hits = self.stream.hits.matched().to_vec();
        self.reset();
        self.names(hits)
    }

    /// Feeds `input` and finishes. On short inputs it is faster than the two calls.
    pub fn scan(&mut self, input: &[u8]) -> Vec<&str> {
        self.read(input, true);
        self.finish()
    }

    /// Like [`feed`](Self::feed), and calls `on_hit` once for each rule that has newly matched,
    /// with its index in [`Automaton::rule_ids`]. Nothing is allocated for a hit.
    ///
    /// Hits come in the order in which they become certain, and by index if several do so at once,
    /// wherever the chunks are cut. That is not always the order in which the matches end: on
    /// `abcd`, `/a(?=bcd)/` follows `/ab/`. If `on_hit` breaks, the input is dropped as by
    /// [`reset`](Self::reset).
    ///
    /// ```
    /// use std::ops::ControlFlow;
    ///
    /// use procfold::{Automaton, LoadOptions, Scanner};
    ///
    /// let rules = Automaton::from_bytes(b"/passwd/\n/\\.\\./\n", "a.pcre", &LoadOptions::default())?;
    /// let mut scanner = Scanner::new(&rules);
    /// let first = scanner.feed_with(b"GET /../etc/passwd", ControlFlow::Break);
    /// assert_eq!(first, ControlFlow::Break(1));
    /// # Ok::<(), procfold::Error>(())
    /// ```
    pub fn feed_with<B>(
        &mut self,
        chunk: &[u8],
        mut on_hit: impl FnMut(usize) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        self.read_with(chunk, false, &mut on_hit)
    }

    /// Like [`finish`](Self::finish), but calls `on_hit` for each hit that has not yet been passed
    /// to a callback. The index of [`ACCEPT`](Self::ACCEPT) is the number of rules.
    pub fn finish_with<B>(
        &mut self,
        mut on_hit: impl FnMut(usize) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        self.end_character();
        self.scratch.end(&mut self.stream);
        let flow = self.stream.hits.deliver(&mut on_hit);
        self.reset();
        flow
    }

    /// [`feed_with`](Self::feed_with), and unless that breaks, [`finish_with`](Self::finish_with).
    pub fn scan_with<B>(
        &mut self,
        input: &[u8],
        mut on_hit: impl FnMut(usize) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        self.read_with(input, true, &mut on_hit)?;
        self.finish_with(on_hit)
    }

    /// Forgets the input so far.
    pub fn reset(&mut self) {
        self.stream.reset(&self.tables);
    }

    pub(crate) fn has_named_symbols(&self) -> bool {
        self.tables.symbols.are_named()
    }

    pub(crate) fn knows_symbol(&self, name: &str) -> bool {
        self.tables.symbols.of_name(name).is_some()
    }

    fn read(&mut self, mut chunk: &[u8], is_last: bool) {
        while !chunk.is_empty() {
            chunk = &chunk[self.advance(chunk, is_last)..];
        }
    }

    fn read_with<B>(
        &mut self,
        mut chunk: &[u8],
        is_last: bool,
        on_hit: &mut impl FnMut(usize) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        loop {
            if let stop @ ControlFlow::Break(_) = self.stream.hits.deliver(on_hit) {
                self.reset();
                return stop;
            }
            if chunk.is_empty() {
                return ControlFlow::Continue(());
            }
            chunk = &chunk[self.advance(chunk, is_last)..];
        }
    }

    /// Reads the start of `chunk`, which must not be empty, and returns how many bytes that was.
    #[inline]
    fn advance(&mut self, chunk: &[u8], is_last: bool) -> usize {
        if self.tables.symbols.are_characters {
            return self.decode(chunk);
        }
        self.scratch.advance(&mut self.stream, chunk, is_last)
    }

    /// The same for UTF-8. The engines take a run of ASCII as it is, and any other character alone.
    fn decode(&mut self, chunk: &[u8]) -> usize {
        let ascii = chunk.iter().take(BLOCK_BYTES).take_while(|byte| byte.is_ascii()).count();
        if ascii > 0 {
            self.end_character();
            return self.scratch.advance(&mut self.stream, &chunk[..ascii], false);
        }
        match self.stream.decoder.push(chunk[0]) {
            Decoded::Character(it) => self.scratch.step(&mut self.stream, Some(it.into())),
            Decoded::Invalid => self.scratch.step(&mut self.stream, None),
            Decoded::Incomplete => {}
        }
        1
    }

    /// A character that is cut short is an unknown symbol.
    #[inline]
    fn end_character(&mut self) {
        if self.stream.decoder.abandon() {
            self.scratch.step(&mut self.stream, None);
        }
    }

    fn names(&self, mut hits: Vec<u32>) -> Vec<&str> {
        hits.sort_unstable();
        let name = |hit| self.tables.rules.get(hit as usize).map_or(Self::ACCEPT, String::as_str);
        hits.into_iter().map(name).collect()
    }
}

/// Writing is feeding, so that [`io::copy`] scans a reader.
impl io::Write for Scanner {
    fn write(&mut self, chunk: &[u8]) -> io::Result<usize> {
        self.feed(chunk);
        Ok(chunk.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl fmt::Debug for Scanner {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Scanner").field("matched", &self.matched()).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests;
