//! Reads the one automaton of a `.mata` or `.vtf` file.

use super::header::{self, Labelling};
use super::state_set::StateSet;
use crate::automata::Nfa;
use crate::formats::parts::{Draft, Names, Symbols};
use crate::formats::text::{Comments, Fault, Lines, Parsed, before_comment, unquoted};

pub(crate) fn read(text: &str, comments: Comments) -> Parsed<Nfa> {
    let mut lines = Lines::new(text, comments);
    let mut words = Vec::new();
    if !lines.read(&mut words)? {
        return Err(Fault::new("expected a section such as `@NFA-explicit`, found only comments"));
    }
    if header::labelling(words[0])? != Labelling::Explicit {
        return Err(Fault::expected("an explicit automaton", words[0]));
    }
    let mut draft = Draft::new(text);
    let mut symbols = Symbols::default();
    let (mut initial, mut accepting, mut epsilon) = (Vec::new(), Vec::new(), Names::default());
    while lines.read(&mut words)? {
        match *before_comment(&words, if words[0].starts_with('%') { 1 } else { 3 }) {
            ["%Initial", ref rest @ ..] => initial.extend(rest),
            ["%Final", ref rest @ ..] => accepting.extend(rest),
            ["%Epsilon", ref rest @ ..] => epsilon = rest.iter().map(|w| unquoted(w)).collect(),
            [key, ..] if key.starts_with('%') => {}
            [source, symbol, target] => draft.add_edge(source, symbols.label(symbol)?, target)?,
            _ => return Err(Fault::expected("`source symbol target`", words[0])),
        }
    }
    let mut sets = [StateSet::default(), StateSet::default()];
    sets[0].add(&initial, &mut draft.states)?;
    sets[1].add(&accepting, &mut draft.states)?;
    [draft.initial, draft.accepting] = sets.map(|set| set.members(draft.states.len()));
    draft
        .finish(symbols.meaning(|word| word == "()" || epsilon.position(&unquoted(word)).is_some()))
}
