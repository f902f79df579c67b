//! Writes an NFA as Timbuk.

use crate::automata::{Alphabet, Nfa};
use crate::base::{IndexSet, LimitError};
use crate::formats::parts::{Spelling, StateName, accepting, used_symbols};
use crate::formats::text::{Output, opaque};

pub(crate) fn write(nfa: &Nfa, out: &mut Output) -> Result<(), LimitError> {
    let spelling = Spelling::of_nfa(nfa, opaque)?;
    let start = start_symbol(nfa.alphabet());
    write!(out, "Ops")?;
    spelling.words(&used_symbols(nfa.labels())).try_for_each(|word| write!(out, " {word}:1"))?;
    writeln!(out, " {start}:0\n\nAutomaton A")?;
    out.list("States", nfa.states().map(StateName))?;
    out.list("Final States", accepting(nfa).map(StateName))?;
    writeln!(out, "Transitions")?;
    nfa.initial().iter().try_for_each(|&state| writeln!(out, "{start} -> {}", StateName(state)))?;
    for (source, label, target) in nfa.edges() {
        for symbol in spelling.words(&nfa.labels()[label]) {
            writeln!(out, "{symbol}({}) -> {}", StateName(source), StateName(target))?;
        }
    }
    Ok(())
}

/// The customary `x`, unless the automaton reads a symbol of that name.
fn start_symbol(alphabet: &Alphabet) -> String {
    let taken: IndexSet<_> = match alphabet {
        Alphabet::Named(names) => names.iter().collect(),
        Alphabet::Numeric | Alphabet::Unicode | Alphabet::Bits(_) => IndexSet::default(),
    };
    let mut candidates = (0..).map(|n| if n == 0 { "x".to_owned() } else { format!("x{n}") });
    candidates.find(|name| !taken.contains(name)).expect("only so many are taken")
}
