//! Makes a table of an NFA: byte code that the C program in `runtime` runs in place.
//!
//! | module | what it makes |
//! |---|---|
//! | `counters` | an NFA in which a bounded repeat is one edge; `pipeline` then simplifies that |
//! | `graph` | a graph with ε-moves, in which edges that many states have are stored once |
//! | `characters` | the same, with one entry and one exit for each Unicode class |
//! | `layout` | a list of instructions |
//! | `repetitions` | the same, with code that repeats itself in a row stored once |
//! | `procedures` | the same, with code that occurs in several places stored once |
//! | `formats::pft` | opcodes, addresses and bytes |
//!
//! Nothing here is trusted. `pipeline` reads the bytes back, and has `verify` compare them.

mod characters;
mod counters;
mod graph;
mod jumps;
mod layout;
mod procedures;
mod repetitions;
mod report;
mod scratch;
mod source;
mod techniques;
#[cfg(test)]
mod tests;
mod tuning;

pub(crate) use self::counters::Contracted;
use self::graph::Graph;
use self::procedures::{Inlined, Selection, Task};
pub use self::report::TableReport;
pub(crate) use self::source::{RUNTIME, check_array_name, to_c};
pub(crate) use self::techniques::{Technique, Techniques};
use self::tuning::search::{ROUNDS, RUN_WORK, RUNS};
use crate::automata::{ByteSet, Counted, RulesReport, Tag};
use crate::base::{Cancel, parallel};
use crate::formats::pft::{self, Assembly, CALL_DEPTH, Contents, FUEL, PROCEDURE_BYTES, Program};

/// Each instruction that a thread passes can take this many with its jumps, calls and returns, also
/// where choices overlap.
const FUEL_PER_INSTRUCTION: usize = 64;

/// Procedures take less than the search expects, since many run into others without a call.
const FIRST_ROOM: usize = PROCEDURE_BYTES.most / 8 * 9;

/// The code of one automaton, before any of it is folded.
pub(crate) struct Unfolded {
    program: Program,
    techniques: Techniques,
    /// The table that this code is as it stands.
    pub(crate) table: Contents,
}

impl Unfolded {
    pub(crate) fn new(automaton: &Counted, rules: &RulesReport, techniques: Techniques) -> Self {
        let mut graph = Graph::new(automaton, techniques.has(Technique::SharedEdges));
        characters::enclose(&mut graph);
        let program = layout::lay_out(graph, techniques.has(Technique::Switches));
        let table = Contents {
            assembly: pft::assemble(&program, techniques.has(Technique::ShortOpcodes)),
            rule_ids: automaton.nfa.rules().to_vec(),
            accepts: automaton.nfa.tagged().any(|(_, tag)| tag == Tag::Final),
            rules: rules.clone(),
            threads: scratch::most_threads(&program),
            fuel: (FUEL_PER_INSTRUCTION * program.code.len()).min(FUEL.most),
        };
        Self { program, techniques, table }
    }

    /// How many instructions it has.
    pub(crate) fn len(&self) -> usize {
        self.program.code.len()
    }

    /// Stores repeated code once, with procedures that are chosen greedily.
    pub(crate) fn fold(&self, cancel: &Cancel) -> Folded {
        let Self { program, techniques, .. } = self;
        let is_rolled = techniques.has(Technique::Repetitions);
        let code = if is_rolled { repetitions::roll(&program.code) } else { program.code.clone() };
        let inlined = Inlined::new(code, techniques.has(Technique::Gotos));
        let mut folded = Folded {
            selection: Selection::empty(&inlined),
            assembly: self.table.assembly.clone(),
            inlined,
            classes: program.classes.clone(),
            techniques: *techniques,
            room: if techniques.has(Technique::Procedures) { FIRST_ROOM } else { 0 },
        };
        // The size of the procedures is only estimated until they are assembled.
        loop {
            let selection = procedures::greedy(folded.task(cancel));
            if let Some(assembly) = folded.assemble(&selection) {
                folded.offer(selection, assembly);
                return folded;
            }
            folded.room = folded.room / 8 * 7;
        }
    }
}

/// The smallest code that has been found for one automaton. It is never larger than unfolded.
pub(crate) struct Folded {
    pub(crate) assembly: Assembly,
    selection: Selection,
    inlined: Inlined,
    classes: Vec<ByteSet>,
    techniques: Techniques,
    /// About how many bytes the procedures may take.
    room: usize,
}

impl Folded {
    /// Looks for better procedures. `effort` is a multiple of the work at normal effort.
    pub(crate) fn search(&mut self, effort: f64, seed: u64, threads: usize, cancel: &Cancel) {
        // Longer runs and more of them gain about the same, so the effort goes to both.
        let scale = effort.sqrt();
        let rounds = (RUN_WORK / self.inlined.work().max(1)).min(ROUNDS.1) as f64 * scale;
        let (rounds, runs) = (rounds as usize, (RUNS as f64 * scale) as u64);
        if rounds < ROUNDS.0 || self.room == 0 {
            return;
        }
        let found = parallel::map(threads, 0..runs, |run| {
            let (start, seed) = (self.selection.clone(), seed ^ run << 16);
            let selection = procedures::anneal(self.task(cancel), start, rounds, seed);
            let assembly = (!cancel.is_cancelled()).then(|| self.assemble(&selection));
            assembly.flatten().map(|assembly| (selection, assembly))
        });
        found
            .into_iter()
            .flatten()
            .for_each(|(selection, assembly)| self.offer(selection, assembly));
    }

    fn task<'a>(&'a self, cancel: &'a Cancel) -> Task<'a> {
        let depth = if self.techniques.has(Technique::NestedCalls) { CALL_DEPTH as u8 } else { 1 };
        Task { inlined: &self.inlined, depth, room: self.room, cancel }
    }

    /// `None` if the procedures take more room than the format has for them.
    fn assemble(&self, selection: &Selection) -> Option<Assembly> {
        let code = procedures::link(&self.inlined, selection);
        let program = Program { code, classes: self.classes.clone() };
        let assembly = pft::assemble(&program, self.techniques.has(Technique::ShortOpcodes));
        (assembly.procedure_bytes <= PROCEDURE_BYTES.most).then_some(assembly)
    }

    fn offer(&mut self, selection: Selection, assembly: Assembly) {
        if assembly.len() < self.assembly.len() {
            (self.selection, self.assembly) = (selection, assembly);
        }
    }
}
