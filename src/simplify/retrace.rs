//! Compares two automata, with help for the case that one is a reduction of the other.

use super::algebra::Algebra;
use super::budget::Budget;
use super::graph::Graph;
use super::schedule::Pass;
use super::{Form, Level, bisimulation, simplify};
use crate::automata::{Automaton, Nfa};
use crate::base::{Cancel, Error};
use crate::verify::{Verdict, Verified, check_simplification, compare};

/// Past this size, retracing a thorough simplification would take minutes.
const THOROUGH_STATES: usize = 50_000;

/// Compares what two automata match, rule by rule.
///
/// Symbols are matched by name and rules by id. The work is bounded: where no proof is found,
/// random words stand in and the verdict says [`Tested`](Verified::Tested).
///
/// # Errors
///
/// If an automaton expands past the limits on size, or the alphabets cannot be aligned.
pub fn verify(first: &Automaton, second: &Automaton) -> Result<Verdict, Error> {
    let nfas = [first.nfa()?, second.nfa()?];
    let verdict = compare(&nfas[0], &nfas[1])?;
    let input = usize::from(second.size().transitions > first.size().transitions);
    if verdict == Verdict::Equal(Verified::Tested) && retraces(&nfas[input], &nfas[1 - input])? {
        return Ok(Verdict::Equal(Verified::Proved));
    }
    Ok(verdict)
}

/// Whether simplifying `input` leads to `result`, by evidence that the verifier accepts.
pub(super) fn retraces(input: &Nfa, result: &Nfa) -> Result<bool, Error> {
    let (wanted, never) = (merged_size(result), Cancel::new());
    let thorough = (input.state_count() <= THOROUGH_STATES).then_some(Level::Thorough);
    for level in [Level::Quick, Level::Normal].into_iter().chain(thorough) {
        for Form { nfa, certificate } in simplify(input, level, &never).forms {
            if merged_size(&nfa) == wanted
                && check_simplification(input, &nfa, &certificate, &never) == Ok(Verified::Proved)
                && compare(&nfa, result)? == Verdict::Equal(Verified::Proved)
            {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

/// Singles out the form that was folded, although folding may have copied some of its states.
fn merged_size(nfa: &Nfa) -> (u64, usize) {
    let budget = Budget::new(&Cancel::new());
    let mut algebra = Algebra::new(&budget);
    let graph = Graph::from_nfa(nfa, &mut algebra);
    budget.allow(Level::Quick.allowance().for_pass(Pass::Bisimulation, &graph));
    let merged = bisimulation::merge(&graph, &mut algebra).map_or(graph, |rewrite| rewrite.graph);
    merged.cost(&algebra.labels)
}
