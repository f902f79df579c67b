//! Replaces each step that reads a character by steps that read its bytes.
//!
//! A class becomes the minimal DFA of its characters in UTF-8. For `[aéèЀ-ӿ]`:
//!
//! ```text
//!        ┌───────────── 61 ──────────────┐
//! start ─┼── C3 ─────> 1 ── A8-A9 ───────┼──> next
//!        └── D0-D3 ──> 2 ── 80-BF ───────┘
//! ```
//!
//! The DFA takes no invalid sequence. A match starts with the first byte of a character, which is
//! never a later byte of another, so the leading loop can go on taking any byte.

use regex_syntax::utf8::{Utf8Range, Utf8Sequence, Utf8Sequences};
use rustc_hash::FxHashMap;

use super::program::{Program, Step, StepId};
use crate::automata::{ByteSet, SymbolSet};
use crate::base::{IndexSet, LimitError};

pub(super) fn expand(program: &mut Program) -> Result<(), LimitError> {
    let mut dfas = FxHashMap::default();
    for id in program.ids() {
        let Step::Char(class, next) = program[id] else { continue };
        let dfa = dfas.entry(class).or_insert_with(|| Dfa::new(program.class(class)));
        let first = dfa.emit(program, next)?;
        program.fill(id, first);
    }
    Ok(())
}

/// The edges of a state, with disjoint labels and distinct targets.
type Edges = Vec<(ByteSet, usize)>;

/// Each state comes after its targets. So the first is the end, and the last is the start.
struct Dfa(IndexSet<Edges>);

impl Dfa {
    fn new(class: &SymbolSet) -> Self {
        let character = |code| char::from_u32(code).expect("a class holds only characters");
        let ranges = class.ranges().iter();
        let sequences: Vec<_> = ranges
            .flat_map(|&(low, high)| Utf8Sequences::new(character(low), character(high)))
            .collect();
        let mut dfa = Self(IndexSet::from_iter([Edges::new()]));
        dfa.add(&sequences, 0);
        dfa
    }

    /// The state that reads these sequences from the byte at `depth` on. They are in ascending order
    /// and agree before that byte, so their ranges for it are equal or disjoint.
    fn add(&mut self, sequences: &[Utf8Sequence], depth: usize) -> usize {
        let range = |sequence: &Utf8Sequence| sequence.as_slice().get(depth).copied();
        let mut edges = Edges::new();
        for group in sequences.chunk_by(|a, b| range(a) == range(b)) {
            let Some(Utf8Range { start, end }) = range(&group[0]) else { continue };
            let (label, target) = (ByteSet::ranges(&[start, end]), self.add(group, depth + 1));
            match edges.iter_mut().find(|edge| edge.1 == target) {
                Some(edge) => edge.0 = edge.0 | label,
                None => edges.push((label, target)),
            }
        }
        self.0.insert_full(edges).0
    }

    /// Adds a step for each inner state, and gives the step for the start.
    fn emit(&self, program: &mut Program, next: StepId) -> Result<Step, LimitError> {
        let mut ids = vec![next];
        let step = |program: &mut Program, ids: &[StepId]| {
            let edges = self.0[ids.len()].iter();
            program.branch(edges.map(|&(label, target)| (label, ids[target])).collect())
        };
        while ids.len() + 1 < self.0.len() {
            let inner = step(program, &ids);
            ids.push(program.add(inner)?);
        }
        Ok(step(program, &ids))
    }
}
