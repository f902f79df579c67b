//! Turns rows of flags into the numbers of the rules that have hit, in ascending order.
//!
//! Each section of a row first becomes a bit for each of its rules. One priority encoder over all those bits would be
//! too slow, so a pipeline of *splitters* narrows them down. Each cuts what it is given into four
//! groups, and passes on those that are not all 0, one on each clock:
//!
//! ```text
//! 16 bits    0000 0110 0000 0001    passes on 0001 as group 0, and then 0110 as group 2
//! 4 bits     0001, then 0110        passes on the positions 0, then 2 * 4 + 1, then 2 * 4 + 2
//! ```
//!
//! One more bit follows the last rule and is always 1. Its number marks the end of an answer.

use std::collections::{BTreeMap, BTreeSet};

use super::queue::{Queue, Reader};
use super::shape::{Section, Shape, bits_for};
use crate::circuit::rtl::{
    Expr, Loaded, Module, Wires, concat, constant, mux, select, zero_unless,
};

/// Any function of this many bits is one LUT on every target.
const GROUPS: usize = 4;

/// A rule's number, or the count of all rules at the end of an answer.
#[derive(Clone, Copy)]
pub(super) struct Number {
    pub(super) is_valid: Wires,
    pub(super) value: Wires,
}

/// The bits of some neighbouring rules, on their way through the pipeline.
struct Group {
    is_valid: Expr,
    bits: Wires,
    /// The number of the section that these rules are in.
    section: Wires,
    /// Which group of that section this is. The splitters so far have each added their lower bits.
    position: Expr,
    /// High when the next stage takes the group. That stage assigns it.
    is_taken: Wires,
}

/// The number changes only after a clock on which `is_taken` is high.
pub(super) fn encode(
    module: &mut Module,
    shape: &Shape,
    rows: &Queue,
    is_taken: Wires,
    reset: Wires,
) -> Number {
    let mut group = bits_of_rules(module, shape, rows, reset);
    let levels = bits_for(group.bits.width - 1).div_ceil(GROUPS.ilog2() as usize);
    module.comment(
        "Each splitter passes on the groups of its bits that are not all 0, lowest first.",
    );
    for level in (0..levels).rev() {
        group = split(module, group, level, level + 1 == levels, reset);
    }

    module.assign(group.is_taken, is_taken);
    let width = bits_for(shape.rules());
    let first_rules = shape.sections.iter().map(|it| constant(it.rules.start, width));
    let first_rule = select(group.section, &Vec::from_iter(first_rules));
    Number {
        is_valid: module.register("has_number", group.is_valid.when(is_taken).cleared_by(reset)),
        value: module
            .register("number", (first_rule + group.position.widened(width)).when(is_taken)),
    }
}

/// Reads the rows, and gives a bit for each rule of one section after the other.
fn bits_of_rules(module: &mut Module, shape: &Shape, rows: &Queue, reset: Wires) -> Group {
    module
        .comment("Each row of flags becomes a bit for each of its rules, in one or more sections.");
    let [advance, next_row] = ["next_section", "next_row"].map(|name| module.declare(name, 1));
    let Reader { has_next, held, .. } = rows.reader(module, next_row);
    let has_row = module.register("has_row", has_next.when(next_row).cleared_by(reset));
    let (sections, last) = (&shape.sections, shape.sections.len() - 1);
    let section = module.declare("section", bits_for(last));
    let following = zero_unless(!section.equals(last), section.plus_one());
    module.make_register(section, following.when(advance & has_row).cleared_by(reset));
    let is_row_ending = |at: usize| at == last || sections[at].row != sections[at + 1].row;
    let ends_row = Vec::from_iter((0..=last).map(|at| constant(is_row_ending(at).into(), 1)));
    module.assign(next_row, advance & (!has_row | select(section, &ends_row)));

    let kept = keep_shared_flags(module, shape, held, section);
    let bits_of = |(at, Section { row, rules }): (usize, &Section)| {
        let bit = |&flag: &usize| match flag / shape.columns == *row {
            true => held.bit(flag % shape.columns).into(),
            false => kept[&flag].into(),
        };
        let end = (at == last).then(|| constant(1, 1));
        concat(shape.flag_of_rule[rules.clone()].iter().map(bit).chain(end))
    };
    let options: Vec<Expr> = sections.iter().enumerate().map(bits_of).collect();
    let width = options.iter().map(Expr::width).max().expect("there is a section");
    let options: Vec<Expr> = options.into_iter().map(|bits| bits.widened(width)).collect();
    Group {
        is_valid: module.register("has_rules", has_row.when(advance).cleared_by(reset)).into(),
        bits: module.register("rules", select(section, &options).when(advance)),
        section: module.register("rules_section", section.when(advance)),
        position: constant(0, 0),
        is_taken: advance,
    }
}

