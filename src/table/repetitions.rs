//! Stores code that repeats itself many times in a row only once, and counts the iterations.
//!
//! This is for bounded repeats of more than one class, such as `(ab?){500}` or `((?!--).){1,200}`.
//! Their code is a row of equal *iterations*, in which a jump may lead into the next iteration or to a common
//! exit. An iteration may be entered at several places, so it cannot be a procedure.
//!
//! ```text
//! before:  a, fork exit, b,  a, fork exit, b,  a, fork exit, b,  ...
//! after:   a, fork to exit, b, again -3 up to 3 times,  ...
//! ```
//!
//! Each place at which the next iteration is entered gets one `again`, which adds 1 to the thread's
//! count and leads back, or goes on after the last iteration. The exits set the count to 0.

use rustc_hash::FxHashMap;

use super::jumps::Sources;
use super::tuning::LARGE_PIECE;
use super::tuning::repetitions::{
    FEWEST_ITERATIONS, GRAM, LEAST_SAVING, LONGEST_ITERATION, PERIODS_TRIED,
};
use crate::base::sorted_set;
use crate::formats::pft::{HIGHEST_BOUND, Instruction};

/// `iterations` equal stretches of `period` instructions each.
#[derive(Clone, Copy)]
struct Repetition {
    start: usize,
    period: usize,
    iterations: usize,
}

impl Repetition {
    fn end(self) -> usize {
        self.start + self.period * self.iterations
    }

    /// Whether the instruction at `at` in the first iteration leads to the same place in all iterations.
    fn is_exit(self, code: &[Instruction], at: usize) -> bool {
        let later = at + self.period;
        code[at].target(at).is_some() && code[at].target(at) == code[later].target(later)
    }

    /// The offsets at which an iteration enters the next one.
    fn entries(self, code: &[Instruction]) -> Vec<usize> {
        let second = self.start + self.period;
        let jumps = (self.start..second).filter(|&at| !self.is_exit(code, at));
        let crossing = jumps.filter_map(|at| code[at].target(at)?.checked_sub(second));
        sorted_set(crossing.chain(code[second - 1].goes_on().then_some(0)))
    }
}

/// `code` has no calls.
pub(super) fn roll(code: &[Instruction]) -> Vec<Instruction> {
    let mut repetitions = find(code).into_iter().peekable();
    // The new code, with the old position that each instruction leads to unless that is settled.
    let mut rolled: Vec<(Instruction, Option<usize>)> = Vec::new();
    let mut positions = vec![0; code.len()];
    let mut at = 0;
    while at < code.len() {
        let Some(repetition) = repetitions.next_if(|it| it.start == at) else {
            positions[at] = rolled.len();
            rolled.push((code[at], code[at].target(at)));
            at += 1;
            continue;
        };
        let Repetition { start, period, iterations } = repetition;
        let (first, entries) = (rolled.len(), repetition.entries(code));
        for (offset, &instruction) in code[start..start + period].iter().enumerate() {
            positions[start + offset] = first + offset;
            rolled.push(match instruction.target(offset) {
                _ if repetition.is_exit(code, start + offset) => {
                    (instruction.absolute(), instruction.target(start + offset))
                }
                Some(target) if target >= period => {
                    let again = period + 2 * entries.partition_point(|&it| it < target - period);
                    (instruction.with_target(offset, again), None)
                }
                _ => (instruction, None),
            });
        }
        for &entry in &entries {
            let again =
                Instruction::Again(0, iterations as u16).with_target(rolled.len(), first + entry);
            rolled.push((again, None));
            if entries != [0] {
                rolled.push((Instruction::Jump(0), Some(repetition.end() + entry)));
            }
        }
        at = repetition.end();
    }
    let linked = |(at, (instruction, target)): (usize, (Instruction, Option<usize>))| {
        target.map_or(instruction, |target| instruction.with_target(at, positions[target]))
    };
    rolled.into_iter().enumerate().map(linked).collect()
}

/// Disjoint repetitions in ascending order. Periods are guessed from where the same few
/// instructions come next.
fn find(code: &[Instruction]) -> Vec<Repetition> {
    let shapes: Vec<_> = code.iter().map(|instruction| instruction.with_target(0, 1)).collect();
    let (mut next_alike, mut latest) = (vec![None; code.len()], FxHashMap::default());
    for (at, gram) in shapes.windows(GRAM).enumerate().rev() {
        next_alike[at] = latest.insert(gram, at);
    }
    let sources = Sources::new(code);
    let (mut found, mut start) = (Vec::new(), 0);
    while start < code.len() {
        let alike = std::iter::successors(next_alike[start], |&at| next_alike[at]);
        let periods = alike.take(PERIODS_TRIED).map(|at| at - start);
        let gram = |at: usize| shapes.get(at..at + GRAM);
        let repetition = periods
            .take_while(|&period| period <= LONGEST_ITERATION)
            .filter(|period| {
                (2..FEWEST_ITERATIONS)
                    .all(|iteration| gram(start + iteration * period) == gram(start))
            })
            .find_map(|period| longest(code, &sources, start, period))
            .map(|it| aligned(code, &sources, it).unwrap_or(it));
        found.extend(repetition);
        start = repetition.map_or(start + 1, Repetition::end);
    }
    found
}

/// If the iterations of a repetition begin inside a large piece, the one that begins after that piece.
fn aligned(code: &[Instruction], sources: &Sources, repetition: Repetition) -> Option<Repetition> {
    let Repetition { start, period, .. } = repetition;
    let shift = repetition.entries(code).pop().filter(|&it| it > 0 && period >= LARGE_PIECE)?;
    longest(code, sources, start + shift, period).filter(|it| it.entries(code) == [0])
}

/// The repetition with this start and period, if there is one that is worth its `again`s.
fn longest(
    code: &[Instruction],
    sources: &Sources,
    start: usize,
    period: usize,
) -> Option<Repetition> {
    let mut repetition = Repetition { start, period, iterations: 1 };
    let first_iteration = start..start + period;
    let repeats = |at: usize, later: usize| {
        let Some(&again) = code.get(later) else { return false };
        let is_like = match code[at].target(at) {
            Some(exit) if repetition.is_exit(code, at) => {
                !matches!(again, Instruction::Case(_)) && again == code[at].with_target(later, exit)
            }
            Some(target) => again == code[at] && (start..start + 2 * period).contains(&target),
            // A counter would need the thread's count for itself.
            None => again == code[at] && !matches!(again, Instruction::Count(..)),
        };
        is_like && sources.of(later).0 >= start
    };
    let is_iteration =
        |iteration: &usize| first_iteration.clone().all(|at| repeats(at, at + iteration * period));
    repetition.iterations += (1..HIGHEST_BOUND.into()).take_while(is_iteration).count();
    if repetition.iterations < FEWEST_ITERATIONS || matches!(code[start], Instruction::Case(_)) {
        return None;
    }

    // Only the first iteration is kept, so nothing else may lead into the others.
    let later_iterations = first_iteration.end..repetition.end();
    let is_entered = later_iterations.clone().any(|at| sources.of(at).1 >= later_iterations.end);
    let mut exits = first_iteration.filter(|&at| repetition.is_exit(code, at));
    let has_inner_exit =
        exits.any(|at| code[at].target(at).is_some_and(|to| later_iterations.contains(&to)));
    let cuts_a_switch = matches!(code.get(later_iterations.end), Some(Instruction::Case(_)));
    let pays = later_iterations.len() >= LEAST_SAVING + 6 * repetition.entries(code).len();
    (pays && !is_entered && !has_inner_exit && !cuts_a_switch).then_some(repetition)
}
