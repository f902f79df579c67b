//! Removes back-references by copying the program for each value that the groups can hold.
//!
//! So `([ab])x\1` becomes `axa|bxb`. Each copy of a step has a memory: what the groups hold there.

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::program::{ACCEPT, FAIL, Program, Step, StepId, Test};
use crate::automata::SymbolSet;
use crate::base::sorted_set;
use crate::rules::fault::Fault;
use crate::rules::pcre::{Case, Expr, GroupId, Repeat};

/// The most distinct memories, half-read values included: enough for any one byte or a few words.
const MAX_MEMORIES: usize = 2000;
const MAX_GROUPS: usize = 32;
const MANY_VALUES: Fault = Fault::Inexact("a back-reference to a group with many possible values");

/// What is remembered of one group.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Slot {
    value: Option<Vec<u32>>,
    /// The characters read since the group opened.
    partial: Option<Vec<u32>>,
}

/// One slot for each group that is read.
type Memory = Vec<Slot>;

/// How a group is read.
struct Use {
    group: GroupId,
    /// Whether its characters matter, not only that it is set.
    replayed: bool,
    /// The differences of case that no back-reference to it heeds.
    case: Case,
    /// For each step, whether the present value can still be read.
    value_live: Vec<bool>,
    /// For each step, whether any value can still be read.
    live: Vec<bool>,
}

fn group_read(step: Step) -> Option<GroupId> {
    match step {
        Step::Replay { group, .. } | Step::If(Test::Captured(group), ..) => Some(group),
        _ => None,
    }
}

impl Use {
    fn new(program: &Program, group: GroupId) -> Self {
        let reads = |step| group_read(step) == Some(group);
        let replays = program.steps.iter().filter_map(|&step| match step {
            Step::Replay { case, .. } if reads(step) => Some(case),
            _ => None,
        });
        let keeps = |step| !matches!(step, Step::Close(closed, _) if closed == group);
        Self {
            group,
            replayed: replays.clone().next().is_some(),
            case: replays.min().unwrap_or(Case::Sensitive),
            value_live: program.leads_to(reads, keeps),
            live: program.leads_to(reads, |_| true),
        }
    }
}

/// Refuses at once a reference to a group with endless values, as in `(\w+)\1`. That case is common,
/// and expanding it would only run into the limit.
pub(super) fn refuse_endless(pattern: &Expr) -> Result<(), Fault> {
    fn is_endless(node: &Expr) -> bool {
        matches!(node, Expr::Repeat(Repeat { max: None, .. }, _))
            || node.parts().iter().any(is_endless)
    }
    let (mut endless, mut replayed) = (FxHashSet::default(), FxHashSet::default());
    pattern.walk(&mut |node| match node {
        Expr::Capture(group, body) if is_endless(body) => _ = endless.insert(group),
        Expr::BackReference { group, .. } => _ = replayed.insert(group),
        _ => {}
    });
    if endless.is_disjoint(&replayed) { Ok(()) } else { Err(MANY_VALUES) }
}

pub(super) fn expand(program: Program) -> Result<Program, Fault> {
    let groups = sorted_set(program.steps.iter().copied().filter_map(group_read));
    if groups.is_empty() {
        return Ok(program);
    }
    if groups.len() > MAX_GROUPS {
        return Err(Fault::Inexact("back-references to more than 32 groups"));
    }
    let uses = groups.iter().map(|&group| Use::new(&program, group)).collect();
    let mut expander = Expander { uses, result: program.emptied(), ..Expander::default() };
    expander.result.start = expander.copy_of(program.start, vec![Slot::default(); groups.len()])?;
    while let Some((id, memory, slot)) = expander.pending.pop_front() {
        let step = expander.specialise(program[id], memory.to_vec())?;
        expander.result.fill(slot, step);
    }
    Ok(expander.result)
}

#[derive(Default)]
struct Expander {
    uses: Vec<Use>,
    result: Program,
    memories: FxHashSet<Rc<[Slot]>>,
    copies: FxHashMap<(StepId, Rc<[Slot]>), StepId>,
    /// Breadth first, so the limit on memories is reached while the values are still short.
    pending: VecDeque<(StepId, Rc<[Slot]>, StepId)>,
}

