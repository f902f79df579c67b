//! Builds the test of a class from two half tests that classes share.
//!
//! The 256 bytes are a table with a row for each value of the high bits. Rows with the same members
//! need one AND: `[A-Ca-c]` is "row 2 or 3, and column 1 to 3".

use std::collections::BTreeMap;

use super::{Bit, Cell};
use crate::circuit::graph::BeatSet;

/// `add` gives the bit of a cell.
pub(super) fn test(class: BeatSet, low_bits: u32, mut add: impl FnMut(Cell) -> Bit) -> Bit {
    let mut rows = vec![0u32; 256 >> low_bits];
    class
        .bytes
        .bytes()
        .for_each(|byte| rows[usize::from(byte >> low_bits)] |= 1 << (byte % (1 << low_bits)));
    let mut by_columns = BTreeMap::<u32, u32>::new();
    for (row, &columns) in rows.iter().enumerate().filter(|row| *row.1 != 0) {
        *by_columns.entry(columns).or_default() |= 1 << row;
    }

    let all = |bits: u32| u32::MAX >> (32 - (1 << bits));
    let mut terms = Vec::new();
    for (columns, rows) in by_columns {
        let row = add(if rows == all(8 - low_bits) { Cell::IsByte } else { Cell::High(rows) });
        let others = all(low_bits) & !columns;
        let column = match others.count_ones() {
            0 => None,
            fewer if fewer < columns.count_ones() => Some(!add(Cell::Low(others))),
            _ => Some(add(Cell::Low(columns))),
        };
        terms.push(add(Cell::And([row].into_iter().chain(column).collect())));
    }
    match (class.end, class.idle) {
        (true, true) => terms.push(!add(Cell::IsByte)),
        (true, false) => terms.push(add(Cell::IsEnd)),
        (false, true) => {
            let neither = vec![!add(Cell::IsByte), !add(Cell::IsEnd)];
            terms.push(add(Cell::And(neither)));
        }
        (false, false) => {}
    }
    add(Cell::Or(terms))
}
