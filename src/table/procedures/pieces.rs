//! Cuts code into the pieces that procedures are made of.
//!
//! A stretch can be a procedure if it is *closed*: no jump leaves it except to its end, and none
//! enters it except at its start. The shortest closed stretch from a position is a *piece*. It is one
//! instruction, or a fork with all that it skips. The code of `x(ab|c)d` has three pieces in a row,
//! and two more inside the second:
//!
//! ```sequences
//! [step x] [fork +3, step c, jump +3, [step a] [step b]] [step d]
//! ```
//!
//! Equal pieces get the same number.

use crate::base::IndexSet;
use crate::formats::pft::Instruction;
use crate::table::jumps::Sources;
use crate::table::tuning::LARGE_PIECE;
use crate::table::tuning::candidates::LONGEST_PIECE;

/// One piece in a sequence of them. One without a number marks where the sequence ends.
#[derive(Clone, Copy)]
pub(super) struct PieceAt {
    pub(super) number: Option<u32>,
    pub(super) position: u32,
}

/// For each position, whether it lies in a piece of several instructions that occurs more than once.
pub(super) fn repeated(code: &[Instruction]) -> Vec<bool> {
    let sequences = sequences(code);
    let mut counts = vec![0; sequences.len()];
    sequences
        .iter()
        .filter_map(|piece| piece.number)
        .for_each(|number| counts[number as usize] += 1);
    let mut is_repeated = vec![false; code.len()];
    for pair in sequences.windows(2) {
        let piece = &mut is_repeated[pair[0].position as usize..];
        let len = pair[1].position.saturating_sub(pair[0].position) as usize;
        if pair[0].number.is_some_and(|number| counts[number as usize] > 1) && len > 1 {
            piece[..len].fill(true);
        }
    }
    is_repeated
}

/// The sequences of pieces, one after the other.
pub(super) fn sequences(code: &[Instruction]) -> Vec<PieceAt> {
    let sources = Sources::new(code);
    let mut ends: Vec<_> = (0..code.len()).map(|start| piece_end(code, &sources, start)).collect();
    let (mut sequences, mut pieces) = (Vec::new(), IndexSet::default());
    for first in 0..code.len() {
        let mut start = first;
        while let Some(end) = ends.get_mut(start).and_then(Option::take) {
            let number = Some(pieces.insert_full(&code[start..end]).0 as u32);
            sequences.push(PieceAt { number, position: start as u32 });
            let (lowest, highest) = sources.of(end);
            let is_entered_from_elsewhere = lowest < start || highest >= end;
            start = end;
            if is_entered_from_elsewhere {
                break;
            }
        }
        if start > first {
            sequences.push(PieceAt { number: None, position: start as u32 });
        }
    }
    sequences
}

/// Where the piece that begins at `start` ends, if one does.
fn piece_end(code: &[Instruction], sources: &Sources, start: usize) -> Option<usize> {
    if let Instruction::Case(_) = code[start] {
        return None;
    }
    let shortest = closed_end(code, sources, start, start + 1)?;
    // The iterations of a repetition stay together, unless its first piece is large.
    let (_, last) = sources.of(start);
    let is_repetition = matches!(code.get(last), Some(Instruction::Again(..))) && last >= shortest;
    if is_repetition && shortest - start < LARGE_PIECE {
        return closed_end(code, sources, start, last + 1);
    }
    Some(shortest)
}

/// The first position from `end` on at which a stretch that begins at `start` is closed.
fn closed_end(
    code: &[Instruction],
    sources: &Sources,
    start: usize,
    mut end: usize,
) -> Option<usize> {
    let mut at = start;
    while at < end {
        let target = code[at].target(at).unwrap_or(at);
        // The start may be entered from anywhere.
        let (lowest, highest) = if at > start { sources.of(at) } else { (at, at) };
        end = end.max(target).max(highest + 1);
        if target < start || lowest < start || end - start > LONGEST_PIECE {
            return None;
        }
        if let Instruction::Switch(bits) = code[at] {
            end = end.max(at + 1 + (1 << bits));
        }
        at += 1;
    }
    Some(end)
}
