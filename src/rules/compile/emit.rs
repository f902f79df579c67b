//! Lowers a syntax tree to a program, from the end of the pattern to its start.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::program::{ACCEPT, ClassId, FAIL, Program, STEPS, Step, StepId, Test};
use crate::automata::SymbolSet;
use crate::base::limits::{Limit, LimitError};
use crate::rules::fault::Fault;
use crate::rules::pcre::{Condition, Encoding, Expr, GroupId, Repeat};

/// Subroutine calls nest further than the parser's limit on groups allows.
const DEPTH: Limit = Limit { what: "levels of nesting in an unrolled pattern", most: 1500 };

pub(super) fn emit(pattern: &Expr, encoding: Encoding) -> Result<Program, Fault> {
    let mut groups = FxHashMap::default();
    let mut reads_captures = false;
    pattern.walk(&mut |node| match node {
        Expr::Capture(group, body) => _ = groups.entry(*group).or_insert(&**body),
        Expr::BackReference { .. } | Expr::If(Condition::Captured(_), _) => reads_captures = true,
        _ => {}
    });
    let mut emitter = Emitter { groups, reads_captures, calls: vec![0], ..Emitter::default() };
    emitter.program.encoding = encoding;
    emitter.program.start = emitter.node(pattern, ACCEPT)?;
    Ok(emitter.program)
}

#[derive(Default)]
struct Emitter<'a> {
    program: Program,
    groups: FxHashMap<GroupId, &'a Expr>,
    reads_captures: bool,
    /// The classes by their addresses, so that a repeat does not hash a large one for each copy.
    classes: FxHashMap<*const SymbolSet, ClassId>,
    /// The groups being called, the whole pattern first.
    calls: Vec<GroupId>,
    in_atomic: bool,
    depth: usize,
    visits: usize,
}

