//! Writes an NFA as `.mata` or `.vtf`.

use std::borrow::Cow;

use super::formula;
use crate::automata::{Alphabet, Nfa, SymbolSet};
use crate::base::LimitError;
use crate::formats::limits::{FILE_BYTES, LISTED_TRANSITIONS};
use crate::formats::parts::{Spelling, StateName, accepting};
use crate::formats::text::{Output, in_quotes, quoted, quoted_symbol};

/// Explicit symbols, which every Mata tool reads, unless they are bit vectors or too many to list.
pub(crate) fn write(nfa: &Nfa, out: &mut Output) -> Result<(), LimitError> {
    match nfa.alphabet() {
        Alphabet::Bits(variables) => write_bits(nfa, variables, out),
        Alphabet::Numeric | Alphabet::Unicode if Spelling::of_nfa(nfa, quoted_symbol).is_err() => {
            write_intervals(nfa, out)
        }
        Alphabet::Numeric | Alphabet::Unicode | Alphabet::Named(_) => {
            let scheme = if *nfa.alphabet() == Alphabet::Unicode { "utf" } else { "auto" };
            writeln!(out, "@NFA-explicit\n%Alphabet-{scheme}")?;
            write_explicit(nfa, out)
        }
    }
}

pub(crate) fn write_vtf(nfa: &Nfa, out: &mut Output) -> Result<(), LimitError> {
    writeln!(out, "@NFA")?;
    write_explicit(nfa, out)
}

fn write_ends(nfa: &Nfa, out: &mut Output) -> Result<(), LimitError> {
    out.list("%Initial", nfa.initial().iter().copied().map(StateName))?;
    out.list("%Final", accepting(nfa).map(StateName))
}

fn write_explicit(nfa: &Nfa, out: &mut Output) -> Result<(), LimitError> {
    let spelling = Spelling::of_nfa(nfa, quoted_symbol)?;
    write_ends(nfa, out)?;
    for (source, label, target) in nfa.edges() {
        for symbol in spelling.words(&nfa.labels()[label]) {
            writeln!(out, "{} {symbol} {}", StateName(source), StateName(target))?;
        }
    }
    Ok(())
}

fn write_intervals(nfa: &Nfa, out: &mut Output) -> Result<(), LimitError> {
    let ranges = |label| nfa.labels()[label].ranges();
    LISTED_TRANSITIONS.check(nfa.edges().map(|(_, label, _)| ranges(label).len()).sum())?;
    let is_unicode = *nfa.alphabet() == Alphabet::Unicode;
    writeln!(out, "@NFA-intervals\n%Alphabet-{}", if is_unicode { "utf" } else { "numbers" })?;
    write_ends(nfa, out)?;
    for (source, label, target) in nfa.edges() {
        let (source, target) = (StateName(source), StateName(target));
        for (low, high) in ranges(label) {
            match is_unicode {
                true => writeln!(out, r"{source} [\u{{{low:x}}}-\u{{{high:x}}}] {target}")?,
                false => writeln!(out, "{source} [{low}-{high}] {target}")?,
            }
        }
    }
    Ok(())
}

fn write_bits(nfa: &Nfa, variables: &[String], out: &mut Output) -> Result<(), LimitError> {
    let is_reserved = |name: &str| formula::constant(name).is_some() || name.contains('^');
    let spell = |name| if is_reserved(name) { in_quotes(name) } else { quoted(name) };
    let variables: Vec<_> = variables.iter().map(String::as_str).map(spell).collect();
    writeln!(out, "@NFA-bits")?;
    if !variables.iter().all(|name| name.starts_with('a')) {
        writeln!(out, "%Alphabet-auto")?;
    }
    out.list("%Variables", &variables)?;
    write_ends(nfa, out)?;
    let formulas = nfa.labels().sets().iter().map(|set| formula_of(set, &variables));
    let formulas = formulas.collect::<Result<Vec<_>, _>>()?;
    FILE_BYTES.check(nfa.edges().map(|(_, label, _)| formulas[label.index()].len()).sum())?;
    nfa.edges().try_for_each(|(source, label, target)| {
        writeln!(out, "{} ({}) {}", StateName(source), formulas[label.index()], StateName(target))
    })
}

/// A formula for a set that is not empty, by cases on the highest variable.
fn formula_of(set: &SymbolSet, variables: &[Cow<str>]) -> Result<String, LimitError> {
    let Some((top, lower)) = variables.split_last().filter(|_| set.len() < 1 << variables.len())
    else {
        return Ok("\\true".to_owned());
    };
    let half = 1u32 << lower.len();
    let [without, with] = [0, half].map(|start| {
        let part = set.intersection(&SymbolSet::from_ranges([(start, start + (half - 1))]));
        SymbolSet::from_ranges(part.ranges().iter().map(|&(low, high)| (low - start, high - start)))
    });
    let case = |sign: &str, rest: &SymbolSet| match rest.len() == u64::from(half) {
        true => Ok(format!("{sign}{top}")),
        false => formula_of(rest, lower).map(|rest| format!("{sign}{top} & {rest}")),
    };
    let formula = match (without.is_empty(), with.is_empty()) {
        _ if without == with => formula_of(&with, lower)?,
        (true, _) => case("", &with)?,
        (_, true) => case("!", &without)?,
        _ => format!("(({}) | ({}))", case("!", &without)?, case("", &with)?),
    };
    FILE_BYTES.check(formula.len()).map(|()| formula)
}
