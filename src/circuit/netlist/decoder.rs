//! Builds the test of whether the arriving beat is in a class.
//!
//! A byte has more bits than a LUT has inputs. So a class is split into rectangles, each of which
//! is one look-up on the high bits ANDed with one on the low bits. Many classes share those look-ups.

use super::builder::Builder;
use super::ports::Ports;
use super::{Bit, Cell};
use crate::automata::Rectangle;
use crate::circuit::graph::BeatSet;

pub(super) fn test(class: BeatSet, low_bits: u32, ports: &Ports, builder: &mut Builder) -> Bit {
    let (low, high) = ports.data.split_at(low_bits as usize);
    let all = |index: &[Bit]| u32::MAX >> (32 - (1 << index.len()));
    let lookup = |index: &[Bit], table, enable| Cell::Lookup { index: index.into(), table, enable };
    let mut rectangles = class.bytes.rectangles(low_bits);
    rectangles.sort_unstable_by_key(|rectangle| rectangle.columns);

    let mut terms = Vec::new();
    for Rectangle { rows, columns } in rectangles {
        let row = match rows == all(high) {
            true => ports.is_byte,
            false => builder.add(lookup(high, rows, Some(ports.is_byte))),
        };
        // The smaller of a set and its complement is looked up, so that both can use one LUT.
        let others = all(low) & !columns;
        let column = match others.count_ones() {
            0 => None,
            fewer if fewer < columns.count_ones() => Some(!builder.add(lookup(low, others, None))),
            _ => Some(builder.add(lookup(low, columns, None))),
        };
        terms.push(builder.and([row].into_iter().chain(column)));
    }
    terms.extend(match (class.end, class.idle) {
        (true, true) => Some(!ports.is_byte),
        (true, false) => Some(ports.is_end),
        (false, true) => Some(builder.and([!ports.is_byte, !ports.is_end])),
        (false, false) => None,
    });
    builder.or(terms)
}
