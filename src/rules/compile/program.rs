//! A pattern as a graph of steps with ε-moves.

use std::ops::{Index, Range};

use rustc_hash::FxHashMap;

use crate::automata::{ByteSet, Rows, SymbolSet, index_type};
use crate::base::limits::{Limit, LimitError};
use crate::base::{IndexSet, reachable};
use crate::rules::pcre::{Case, Encoding, GroupId};

pub(super) const STEPS: Limit = Limit { what: "steps in an unrolled pattern", most: 400_000 };

/// The position of a step in its program.
pub(super) type StepId = u32;

index_type! {
    /// A set of characters in a [`Program`].
    ClassId
}

index_type! {
    /// The moves of a [`Step::Branch`] in a [`Program`].
    BranchId
}

/// The bytes on which a step goes on to another.
pub(super) type Move = (ByteSet, StepId);

pub(super) const FAIL: StepId = 0;
/// The end of the pattern, and also of each look-ahead's body.
pub(super) const ACCEPT: StepId = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Step {
    /// Stands at [`FAIL`] and [`ACCEPT`], and in a slot that is yet to be filled.
    Stop,
    Byte(ByteSet, StepId),
    /// Reads a character in UTF-8. `utf8` replaces it by steps that read bytes.
    Char(ClassId, StepId),
    /// Reads a byte, and takes the one of its moves that has it. Only `utf8` makes these.
    Branch(BranchId),
    /// PCRE2 tries the first before the second.
    Either(StepId, StepId),
    If(Test, StepId, StepId),
    Open(GroupId, StepId),
    Close(GroupId, StepId),
    Replay {
        group: GroupId,
        case: Case,
        next: StepId,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Test {
    Start,
    End,
    After(ByteSet),
    AfterChar(ClassId),
    /// The input from here has a prefix that leads from this step to [`ACCEPT`].
    Ahead(StepId),
    Captured(GroupId),
}

impl Step {
    pub(super) fn reads(self) -> bool {
        matches!(self, Self::Byte(..) | Self::Char(..) | Self::Branch(_))
    }

    /// The same step with each successor renamed. A look-ahead's body is not a successor.
    pub(super) fn relinked<E>(
        self,
        mut rename: impl FnMut(StepId) -> Result<StepId, E>,
    ) -> Result<Self, E> {
        Ok(match self {
            Self::Stop => self,
            Self::Byte(set, next) => Self::Byte(set, rename(next)?),
            Self::Char(class, next) => Self::Char(class, rename(next)?),
            Self::Branch(_) => {
                unreachable!("no step is copied once characters are spelled as bytes")
            }
            Self::Either(first, second) => Self::Either(rename(first)?, rename(second)?),
            Self::If(test, yes, no) => Self::If(test, rename(yes)?, rename(no)?),
            Self::Open(group, next) => Self::Open(group, rename(next)?),
            Self::Close(group, next) => Self::Close(group, rename(next)?),
            Self::Replay { group, case, next } => Self::Replay { group, case, next: rename(next)? },
        })
    }

    /// Every step that this one names itself, padded with [`FAIL`].
    fn links(self) -> [StepId; 3] {
        match self {
            Self::Stop | Self::Branch(_) => [FAIL; 3],
            Self::If(Test::Ahead(body), yes, no) => [yes, no, body],
            Self::Either(first, second) | Self::If(_, first, second) => [first, second, FAIL],
            Self::Byte(_, next)
            | Self::Char(_, next)
            | Self::Open(_, next)
            | Self::Close(_, next)
            | Self::Replay { next, .. } => [next, FAIL, FAIL],
        }
    }
}

pub(super) struct Program {
    pub(super) start: StepId,
    pub(super) steps: Vec<Step>,
    pub(super) encoding: Encoding,
    classes: IndexSet<SymbolSet>,
    branches: IndexSet<Vec<Move>>,
    /// Equal steps are shared, which joins the common ends of alternatives.
    shared: FxHashMap<Step, StepId>,
}

impl Default for Program {
    fn default() -> Self {
        let (encoding, classes, branches, shared) = Default::default();
        Self { start: FAIL, steps: vec![Step::Stop; 2], encoding, classes, branches, shared }
    }
}

impl Program {
    /// A program without steps, into which those of this one can be copied.
    pub(super) fn emptied(&self) -> Self {
        Self { encoding: self.encoding, classes: self.classes.clone(), ..Self::default() }
    }

    /// The steps that there are now.
    pub(super) fn ids(&self) -> Range<StepId> {
        0..self.steps.len() as StepId
    }

    pub(super) fn class(&self, id: ClassId) -> &SymbolSet {
        &self.classes[id.index()]
    }

    pub(super) fn class_id(&mut self, set: &SymbolSet) -> ClassId {
        let known = self.classes.get_index_of(set);
        ClassId::new(known.unwrap_or_else(|| self.classes.insert_full(set.clone()).0))
    }

    /// The step that reads one character of `set`.
    pub(super) fn read(&mut self, set: &SymbolSet, next: StepId) -> Step {
        match self.encoding.single_bytes(set) {
            Some(bytes) => Step::Byte(bytes, next),
            None => Step::Char(self.class_id(set), next),
        }
    }

    /// The step that has these moves, whose sets must be disjoint.
    pub(super) fn branch(&mut self, moves: Vec<Move>) -> Step {
        match moves[..] {
            [(set, next)] => Step::Byte(set, next),
            _ => Step::Branch(BranchId::new(self.branches.insert_full(moves).0)),
        }
    }

    /// The moves of a step that reads a byte. Any other step has none.
    pub(super) fn moves(&self, id: StepId) -> impl Iterator<Item = Move> + Clone {
        let (only, several) = match self[id] {
            Step::Byte(set, next) => (Some((set, next)), &[][..]),
            Step::Branch(branch) => (None, &self.branches[branch.index()][..]),
            _ => (None, &[][..]),
        };
        only.into_iter().chain(several.iter().copied())
    }

    /// Every step that this one names, some perhaps twice, and perhaps [`FAIL`].
    pub(super) fn links(&self, id: StepId) -> impl Iterator<Item = StepId> + Clone {
        self[id].links().into_iter().chain(self.moves(id).map(|(_, next)| next))
    }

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
        let links =
            passable.flat_map(|id| self.links(id as StepId).map(move |next| (next as usize, id)));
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
