//! Follows ε-moves, turning the assertions on the way into formulas about the input to come.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::formula::{self, Formula, Formulas, Question};
use super::program::{ACCEPT, FAIL, Program, Step, StepId, Test};
use crate::base::limits::{Limit, LimitError};

const WORK: Limit = Limit { what: "operations to compile a pattern", most: 5_000_000 };

/// A position in the pattern: a step that reads a byte, or [`ACCEPT`], and what the rest of the
/// input must satisfy.
pub(super) type Position = (StepId, Formula);
/// Positions by ascending step.
pub(super) type Positions = SmallVec<[Position; 2]>;
/// The byte just read, or `None` at the start of the input.
pub(super) type Previous = Option<u8>;

pub(super) struct Closures<'a> {
    program: &'a Program,
    pub(super) formulas: Formulas,
    passes: FxHashMap<(StepId, Previous), Formula>,
    advanced: FxHashMap<(Formula, u8), Formula>,
    work: usize,
}

impl<'a> Closures<'a> {
    pub(super) fn new(program: &'a Program) -> Self {
        let (passes, advanced) = Default::default();
        Self { program, formulas: formula::formulas(), passes, advanced, work: 0 }
    }

    pub(super) fn spend(&mut self, work: usize) -> Result<(), LimitError> {
        self.work += work;
        WORK.check(self.work)
    }

    /// The positions that `start` leads to without reading, each with `pending` in its formula.
    pub(super) fn positions(
        &mut self,
        start: StepId,
        pending: Formula,
        previous: Previous,
    ) -> Result<Positions, LimitError> {
        let mut positions = match self.program[start] {
            step if step.reads() => smallvec![(start, pending)],
            _ => self.spread(start, pending, previous)?,
        };
        positions.retain(|(step, formula)| {
            if *step != ACCEPT {
                *formula = self.formulas.given(*formula, Question::End, false);
            }
            *formula != Formula::FALSE
        });
        positions.sort_unstable();
        Ok(positions)
    }

    fn spread(
        &mut self,
        start: StepId,
        pending: Formula,
        previous: Previous,
    ) -> Result<Positions, LimitError> {
        let mut reached = FxHashMap::default();
        let mut queue = vec![(start, pending)];
        while let Some((id, arriving)) = queue.pop() {
            self.spend(1)?;
            let known = reached.entry(id).or_insert(Formula::FALSE);
            let formula = self.formulas.or(*known, arriving)?;
            if std::mem::replace(known, formula) == formula {
                continue;
            }
            match self.program[id] {
                Step::Either(first, second) => queue.extend([(first, formula), (second, formula)]),
                Step::If(test, yes, no) => {
                    let test = self.test(test, previous)?;
                    queue.push((yes, self.formulas.and(test, formula)?));
                    queue.push((no, self.formulas.choose(test, Formula::FALSE, formula)?));
                }
                Step::Open(_, next) | Step::Close(_, next) => queue.push((next, formula)),
                _ => {}
            }
        }
        let waits = |&(id, _): &Position| id == ACCEPT || self.program[id].reads();
        Ok(reached.into_iter().filter(waits).collect())
    }

    fn test(&mut self, test: Test, previous: Previous) -> Result<Formula, LimitError> {
        let holds = match test {
            Test::End => return self.formulas.variable(Question::End),
            Test::Ahead(body) => return self.passes(body, previous),
            Test::Start => previous.is_none(),
            Test::After(set) => previous.is_some_and(|byte| set.contains(byte)),
            Test::Captured(_) | Test::AfterChar(_) => unreachable!("an earlier pass removes it"),
        };
        Ok(if holds { Formula::TRUE } else { Formula::FALSE })
    }

    /// The formula that says: the rest of the input has a prefix leading from `start` to acceptance.
    fn passes(&mut self, start: StepId, previous: Previous) -> Result<Formula, LimitError> {
        if let Some(&known) = self.passes.get(&(start, previous)) {
            return Ok(known);
        }
        let mut any = Formula::FALSE;
        for (step, mut formula) in self.positions(start, Formula::TRUE, previous)?.into_iter().rev()
        {
            if step != ACCEPT {
                let rest = self.formulas.variable(Question::Passes(step))?;
                formula = self.formulas.and(rest, formula)?;
            }
            any = self.formulas.or(formula, any)?;
        }
        self.passes.insert((start, previous), any);
        Ok(any)
    }

    /// What `formula` asks of the input after `byte`.
    pub(super) fn advance(&mut self, formula: Formula, byte: u8) -> Result<Formula, LimitError> {
        let Some((question, yes, no)) = self.formulas.decision(formula) else { return Ok(formula) };
        if let Some(&known) = self.advanced.get(&(formula, byte)) {
            return Ok(known);
        }
        self.spend(4)?;
        let next = match question {
            Question::Passes(step) => {
                let taken = self.program.moves(step).find(|(set, _)| set.contains(byte));
                taken.map_or(FAIL, |(_, next)| next)
            }
            Question::End => FAIL,
        };
        let answer = self.passes(next, Some(byte))?;
        let yes = if answer == Formula::FALSE { answer } else { self.advance(yes, byte)? };
        let no = self.advance(no, byte)?;
        let rest = self.formulas.choose(answer, yes, no)?;
        self.advanced.insert((formula, byte), rest);
        Ok(rest)
    }
}
