//! Boolean formulas about the input that is still to come, as binary decision diagrams. Equal
//! formulas get equal ids, which is what keeps the states of a pattern with look-ahead finite.

use rustc_hash::FxHashMap;

use super::program::StepId;
use crate::base::limits::{Limit, LimitError};

/// Also bounds the recursion over a formula.
const HEIGHT: Limit = Limit { what: "look-aheads pending at once", most: 200 };
const CHOICES: Limit = Limit { what: "look-ahead combinations", most: 500_000 };

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Formula(u32);

impl Formula {
    pub(super) const FALSE: Self = Self(0);
    pub(super) const TRUE: Self = Self(1);
}

/// What a formula asks about the rest of the input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Question {
    /// Is it empty?
    End,
    /// Does a prefix of it lead from this byte-reading step to acceptance?
    Passes(StepId),
}

/// A question, and what remains to be asked after a yes and after a no. Questions ascend.
pub(super) type Decision = (Question, Formula, Formula);

#[derive(Default)]
pub(super) struct Formulas {
    /// Each decision with its height. Entry 0 is formula 2.
    decisions: Vec<(Decision, usize)>,
    ids: FxHashMap<Decision, Formula>,
    choices: FxHashMap<[Formula; 3], Formula>,
}

impl Formulas {
    fn entry(&self, formula: Formula) -> Option<(Decision, usize)> {
        Some(self.decisions[formula.0.checked_sub(2)? as usize])
    }

    /// The first decision, or `None` for a constant.
    pub(super) fn decision(&self, formula: Formula) -> Option<Decision> {
        self.entry(formula).map(|(decision, _)| decision)
    }

    pub(super) fn ask(&mut self, question: Question) -> Result<Formula, LimitError> {
        self.intern((question, Formula::TRUE, Formula::FALSE))
    }

    fn intern(&mut self, decision @ (_, yes, no): Decision) -> Result<Formula, LimitError> {
        if yes == no {
            return Ok(yes);
        }
        let height = |formula| self.entry(formula).map_or(0, |(_, height)| height);
        let height = 1 + height(yes).max(height(no));
        HEIGHT.check(height)?;
        Ok(*self.ids.entry(decision).or_insert_with(|| {
            self.decisions.push((decision, height));
            Formula(self.decisions.len() as u32 + 1)
        }))
    }

    pub(super) fn and(&mut self, a: Formula, b: Formula) -> Result<Formula, LimitError> {
        self.choose(a, b, Formula::FALSE)
    }

    pub(super) fn or(&mut self, a: Formula, b: Formula) -> Result<Formula, LimitError> {
        self.choose(a, Formula::TRUE, b)
    }

    /// `yes` where `test` holds, and `no` elsewhere.
    pub(super) fn choose(
        &mut self,
        test: Formula,
        yes: Formula,
        no: Formula,
    ) -> Result<Formula, LimitError> {
        let Some((question, ..)) = self.decision(test) else {
            return Ok(if test == Formula::TRUE { yes } else { no });
        };
        let parts = [test, yes, no];
        if let Some(&known) = self.choices.get(&parts) {
            return Ok(known);
        }
        CHOICES.check(self.choices.len())?;
        let questions = parts.iter().filter_map(|&part| Some(self.decision(part)?.0));
        let first = questions.fold(question, Question::min);
        let [after_yes, after_no] = [true, false].map(|answer| {
            let [test, yes, no] = parts.map(|part| self.given(part, first, answer));
            self.choose(test, yes, no)
        });
        let formula = self.intern((first, after_yes?, after_no?))?;
        self.choices.insert(parts, formula);
        Ok(formula)
    }

    /// What remains after an answer to `question`, which no question in `formula` precedes.
    pub(super) fn given(&self, formula: Formula, question: Question, answer: bool) -> Formula {
        match self.decision(formula) {
            Some((first, yes, _)) if first == question && answer => yes,
            Some((first, _, no)) if first == question => no,
            _ => formula,
        }
    }

    pub(super) fn holds_at_end(&self, mut formula: Formula) -> bool {
        while let Some((question, yes, no)) = self.decision(formula) {
            formula = if question == Question::End { yes } else { no };
        }
        formula == Formula::TRUE
    }
}
