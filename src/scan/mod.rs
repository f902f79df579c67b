//! Runs an automaton over streaming input.
//!
//! `layout` expands the automaton and cuts it into nodes and paths, `block` runs these over blocks
//! of input with a bit for each position, and `dfa` is a lazy DFA. `runner` chooses between the two
//! engines as it goes.

mod block;
mod dfa;
mod hits;
mod layout;
mod params;
mod runner;
mod symbols;

use std::borrow::Cow;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::{fmt, io};

use crate::automata::{Automaton, Body, Sra};
use block::BlockEngine;
use dfa::LazyDfa;
use hits::Hits;
use layout::Layout;
use params::Params;
use runner::Runner;
use symbols::Symbols;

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
    rules: Arc<[String]>,
    symbols: Arc<Symbols>,
    runner: Runner,
    hits: Hits,
}

impl Scanner {
    /// What is reported, in place of a rule's id, when an automaton accepts the whole input.
    pub const ACCEPT: &'static str = "accept";

    /// A scanner for a rule set, a reduced automaton or a plain NFA.
    pub fn new(automaton: &Automaton) -> Self {
        Self::with_params(automaton, &Params::default())
    }

    /// A scanner that runs the lazy DFA alone, on the automaton exactly as it is given. It uses no
    /// analysis of paths or ladders, so it is an independent oracle for a back end that does.
    pub(crate) fn dfa_only(automaton: &Automaton) -> Self {
        let sra = automaton.sra();
        Self::assemble(&sra, Symbols::new(&sra.alphabet), None, &Params::default())
    }

    fn with_params(automaton: &Automaton, params: &Params) -> Self {
        let (alphabet, nfa) = match &automaton.body {
            Body::Nfa(nfa) => (nfa.alphabet(), Some(Cow::Borrowed(nfa))),
            Body::Sra(sra) => {
                let most =
                    params.max_expanded.max(sra.state_count.saturating_mul(params.max_growth));
                (&sra.alphabet, sra.expand_within(most).ok().map(|(nfa, _)| Cow::Owned(nfa)))
            }
        };
        let symbols = Symbols::new(alphabet);
        let laid_out = nfa.and_then(|nfa| Layout::new(nfa, &symbols.of_byte, params.min_literals));
        let (layout, renumbered) = laid_out.unzip();
        let sra = renumbered.map_or_else(|| automaton.sra(), Cow::Owned);
        Self::assemble(&sra, symbols, layout, params)
    }

    fn assemble(sra: &Sra, symbols: Symbols, layout: Option<Layout>, params: &Params) -> Self {
        let dfa = LazyDfa::new(sra, &symbols.of_byte, params.dfa_memory);
        let blocks = layout.map(|it| BlockEngine::new(it, params.max_streams, params.level));
        let mut scanner = Self {
            rules: sra.rules.as_slice().into(),
            symbols: Arc::new(symbols),
            runner: Runner::new(dfa, blocks, params),
            hits: Hits::new(sra.rules.len()),
        };
        scanner.reset();
        scanner
    }

    /// Reads the next bytes of the input. Where chunks are cut makes no difference.
    ///
    /// A byte is the symbol of its value, or where symbols have names, the one named by that ASCII
    /// character.
    pub fn feed(&mut self, chunk: &[u8]) {
        self.read(chunk, false);
    }

    /// Reads one symbol, given by its name or in decimal. No transition takes an unknown one.
    pub fn feed_symbol(&mut self, name: &str) {
        match self.symbols.byte(name) {
            Some(byte) => self.feed(&[byte]),
            None => self.runner.step(self.symbols.of_name(name), &mut self.hits),
        }
    }

    /// The ids of the rules that have matched so far, whatever follows.
    pub fn matched(&self) -> Vec<&str> {
        self.names(self.hits.matched().to_vec())
    }

    /// Ends the input. Gives the id of each rule that matched, once, in the order of
    /// [`Automaton::rule_ids`], and then [`ACCEPT`](Self::ACCEPT) if the input was accepted.
    pub fn finish(&mut self) -> Vec<&str> {
        self.runner.end(&mut self.hits);
        let hits = self.hits.matched().to_vec();
        self.reset();
        self.names(hits)
    }

    /// Feeds `input` and finishes. On short inputs it is faster than the two calls.
    pub fn scan(&mut self, input: &[u8]) -> Vec<&str> {
        self.read(input, true);
        self.finish()
    }

    /// Like [`feed`](Self::feed), and calls `on_hit` once for each rule that has newly matched, with
    /// its index in [`Automaton::rule_ids`]. Nothing is allocated for a hit.
    ///
    /// Rules come in the order in which their first matches become certain, and then by index,
    /// wherever the chunks are cut. With look-ahead that is later than the match's end: on `abcd`,
    /// `/a(?=bcd)/` follows `/ab/`. If `on_hit` breaks, the input is dropped as by [`reset`](Self::reset).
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

    /// Like [`finish`](Self::finish), but calls `on_hit` for each hit that no callback has had.
    /// The index of [`ACCEPT`](Self::ACCEPT) is the number of rules.
    pub fn finish_with<B>(
        &mut self,
        mut on_hit: impl FnMut(usize) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        self.runner.end(&mut self.hits);
        let flow = self.hits.deliver(&mut on_hit);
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
        self.runner.reset(&mut self.hits);
    }

    pub(crate) fn has_named_symbols(&self) -> bool {
        self.symbols.are_named()
    }

    pub(crate) fn knows_symbol(&self, name: &str) -> bool {
        self.symbols.of_name(name).is_some()
    }

    fn read(&mut self, mut chunk: &[u8], is_last: bool) {
        while !chunk.is_empty() {
            chunk = &chunk[self.runner.advance(chunk, is_last, &mut self.hits)..];
        }
    }

    fn read_with<B>(
        &mut self,
        mut chunk: &[u8],
        is_last: bool,
        on_hit: &mut impl FnMut(usize) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        loop {
            if let stop @ ControlFlow::Break(_) = self.hits.deliver(on_hit) {
                self.reset();
                return stop;
            }
            if chunk.is_empty() {
                return ControlFlow::Continue(());
            }
            chunk = &chunk[self.runner.advance(chunk, is_last, &mut self.hits)..];
        }
    }

    fn names(&self, mut hits: Vec<u32>) -> Vec<&str> {
        hits.sort_unstable();
        let name = |hit| self.rules.get(hit as usize).map_or(Self::ACCEPT, String::as_str);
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
