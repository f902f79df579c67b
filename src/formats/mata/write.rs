//! Writes an NFA as `.mata` or `.vtf`.

use crate::LimitError;
use crate::automata::Nfa;
use crate::formats::parts::{Spelling, StateName, accepting};
use crate::formats::text::{Output, quoted};

pub(crate) fn write(nfa: &Nfa, out: &mut Output) -> Result<(), LimitError> {
    writeln!(out, "@NFA-explicit\n%Alphabet-auto")?;
    write_explicit(nfa, out)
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
    let spelling = Spelling::new(nfa.alphabet(), nfa.size().transitions, quoted)?;
    write_ends(nfa, out)?;
    for (source, label, target) in nfa.edges() {
        for symbol in spelling.words(&nfa.labels()[label]) {
            writeln!(out, "{} {symbol} {}", StateName(source), StateName(target))?;
        }
    }
    Ok(())
}
