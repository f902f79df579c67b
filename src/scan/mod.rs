//! Runs an automaton over streaming input without expanding it.
//!
//! `stepper` advances a mask of live register values for each state, and `cache` remembers the sets
//! of masks that it has seen, so that input of a familiar kind costs one table look-up a byte.

mod cache;
mod machine;
mod stepper;

use std::sync::Arc;
use std::{fmt, io};

use fixedbitset::FixedBitSet;

use crate::automata::{Automaton, Tag};
use cache::{Cache, SetId};
use machine::Machine;
use stepper::Stepper;

/// Finds which rules match a stream of bytes.
///
/// Call [`feed`](Self::feed) with each chunk and [`finish`](Self::finish) at the end, after which
/// the scanner is ready for the next input. It gets faster with use, so keep it. A clone shares the
/// automaton: make one for each thread.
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
    machine: Arc<Machine>,
    stepper: Stepper,
    cache: Cache,
    current: SetId,
    /// One bit for each rule, and a last one for acceptance.
    hits: FixedBitSet,
}

impl Scanner {
    /// What is reported, in place of a rule's id, when an automaton accepts the whole input.
    pub const ACCEPT: &'static str = "accept";

    /// A scanner for a rule set, a reduced automaton or a plain NFA.
    pub fn new(automaton: &Automaton) -> Self {
        Self::with_memory(automaton, 32 << 20)
    }

    fn with_memory(automaton: &Automaton, bytes: usize) -> Self {
        let machine = Arc::new(Machine::new(&automaton.sra()));
        let mut stepper = Stepper::new(Arc::clone(&machine), bytes / 2);
        let cache = Cache::new(&mut stepper, bytes / 2);
        let hits = FixedBitSet::with_capacity(machine.rules.len() + 1);
        let mut scanner = Self { machine, stepper, current: cache.start(), cache, hits };
        scanner.reset();
        scanner
    }

    /// Reads the next bytes of the input. Where chunks are cut makes no difference.
    ///
    /// A byte is the symbol of its value, or where symbols have names, the one named by that ASCII
    /// character.
    pub fn feed(&mut self, mut chunk: &[u8]) {
        loop {
            (self.current, chunk) = self.cache.run(self.current, chunk, &self.machine.class_of);
            let Some((&byte, rest)) = chunk.split_first() else { return };
            let class = self.machine.class_of[usize::from(byte)];
            let next = self.cache.after_class(self.current, class, &mut self.stepper);
            self.enter(next);
            chunk = rest;
        }
    }

    /// Reads one symbol, given by its name or in decimal. No transition takes an unknown one.
    pub fn feed_symbol(&mut self, name: &str) {
        let symbol = self.machine.symbol(name);
        let next = self.cache.after_symbol(self.current, symbol, &mut self.stepper);
        self.enter(next);
    }

    /// The ids of the rules that have matched so far, whatever follows.
    pub fn matched(&self) -> Vec<&str> {
        self.names(&self.hits)
    }

    /// Ends the input. Gives the id of each rule that matched, once, in the order of
    /// [`Automaton::rule_ids`], and then [`ACCEPT`](Self::ACCEPT) if the input was accepted.
    pub fn finish(&mut self) -> Vec<&str> {
        for tag in self.cache.tags(self.current) {
            self.hits.insert(match tag {
                Tag::Match(rule) | Tag::MatchAtEnd(rule) => rule.index(),
                Tag::Final => self.machine.rules.len(),
            });
        }
        let hits = self.hits.clone();
        self.reset();
        self.names(&hits)
    }

    /// Feeds `input` and finishes.
    pub fn scan(&mut self, input: &[u8]) -> Vec<&str> {
        self.feed(input);
        self.finish()
    }

    /// Forgets the input so far.
    pub fn reset(&mut self) {
        self.hits.clear();
        self.enter(self.cache.start());
    }

    pub(crate) fn has_named_symbols(&self) -> bool {
        self.machine.names.is_some()
    }

    pub(crate) fn knows_symbol(&self, name: &str) -> bool {
        self.machine.symbol(name).is_some()
    }

    fn enter(&mut self, set: SetId) {
        self.current = set;
        for tag in self.cache.tags(set) {
            if let Tag::Match(rule) = tag {
                self.hits.insert(rule.index());
            }
        }
    }

    fn names(&self, hits: &FixedBitSet) -> Vec<&str> {
        let rules = &self.machine.rules;
        hits.ones().map(|hit| rules.get(hit).map_or(Self::ACCEPT, String::as_str)).collect()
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