impl Emitter<'_> {
    /// The step that matches `node` and goes on to `next`.
    fn node(&mut self, node: &Expr, next: StepId) -> Result<StepId, Fault> {
        self.visits += 1;
        STEPS.check(self.visits)?;
        self.depth += 1;
        DEPTH.check(self.depth)?;
        let start = match node {
            Expr::Byte(set) => self.add(Step::Byte(*set, next)),
            Expr::Char(set) => {
                let class = self.class_id(set);
                self.add(Step::Char(class, next))
            }
            Expr::Sequence(items) => items.iter().try_rfold(next, |next, it| self.node(it, next)),
            Expr::Choice(branches) => self.choice(branches, next),
            Expr::Repeat(repeat, body) => self.repeat(*repeat, body, next),
            Expr::If(condition, branches) => self.conditional(condition, branches, next),
            Expr::Atomic(body) => self.atomic(body, next),
            Expr::Capture(group, body) => self.capture(*group, body, next),
            &Expr::BackReference { group, case } => self.add(Step::Replay { group, case, next }),
            Expr::Call(group) => self.call(*group, next),
        };
        self.depth -= 1;
        start
    }

    fn add(&mut self, step: Step) -> Result<StepId, Fault> {
        Ok(self.program.add(step)?)
    }

    fn class_id(&mut self, set: &Rc<SymbolSet>) -> ClassId {
        *self.classes.entry(Rc::as_ptr(set)).or_insert_with(|| self.program.class_id(set))
    }

    fn choice(&mut self, branches: &[Expr], next: StepId) -> Result<StepId, Fault> {
        branches.iter().try_rfold(FAIL, |others, branch| {
            let first = self.node(branch, next)?;
            if others == FAIL { Ok(first) } else { self.add(Step::Either(first, others)) }
        })
    }

    /// Optional copies nest, as in `(a(a)?)?`, so each copy leads only to the next or to the end.
    fn repeat(&mut self, repeat: Repeat, body: &Expr, next: StepId) -> Result<StepId, Fault> {
        let fork =
            |again| if repeat.lazy { Step::Either(next, again) } else { Step::Either(again, next) };
        let (mut start, mut required) = (next, repeat.min);
        if let Some(max) = repeat.max {
            for _ in repeat.min..max {
                let again = self.node(body, start)?;
                start = self.add(fork(again))?;
            }
        } else {
            self.check_loop(body)?;
            start = self.program.reserve()?;
            let again = self.node(body, start)?;
            self.program.fill(start, fork(again));
            if required > 0 {
                (start, required) = (again, required - 1);
            }
        }
        (0..required).try_fold(start, |next, _| self.node(body, next))
    }

    /// PCRE2 leaves a loop after a round that matched nothing. That shows only in the order of
    /// trying and in what was captured.
    fn check_loop(&self, body: &Expr) -> Result<(), Fault> {
        if self.in_atomic && body.may_be_empty() {
            Err(Fault::Inexact("an atomic or possessive loop that can match nothing"))
        } else if self.reads_captures && body.may_be_empty() && body.has_capture() {
            Err(Fault::Inexact("a reference to a group in a loop that can match nothing"))
        } else {
            Ok(())
        }
    }

    fn conditional(
        &mut self,
        condition: &Condition,
        [yes, no]: &[Expr; 2],
        next: StepId,
    ) -> Result<StepId, Fault> {
        let test = match condition {
            Condition::Start => Test::Start,
            Condition::End => Test::End,
            Condition::After(set) => Test::After(*set),
            Condition::AfterChar(set) => Test::AfterChar(self.class_id(set)),
            Condition::Ahead(body) => Test::Ahead(self.detached(body, false)?),
            Condition::Captured(group) => Test::Captured(*group),
            Condition::Inexact(reason) => return Err(Fault::Inexact(reason)),
        };
        let step = Step::If(test, self.node(yes, next)?, self.node(no, next)?);
        self.add(step)
    }

    fn detached(&mut self, body: &Expr, atomic: bool) -> Result<StepId, Fault> {
        let outer = std::mem::replace(&mut self.in_atomic, atomic);
        let start = self.node(body, ACCEPT);
        self.in_atomic = outer;
        start
    }

    /// An atomic group keeps the first way that reaches its end. So it is a copy of its body in
    /// which each second choice is guarded by a look-ahead: that the first would not get there.
    fn atomic(&mut self, body: &Expr, next: StepId) -> Result<StepId, Fault> {
        let start = self.detached(body, true)?;
        let program = &mut self.program;
        let mut copies = FxHashMap::from_iter([(FAIL, FAIL), (ACCEPT, next)]);
        let mut pending = Vec::new();
        let mut copy_of = |program: &mut Program, pending: &mut Vec<_>, id| {
            if let Some(&copy) = copies.get(&id) {
                return Ok::<_, LimitError>(copy);
            }
            let slot = program.reserve()?;
            copies.insert(id, slot);
            pending.push((id, slot));
            Ok(slot)
        };
        let entry = copy_of(program, &mut pending, start)?;
        while let Some((id, slot)) = pending.pop() {
            let original = program[id];
            let mut copy = original.relinked(|next| copy_of(program, &mut pending, next))?;
            if let (Step::Either(preferred, _), Step::Either(_, second)) = (original, &mut copy) {
                *second = program.add(Step::If(Test::Ahead(preferred), FAIL, *second))?;
            }
            program.fill(slot, copy);
        }
        Ok(entry)
    }

    fn capture(&mut self, group: GroupId, body: &Expr, next: StepId) -> Result<StepId, Fault> {
        if !self.reads_captures {
            return self.node(body, next);
        }
        let close = self.add(Step::Close(group, next))?;
        let start = self.node(body, close)?;
        self.add(Step::Open(group, start))
    }

    fn call(&mut self, group: GroupId, next: StepId) -> Result<StepId, Fault> {
        if self.calls.contains(&group) {
            return Err(Fault::Inexact("recursion"));
        }
        let body = self.groups.get(&group).filter(|_| !self.reads_captures);
        let body = *body.ok_or(Fault::Inexact("a subroutine call beside back-references"))?;
        self.calls.push(group);
        let start = self.node(body, next);
        self.calls.pop();
        start
    }
}
