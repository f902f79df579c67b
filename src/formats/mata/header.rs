//! The `@` line that says what kind of automaton follows.

use crate::formats::text::{Fault, Parsed, excerpt};

/// How the transitions of a section give their symbols.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Labelling {
    Explicit,
    Intervals,
    Bits,
}

const WORD_AUTOMATA: [&str; 2] = ["NFA", "DFA"];
const REFUSED: [(&str, &[&str]); 4] = [
    ("alternating automata", &["AFA", "ABA"]),
    ("tree automata", &["NTA", "DTA", "NFTA", "DFTA", "TA"]),
    ("transducers", &["NFT", "DFT", "AFT", "FST", "LVLFA"]),
    ("automata on infinite words", &["NBA", "DBA"]),
];

/// The two halves of `@NFA-bits`, in upper case.
fn split(word: &str) -> Option<(String, String)> {
    let name = word.strip_prefix('@')?;
    let (kind, labelling) = name.split_once('-').unwrap_or((name, "explicit"));
    Some((kind.to_ascii_uppercase(), labelling.to_ascii_uppercase()))
}

fn refused(kind: &str) -> Option<&'static str> {
    REFUSED.iter().find(|(_, kinds)| kinds.contains(&kind)).map(|&(name, _)| name)
}

/// Whether `word` opens a section of a known kind, be it one that is refused.
pub(crate) fn is_section(word: &str) -> bool {
    split(word).is_some_and(|(kind, _)| WORD_AUTOMATA.contains(&&*kind) || refused(&kind).is_some())
}

/// What the first line says. Only attributes such as `t"name"` may follow the section type.
pub(super) fn labelling(line: &[&str]) -> Parsed<Labelling> {
    let (word, rest) = (line[0], &line[1..]);
    let (kind, labelling) = split(word).unwrap_or_default();
    if let Some(name) = refused(&kind) {
        return Err(refusal(word, name));
    }
    if let (true, Some(stray)) = (is_section(word), rest.first().filter(|w| !w.starts_with("t\"")))
    {
        return Err(Fault::expected("the end of the line", stray));
    }
    match (WORD_AUTOMATA.contains(&&*kind), &*labelling) {
        (true, "EXPLICIT") => Ok(Labelling::Explicit),
        (true, "INTERVALS") => Ok(Labelling::Intervals),
        (true, "BITS") => Ok(Labelling::Bits),
        _ => Err(Fault::expected("`@NFA`, `@NFA-explicit`, `@NFA-intervals` or `@NFA-bits`", word)),
    }
}

/// `word` shows that the file holds one of `kind`, a plural.
pub(super) fn refusal(word: &str, kind: &str) -> Fault {
    let found = excerpt(word);
    Fault::at(word, format_args!("{kind} are not supported: expected an NFA, found {found}"))
}
