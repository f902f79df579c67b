//! Compares two automata, with help for the case that one is a reduction of the other.

use super::{Form, Level, simplify};
use crate::verify::{check_simplification, compare};
use crate::{Automaton, Cancel, Error, Verdict, Verified};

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
    let (first, second) = (first.nfa()?, second.nfa()?);
    let verdict = compare(&first, &second)?;
    if verdict != Verdict::Equal(Verified::Tested) {
        return Ok(verdict);
    }
    // Simplifying again may lead to the other automaton, with evidence for the verifier to check.
    let mut sides = [&*first, &*second];
    sides.sort_by_key(|nfa| (nfa.size().transitions, nfa.state_count()));
    let ([result, input], never) = (sides, Cancel::new());
    let proved = Verdict::Equal(Verified::Proved);
    let levels: &[Level] = if input.state_count() <= THOROUGH_STATES {
        &[Level::Quick, Level::Normal, Level::Thorough]
    } else {
        &[Level::Quick, Level::Normal]
    };
    for &level in levels {
        for Form { nfa, certificate } in simplify(input, level, &never).forms {
            if nfa.size() == result.size()
                && check_simplification(input, &nfa, &certificate, &never) == Ok(Verified::Proved)
                && compare(&nfa, result)? == proved
            {
                return Ok(proved);
            }
        }
    }
    Ok(verdict)
}
