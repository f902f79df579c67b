//! Removes the tests of the character before, where that may take several bytes.
//!
//! Such a test is decided when the character is read. So a step that reads one is split by the
//! classes that are tested, and each part leads to its own copy of the steps up to the next read:
//!
//! ```text
//! .(?<=é)a|.(?<!é)b   becomes   éa|[^é]b
//! ```
//!
//! At the start of the pattern nothing has been read yet. A result does not tell where a match
//! starts, so the match may as well start one character earlier, or where no character ends:
//!
//! ```text
//! (?<!é)b             becomes   ([^é]|^|an invalid sequence)b
//! ```

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::program::{ClassId, FAIL, Program, Step, StepId, Test};
use crate::automata::{ByteSet, SymbolSet};
use crate::base::limits::{Limit, LimitError};
use crate::base::sorted_set;
use crate::rules::pcre::Encoding;

const TESTED_CLASSES: Limit =
    Limit { what: "look-behinds at different classes", most: Context::BITS as usize };

/// Splitting a class takes time for each of its ranges and for each range of the tested classes.
const SPLIT_RANGES: Limit =
    Limit { what: "character ranges compared for look-behinds", most: 2_000_000 };

/// Bit `i` is set if the character before is in the tested class number `i`.
type Context = u64;
/// At the start of the payload and after an invalid sequence, there is no character before.
const NO_CHARACTER: Context = 0;

/// The range of the bytes that follow the first of a character.
pub(super) const CONTINUATION: &[u8] = b"\x80\xbf";

/// The ways in which bytes can end without ending in a character, each as the ranges of its bytes.
/// The only other way is to have nothing but continuation bytes.
const INVALID_ENDINGS: [&[&[u8]]; 8] = [
    // Too few or too many continuation bytes follow the first byte.
    &[b"\xc0\xff"],
    &[b"\x00\x7f\xc0\xc1\xe0\xff", CONTINUATION],
    &[b"\x00\x7f\xc0\xdf\xf0\xff", CONTINUATION, CONTINUATION],
    &[b"\x00\xef\xf5\xff", CONTINUATION, CONTINUATION, CONTINUATION],
    // These are overlong forms, surrogates, and code points above the last.
    &[b"\xe0\xe0", b"\x80\x9f", CONTINUATION],
    &[b"\xf0\xf0", b"\x80\x8f", CONTINUATION, CONTINUATION],
    &[b"\xed\xed", b"\xa0\xbf", CONTINUATION],
    &[b"\xf4\xf4", b"\x90\xbf", CONTINUATION, CONTINUATION],
];

fn class_tested(step: Step) -> Option<ClassId> {
    if let Step::If(Test::AfterChar(class), ..) = step { Some(class) } else { None }
}

pub(super) fn expand(program: &mut Program) -> Result<(), LimitError> {
    let tested = sorted_set(program.steps.iter().copied().filter_map(class_tested));
    if tested.is_empty() {
        return Ok(());
    }
    TESTED_CLASSES.check(tested.len())?;
    let looks_back = program.leads_to(|step| class_tested(step).is_some(), |step| !step.reads());
    let (ids, (parts, copies, pending)) = (program.ids(), Default::default());
    let mut expander =
        Expander { program, tested, looks_back, parts, copies, pending, compared: 0 };
    for id in ids {
        expander.split(id)?;
    }
    expander.add_start()?;
    while let Some((id, context, slot)) = expander.pending.pop() {
        let step = expander.specialise(expander.program[id], context)?;
        expander.program.fill(slot, step);
    }
    Ok(())
}

struct Expander<'a> {
    program: &'a mut Program,
    tested: Vec<ClassId>,
    /// For each of the original steps, whether it leads to a test without reading.
    looks_back: Vec<bool>,
    /// For each class that has been split, its parts as steps that lead nowhere yet.
    parts: FxHashMap<ClassId, Vec<(Step, Context)>>,
    copies: FxHashMap<(StepId, Context), StepId>,
    pending: Vec<(StepId, Context, StepId)>,
    /// The work that counts toward [`SPLIT_RANGES`].
    compared: usize,
}