impl Expander {
    fn copy_of(&mut self, id: StepId, mut memory: Memory) -> Result<StepId, Fault> {
        if id == FAIL || id == ACCEPT {
            return Ok(id);
        }
        for (slot, usage) in memory.iter_mut().zip(&self.uses) {
            slot.value.take_if(|_| !usage.value_live[id as usize]);
            slot.partial.take_if(|_| !usage.live[id as usize]);
        }
        let memory = self.memories.get(&memory[..]).cloned().unwrap_or_else(|| memory.into());
        self.memories.insert(memory.clone());
        if self.memories.len() > MAX_MEMORIES {
            return Err(MANY_VALUES);
        }
        let key = (id, memory.clone());
        if let Some(&copy) = self.copies.get(&key) {
            return Ok(copy);
        }
        let slot = self.result.reserve()?;
        self.copies.insert(key, slot);
        self.pending.push_back((id, memory, slot));
        Ok(slot)
    }

    fn position(&self, group: GroupId) -> Option<usize> {
        self.uses.iter().position(|usage| usage.group == group)
    }

    fn specialise(&mut self, step: Step, mut memory: Memory) -> Result<Step, Fault> {
        let value = |group| self.position(group).and_then(|at| memory[at].value.clone());
        let next = match step {
            Step::Byte(set, next) if self.is_recording(&memory) => {
                self.record(&set.symbols(), next, &memory)?
            }
            Step::Char(class, next) if self.is_recording(&memory) => {
                self.record(&self.result.class(class).clone(), next, &memory)?
            }
            Step::Byte(..) | Step::Char(..) => {
                let read = step.relinked(|next| self.copy_of(next, memory.clone()))?;
                self.result.add(read)?
            }
            Step::Open(group, next) | Step::Close(group, next) => {
                if let Some(slot) = self.position(group).map(|at| &mut memory[at]) {
                    match step {
                        Step::Open(..) => slot.partial = Some(Vec::new()),
                        _ => slot.value = slot.partial.take(),
                    }
                }
                self.copy_of(next, memory)?
            }
            Step::Replay { group, case, next } => match value(group) {
                Some(value) => self.replay(&value, case, next, memory)?,
                None => FAIL,
            },
            Step::If(Test::Captured(group), yes, no) => {
                let taken = if value(group).is_some() { yes } else { no };
                self.copy_of(taken, memory)?
            }
            Step::If(Test::Ahead(body), yes, no) => {
                let [body, yes, no] = [body, yes, no].map(|id| self.copy_of(id, memory.clone()));
                return Ok(Step::If(Test::Ahead(body?), yes?, no?));
            }
            _ => return step.relinked(|next| self.copy_of(next, memory.clone())),
        };
        Ok(Step::Either(next, FAIL))
    }

    fn is_recording(&self, memory: &Memory) -> bool {
        memory.iter().zip(&self.uses).any(|(slot, usage)| usage.replayed && slot.partial.is_some())
    }

    /// Inside a group, each character of the set leads to a memory of its own.
    fn record(&mut self, set: &SymbolSet, next: StepId, memory: &Memory) -> Result<StepId, Fault> {
        set.symbols().try_fold(FAIL, |others, character| {
            let (mut memory, character) = (memory.clone(), SymbolSet::single(character));
            for (slot, usage) in memory.iter_mut().zip(&self.uses) {
                if let Some(partial) = slot.partial.as_mut().filter(|_| usage.replayed) {
                    // The lowest case stands for all, so that they share one memory.
                    partial.extend(usage.case.close(&character).symbols().next());
                }
            }
            let next = self.copy_of(next, memory)?;
            let read = self.add_read(&character, next)?;
            Ok(self.result.add(Step::Either(read, others))?)
        })
    }

    fn add_read(&mut self, set: &SymbolSet, next: StepId) -> Result<StepId, Fault> {
        let step = self.result.read(set, next);
        Ok(self.result.add(step)?)
    }

    fn replay(
        &mut self,
        value: &[u32],
        case: Case,
        next: StepId,
        memory: Memory,
    ) -> Result<StepId, Fault> {
        if self.is_recording(&memory) {
            return Err(Fault::Inexact(
                "a back-reference inside a group that is itself referenced",
            ));
        }
        value.iter().try_rfold(self.copy_of(next, memory)?, |next, &character| {
            self.add_read(&case.close(&SymbolSet::single(character)), next)
        })
    }
}
