//! A pattern as a graph of steps with ε-moves.

use std::ops::Index;

use rustc_hash::FxHashMap;

use crate::automata::{ByteSet, Rows};
use crate::base::limits::{Limit, LimitError};
use crate::base::reachable;
use crate::rules::pcre::GroupId;

pub(super) const STEPS: Limit = Limit { what: "steps in an unrolled pattern", most: 400_000 };

/// The position of a step in its program.
pub(super) type StepId = u32;

pub(super) const FAIL: StepId = 0;
/// The end of the pattern, and also of each look-ahead's body.
pub(super) const ACCEPT: StepId = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Step {
    /// Stands at [`FAIL`] and [`ACCEPT`], and in a slot that is yet to be filled.
    Stop,
    Byte(ByteSet, StepId),
    /// PCRE2 tries the first before the second.
    Either(StepId, StepId),
    If(Test, StepId, StepId),
    Open(GroupId, StepId),
    Close(GroupId, StepId),
    Replay {
        group: GroupId,
        caseless: bool,
        next: StepId,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Test {
    Start,
    End,
    After(ByteSet),
    /// The input from here has a prefix that leads from this step to [`ACCEPT`].
    Ahead(StepId),
    Captured(GroupId),
}

impl Step {
    /// The same step with each successor renamed. A look-ahead's body is not a successor.
    pub(super) fn relinked<E>(
        self,
        mut rename: impl FnMut(StepId) -> Result<StepId, E>,
    ) -> Result<Self, E> {
        Ok(match self {
            Self::Stop => self,
            Self::Byte(set, next) => Self::Byte(set, rename(next)?),
            Self::Either(first, second) => Self::Either(rename(first)?, rename(second)?),
            Self::If(test, yes, no) => Self::If(test, rename(yes)?, rename(no)?),
            Self::Open(group, next) => Self::Open(group, rename(next)?),
            Self::Close(group, next) => Self::Close(group, rename(next)?),
            Self::Replay { group, caseless, next } => {
                Self::Replay { group, caseless, next: rename(next)? }
            }
        })
    }

    /// Every step that this one names, padded with [`FAIL`].
    pub(super) fn links(self) -> [StepId; 3] {
        match self {
            Self::Stop => [FAIL; 3],
            Self::If(Test::Ahead(body), yes, no) => [yes, no, body],
            Self::Either(first, second) | Self::If(_, first, second) => [first, second, FAIL],
            Self::Byte(_, next)
            | Self::Open(_, next)
            | Self::Close(_, next)
            | Self::Replay { next, .. } => [next, FAIL, FAIL],
        }
    }
}

pub(super) struct Program {
    pub(super) start: StepId,
    pub(super) steps: Vec<Step>,
    /// Equal steps are shared, which joins the common ends of alternatives.
    shared: FxHashMap<Step, StepId>,
}

impl Default for Program {
    fn default() -> Self {
        Self { start: FAIL, steps: vec![Step::Stop; 2], shared: FxHashMap::default() }
    }
}

impl Program {
    pub(super) fn add(&mut self, step: Step) -> Result<StepId, LimitError> {
        if let Some(&id) = self.shared.get(&step) {
            return Ok(id);
        }
        let id = self.reserve()?;
        self.fill(id, step);
        self.shared.insert(step, id);
        Ok(id)
    }

    /// A slot for a step whose successors are not known yet.
    pub(super) fn reserve(&mut self) -> Result<StepId, LimitError> {
        STEPS.check(self.steps.len() + 1)?;
        self.steps.push(Step::Stop);
        Ok(self.steps.len() as StepId - 1)
    }

    pub(super) fn fill(&mut self, slot: StepId, step: Step) {
        self.steps[slot as usize] = step;
    }

    /// For each step, whether it leads to a `goal` by way of steps that are `passable`.
    pub(super) fn leads_to(
        &self,
        goal: impl Fn(Step) -> bool,
        passable: impl Fn(Step) -> bool,
    ) -> Vec<bool> {
        let count = self.steps.len();
        let goals: Vec<_> = (0..count).filter(|&id| goal(self.steps[id])).collect();
        if goals.is_empty() {
            return vec![false; count];
        }
        let passable = (0..count).filter(|&id| passable(self.steps[id]));
        let links = passable.flat_map(|id| self.steps[id].links().map(|next| (next as usize, id)));
        let sources = Rows::new(count, links);
        reachable(count, goals, |id| sources[id].iter().copied())
    }
}

impl Index<StepId> for Program {
    type Output = Step;

    fn index(&self, id: StepId) -> &Step {
        &self.steps[id as usize]
    }
}