/// Makes a flip-flop for each flag that a rule of a later row shares, and gives them by their flags.
fn keep_shared_flags(
    module: &mut Module,
    shape: &Shape,
    held: Wires,
    section: Wires,
) -> BTreeMap<usize, Wires> {
    let row_of = |flag: usize| flag / shape.columns;
    let mut shared = BTreeSet::new();
    for Section { row, rules } in &shape.sections {
        shared
            .extend(shape.flag_of_rule[rules.clone()].iter().filter(|&&flag| row_of(flag) < *row));
    }
    let mut kept = BTreeMap::new();
    for flags in Vec::from_iter(shared).chunk_by(|&a, &b| row_of(a) == row_of(b)) {
        let row = row_of(flags[0]);
        let is_held = section.equals(shape.sections.partition_point(|it| it.row < row));
        let bits = concat(flags.iter().map(|flag| held.bit(flag % shape.columns)));
        let register = module.register(format!("kept{row}"), bits.when(is_held));
        kept.extend(flags.iter().copied().zip(register.chunks(1)));
    }
    kept
}

/// One splitter, whose groups have 4 to the power of `level` bits.
fn split(module: &mut Module, input: Group, level: usize, is_first: bool, reset: Wires) -> Group {
    let name = |net: &str| format!("split{level}_{net}");
    let group_width = GROUPS.pow(level as u32).min(input.bits.width);
    let groups = input.bits.width.div_ceil(group_width);
    let is_taken = module.declare(name("is_taken"), 1);

    let pending = module.declare(name("pending"), groups);
    let is_not_lowest = |at| pending.bit(at) & pending.part(0..at).any();
    let later = concat([constant(0, 1)].into_iter().chain((1..groups).map(is_not_lowest)));
    let later = module.wire(name("later"), later);
    // A splitter takes new bits as its last group leaves. The first one waits until that has left,
    // so that the many registers before it do not depend on all that comes after it.
    let is_finishing = if is_first { !pending.any() } else { !later.any() };
    let moves = module.wire(name("moves"), !pending.any() | is_taken);
    let takes = module.assign(input.is_taken, is_finishing.clone() & moves);
    let arriving =
        zero_unless(input.is_valid, concat(input.bits.chunks(group_width).map(Wires::any)));
    module.make_register(pending, mux(is_finishing, arriving, later).when(moves).cleared_by(reset));

    let index = |at| constant(at, bits_for(groups - 1));
    let lowest = (0..groups - 1)
        .rfold(index(groups - 1), |higher, at| mux(pending.bit(at), index(at), higher));
    let lowest = module.wire(name("lowest"), lowest);
    let section = module.register(name("section"), input.section.when(takes));
    let position = match is_first {
        true => lowest.into(),
        false => concat([lowest, module.register(name("position"), input.position.when(takes))]),
    };
    let bits = match level {
        // A group of one bit is 1 if it is passed on at all.
        0 => pending.part(0..0),
        _ => {
            let held = module.register(name("bits"), input.bits.when(takes));
            let groups = held.chunks(group_width).map(|it| Expr::from(it).widened(group_width));
            module.wire(name("group"), select(lowest, &Vec::from_iter(groups)))
        }
    };
    Group { is_valid: pending.any(), bits, section, position, is_taken }
}
