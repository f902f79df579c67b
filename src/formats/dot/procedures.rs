//! Finds the procedures of a result: the sets of states that `*/*` transitions join.

use crate::automata::{Operation, Rows, Sra};

/// The procedure of each state, numbered by their lowest states, and how many there are.
pub(super) fn number(sra: &Sra) -> (Vec<Option<usize>>, usize) {
    let shared = sra.edges.iter().filter(|edge| edge.operation == Operation::Keep);
    let ends = shared.map(|edge| (edge.source.index(), edge.target.index()));
    let neighbours = Rows::new(sra.state_count, ends.flat_map(|(a, b)| [(a, b), (b, a)]));
    let mut procedure_of = vec![None; sra.state_count];
    let mut count = 0;
    for first in (0..sra.state_count).filter(|&state| !neighbours[state].is_empty()) {
        if procedure_of[first].is_none() {
            let mut pending = vec![first];
            while let Some(state) = pending.pop() {
                if procedure_of[state].replace(count).is_none() {
                    pending.extend(&neighbours[state]);
                }
            }
            count += 1;
        }
    }
    (procedure_of, count)
}
