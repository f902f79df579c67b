//! Turns one pattern's syntax tree into an NFA without ε-moves.
//!
//! `tidy` shrinks the tree, and `emit` lowers it to a program with ε-moves. From that, `captures`
//! removes the back-references. In UTF-8 mode, `behind` then removes the tests of the character
//! before, and `utf8` spells characters as bytes. `explore` removes the ε-moves and assertions.

mod behind;
mod captures;
mod closure;
mod emit;
mod explore;
mod formula;
mod fragment;
mod program;
mod tidy;
mod utf8;
mod widen;

pub(super) use fragment::{Entry, Fragment, Outcomes};

use super::fault::Fault;
use super::pcre::{Condition, Encoding, Expr, Repeat};
use crate::automata::ByteSet;
use widen::Precision;
pub(super) use widen::without_assertions;

/// The automaton that finds a match exactly where PCRE2 does.
pub(super) fn exact(pattern: Expr, encoding: Encoding) -> Result<Fragment, Fault> {
    captures::refuse_endless(&pattern)?;
    let mut pattern = tidy::tidy(pattern);
    // A match that reads a character starts at a valid position anyway, and every payload has one.
    if encoding == Encoding::Utf8 && pattern.may_be_empty() && pattern != Expr::EMPTY {
        pattern = Expr::Sequence(vec![valid_position(), pattern]);
    }
    let mut program = captures::expand(emit::emit(&pattern, encoding)?)?;
    behind::expand(&mut program)?;
    utf8::expand(&mut program)?;
    Ok(explore::explore(&program)?.trimmed())
}

/// The closest automaton within the limits that misses no match.
pub(super) fn superset(pattern: &Expr, encoding: Encoding) -> Result<Fragment, Fault> {
    let closest = Precision::DESCENDING.iter().map(|&it| widen::widen(pattern, it, encoding));
    let starts = widen::KEPT_NODES.iter().map(|&most| widen::start_only(pattern, most, encoding));
    let found = closest.chain(starts).find_map(|wider| exact(wider, encoding).ok());
    found.map_or_else(|| exact(Expr::EMPTY, encoding), Ok)
}

/// The positions at which PCRE2 looks for a match in UTF-8 mode: before a character, after one, and
/// at the start of the payload once any stray continuation bytes have been passed.
fn valid_position() -> Expr {
    let character = Expr::any_character(Encoding::Utf8);
    let stray = Expr::Byte(ByteSet::ranges(behind::CONTINUATION));
    Expr::Choice(vec![
        Condition::ahead(character.clone()).holds(),
        Condition::after(character).holds(),
        Expr::Sequence(vec![
            Condition::Start.holds(),
            Repeat::greedy(0, None).of(stray.clone()),
            Condition::ahead(stray).fails(),
        ]),
    ])
}