impl Expander<'_> {
    fn copy_of(&mut self, id: StepId, context: Context) -> Result<StepId, LimitError> {
        if !self.looks_back[id as usize] {
            return Ok(id);
        }
        if let Some(&copy) = self.copies.get(&(id, context)) {
            return Ok(copy);
        }
        let slot = self.program.reserve()?;
        self.copies.insert((id, context), slot);
        self.pending.push((id, context, slot));
        Ok(slot)
    }

    fn specialise(&mut self, step: Step, context: Context) -> Result<Step, LimitError> {
        match step {
            Step::If(Test::AfterChar(class), yes, no) => {
                let bit = self.tested.partition_point(|&other| other < class);
                let taken = if context >> bit & 1 == 1 { yes } else { no };
                Ok(Step::Either(self.copy_of(taken, context)?, FAIL))
            }
            Step::If(Test::Ahead(body), yes, no) => {
                let [body, yes, no] = [body, yes, no].map(|id| self.copy_of(id, context));
                Ok(Step::If(Test::Ahead(body?), yes?, no?))
            }
            _ => step.relinked(|next| self.copy_of(next, context)),
        }
    }

    /// Splits a step that reads, if a test follows it.
    fn split(&mut self, id: StepId) -> Result<(), LimitError> {
        let (parts, next) = match self.program[id] {
            Step::Char(class, next) if self.looks_back[next as usize] => {
                if !self.parts.contains_key(&class) {
                    let parts = self.parts_of(self.program.class(class).clone())?;
                    self.parts.insert(class, parts);
                }
                (self.parts[&class].clone(), next)
            }
            Step::Byte(set, next) if self.looks_back[next as usize] => {
                let ascii = ByteSet::ranges(b"\x00\x7f");
                let mut parts = self.ascii_parts_of(set & ascii);
                parts.push((Step::Byte(set & !ascii, FAIL), NO_CHARACTER));
                (parts, next)
            }
            _ => return Ok(()),
        };
        let first = self.add_parts(&parts, next)?;
        self.program.fill(id, Step::Either(first, FAIL));
        Ok(())
    }

    /// Divides `set` into parts whose characters all give the same context.
    fn parts_of(&mut self, set: SymbolSet) -> Result<Vec<(Step, Context)>, LimitError> {
        let mut parts = vec![(set, NO_CHARACTER)];
        for (bit, &class) in self.tested.iter().enumerate() {
            let class = self.program.class(class);
            let work =
                |(part, _): &(SymbolSet, Context)| part.ranges().len() + class.ranges().len();
            self.compared += parts.iter().map(work).sum::<usize>();
            SPLIT_RANGES.check(self.compared)?;
            let halves = |(part, context): (SymbolSet, Context)| {
                [(part.intersection(class), context | 1 << bit), (part.difference(class), context)]
            };
            parts = parts.into_iter().flat_map(halves).filter(|it| !it.0.is_empty()).collect();
        }
        Ok(parts.iter().map(|(part, context)| (self.program.read(part, FAIL), *context)).collect())
    }

    /// The same for ASCII characters, of which there are few enough to look at each.
    fn ascii_parts_of(&self, set: ByteSet) -> Vec<(Step, Context)> {
        let mut parts = BTreeMap::<Context, ByteSet>::new();
        for byte in set.bytes() {
            let holds = |&class: &ClassId| self.program.class(class).contains(byte.into());
            let context =
                self.tested.iter().rfold(0, |bits, it| bits << 1 | Context::from(holds(it)));
            let part = parts.entry(context).or_default();
            *part = *part | ByteSet::ranges(&[byte, byte]);
        }
        parts.into_iter().map(|(context, part)| (Step::Byte(part, FAIL), context)).collect()
    }

    fn add_parts(&mut self, parts: &[(Step, Context)], next: StepId) -> Result<StepId, LimitError> {
        parts.iter().try_fold(FAIL, |others, &(part, context)| {
            let part = part.relinked(|_| self.copy_of(next, context))?;
            let part = self.program.add(part)?;
            self.program.add(Step::Either(part, others))
        })
    }

    /// Makes the program read what comes before a match, if its first steps test that.
    fn add_start(&mut self) -> Result<(), LimitError> {
        let start = self.program.start;
        if !self.looks_back[start as usize] {
            return Ok(());
        }
        let parts = self.parts_of(Encoding::Utf8.all())?;
        let mut first = self.add_parts(&parts, start)?;
        let without_character = self.copy_of(start, NO_CHARACTER)?;
        let program = &mut *self.program;
        for ending in INVALID_ENDINGS {
            let read = |next, ends: &&[u8]| program.add(Step::Byte(ByteSet::ranges(ends), next));
            let ending = ending.iter().try_rfold(without_character, read)?;
            first = program.add(Step::Either(ending, first))?;
        }
        let strays = program.reserve()?;
        let stray = program.add(Step::Byte(ByteSet::ranges(CONTINUATION), strays))?;
        program.fill(strays, Step::Either(stray, without_character));
        let at_start = program.add(Step::If(Test::Start, strays, FAIL))?;
        program.start = program.add(Step::Either(at_start, first))?;
        Ok(())
    }
}
