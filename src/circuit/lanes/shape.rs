//! The dimensions of the logic around the matchers.
//!
//! Rules with the same bit of `hit` share a flag. Flags are numbered in the order of their first
//! rules and laid out in rows, so the rules up to any row need no flag of a later row:
//!
//! ```text
//! rule   0 1 2 3 | 4 5 6
//! flag   0 0 1 0 | 2 1 3        row 0 has the flags 0 and 1, and row 1 the flags 2 and 3
//! ```

use std::ops::Range;

use indexmap::IndexMap;

use super::queue::SPARE_WORDS;
use crate::circuit::netlist::Bit;
use crate::circuit::options::CircuitOptions;
use crate::circuit::tuning::lanes::{FEWEST_COLUMNS, MOST_COLUMNS, SHORT_PACKET_BYTES};

pub(crate) struct Shape {
    pub(crate) lanes: usize,
    pub(crate) bus_bytes: usize,
    /// For each rule, its flag.
    pub(super) flag_of_rule: Vec<usize>,
    /// For each flag, the first of its rules. Without any rule there is still one flag, which stays 0.
    pub(super) first_rules: Vec<usize>,
    pub(super) rows: usize,
    /// How many flags a row has. The last row may have fewer.
    pub(super) columns: usize,
    /// All rules in order.
    pub(super) sections: Vec<Section>,
}

/// Neighbouring rules that the encoder takes on one clock, once their row has arrived. A row has only
/// one section, unless many of its rules share flags.
pub(super) struct Section {
    pub(super) row: usize,
    pub(super) rules: Range<usize>,
}

/// The clocks that the collector needs for a packet besides one for each row.
const COLLECTOR_CLOCKS: usize = 3;

/// The rows of a packet start to move if their queue is not nearly full. All of them must then fit,
/// with those of the packet before that are still on their way.
const MOST_ROWS: usize = SPARE_WORDS / 2;

/// The bits that a number up to `most` needs, and at least one.
pub(super) fn bits_for(most: usize) -> usize {
    most.max(1).ilog2() as usize + 1
}

impl Shape {
    pub(super) fn new(hits: &[Bit], options: &CircuitOptions) -> Self {
        let mut flags = IndexMap::new();
        let flag_of = |(rule, bit)| {
            let entry = flags.entry(bit);
            let flag = entry.index();
            entry.or_insert(rule);
            flag
        };
        let flag_of_rule = hits.iter().enumerate().map(flag_of).collect();
        let first_rules = if hits.is_empty() { vec![0] } else { flags.into_values().collect() };
        let (lanes, bus_bytes) = (options.lanes, options.bus / 8);

        // Each row takes a clock of the lane and one of the collector, for every packet. Each column
        // takes LUTs and memory. So there are as many rows as short packets leave time for.
        let flags = first_rules.len();
        let affordable =
            (SHORT_PACKET_BYTES / lanes.min(bus_bytes)).saturating_sub(COLLECTOR_CLOCKS);
        let affordable = affordable.max(flags.div_ceil(MOST_COLUMNS)).min(MOST_ROWS);
        let columns = flags.div_ceil(affordable.min(flags.div_ceil(FEWEST_COLUMNS)));
        let starts: Vec<usize> = first_rules.iter().copied().step_by(columns).collect();
        // The encoder grows with the widest section, and each section takes a clock of it. This width
        // adds at most half of the affordable clocks.
        let sections =
            sections(&starts, hits.len(), 2 * columns.max(hits.len().div_ceil(affordable)));
        Self { lanes, bus_bytes, flag_of_rule, first_rules, rows: starts.len(), columns, sections }
    }

    pub(super) fn rules(&self) -> usize {
        self.flag_of_rule.len()
    }

    /// The width of a byte's position in a beat.
    pub(super) fn position_bits(&self) -> usize {
        bits_for(self.bus_bytes - 1)
    }

    /// The most that the lanes and the bus can both carry.
    pub(crate) fn bytes_per_clock(&self) -> usize {
        self.lanes.min(self.bus_bytes)
    }

    /// The fewest clocks from one answer to the next.
    pub(crate) fn clocks_per_packet(&self) -> usize {
        (self.rows + COLLECTOR_CLOCKS).max(self.sections.len() + 1)
    }
}

/// Cuts the rules of each row, which begin at `starts`, into sections of up to `widest` rules. A row
/// without rules still has a section.
fn sections(starts: &[usize], rules: usize, widest: usize) -> Vec<Section> {
    let of_row = |(row, &start): (usize, &usize)| {
        let end = starts.get(row + 1).copied().unwrap_or(rules);
        let section = move |first: usize| Section { row, rules: first..end.min(first + widest) };
        (start..end.max(start + 1)).step_by(widest).map(section)
    };
    starts.iter().enumerate().flat_map(of_row).collect()
}
