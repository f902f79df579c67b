//! RABIT's `.ba`: the initial state, lines of `symbol,source->target`, and the final states.

use super::limits::LISTED_STATES;
use super::parts::{Draft, Spelling, Symbols, accepting};
use super::text::{Fault, Locate, Output, Parsed, opaque, statements};
use crate::automata::{Nfa, StateId};
use crate::base::{LimitError, sorted_set};

const TRANSITION: &str = "a transition `symbol,source->target`";

pub(super) fn read(text: &str) -> Parsed<Nfa> {
    let (mut draft, mut symbols) = (Draft::new(text), Symbols::default());
    let mut state_lines = Vec::new();
    // The first source, and how many state lines stand before it.
    let mut opening = None;
    for line in statements(text).filter(|line| !is_comment(line)) {
        if line.contains("->") {
            let [symbol, source, target] =
                transition(line).ok_or_else(|| Fault::expected(TRANSITION, line))?;
            draft.add_edge(whole(source)?, symbols.label(symbol)?, whole(target)?)?;
            opening.get_or_insert((source, state_lines.len()));
        } else {
            state_lines.push(line);
            LISTED_STATES.check(state_lines.len()).at(line)?;
        }
    }

    let mut listed = Vec::new();
    for line in state_lines {
        // Any line can be taken for a state, so one that no transition uses must look like one.
        let is_bracketed = line.starts_with('[') && !line.contains(',');
        let is_word = opening.is_some() && line.chars().all(|c| c.is_alphanumeric() || c == '_');
        if !(is_bracketed || is_word || draft.states.contains(line)) {
            return Err(Fault::expected(&format!("{TRANSITION} or a state"), line));
        }
        listed.push(draft.states.id(whole(line)?)?);
    }
    draft.initial = match opening {
        Some((source, 0)) => vec![draft.states.id(source)?],
        Some((_, count)) => listed.drain(..count).collect(),
        None if listed.is_empty() => {
            return Err(Fault::new("expected states, found only comments"));
        }
        None => vec![listed.remove(0)],
    };
    let all = || (0..draft.states.len()).map(StateId::new).collect();
    draft.accepting = if listed.is_empty() { all() } else { listed };
    draft.finish(symbols.meaning(|_| false))
}

/// RABIT's comments start with `%`. To RABIT `#` is a symbol, so it is one here where it can be.
fn is_comment(line: &str) -> bool {
    line.starts_with('%') || line.starts_with('#') && transition(line).is_none()
}

/// The symbol, source and target.
pub(super) fn transition(line: &str) -> Option<[&str; 3]> {
    let (symbol, ends) = line.split_once(',')?;
    let (source, target) = ends.split_once("->")?;
    let parts = [symbol, source, target].map(str::trim);
    let is_remark = parts[0].starts_with('#') && symbol.contains(char::is_whitespace);
    (!parts.contains(&"") && !target.contains("->") && !is_remark).then_some(parts)
}

/// A name that opens a bracket and does not end in one was cut short, or has something after it.
fn whole(state: &str) -> Parsed<&str> {
    match state.starts_with('[') && !state.ends_with(']') {
        true => Err(Fault::expected("a state that ends in `]`", state)),
        false => Ok(state),
    }
}

/// The format has one initial state and at least one final one. Where the automaton has not, a
/// fresh state stands in.
pub(super) fn write(nfa: &Nfa, out: &mut Output) -> Result<(), LimitError> {
    let (start, joined) = match nfa.initial() {
        [only] => (only.index(), &[][..]),
        several => (nfa.state_count(), several),
    };
    let start_edges = joined.iter().flat_map(|&state| nfa.successors(state));
    let start_edges = sorted_set(start_edges.map(|edge| (start, edge.label, edge.state)));
    let edges = nfa.edges().map(|(source, label, target)| (source.index(), label, target));
    let edges = start_edges.into_iter().chain(edges);
    let transitions = edges.clone().map(|(_, label, _)| nfa.labels().weight(label)).sum();
    let spelling = Spelling::new(nfa.alphabet(), nfa.labels(), transitions, opaque)?;

    writeln!(out, "[{start}]")?;
    for (source, label, target) in edges {
        for symbol in spelling.words(&nfa.labels()[label]) {
            writeln!(out, "{symbol},[{source}]->[{}]", target.0)?;
        }
    }
    let mut finals: Vec<_> = accepting(nfa).map(StateId::index).collect();
    if joined.iter().any(|&state| !nfa.tags(state).is_empty()) {
        finals.push(start);
    } else if finals.is_empty() {
        finals.push(nfa.state_count() + 1);
    }
    finals.iter().try_for_each(|state| writeln!(out, "[{state}]"))
}
