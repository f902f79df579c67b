//! Writes `.sra`.

use std::fmt::{self, Display};

use super::{END, HEADER, USUAL_VERSION, VERSION, notes};
use crate::automata::{Alphabet, Config, Operation, Rows, RulesReport, Sra, SraEdge, StateId, Tag};
use crate::base::LimitError;
use crate::formats::limits::FILE_BYTES;
use crate::formats::parts::{Spelling, StateName, class_text};
use crate::formats::text::{Output, quoted};

pub(crate) fn write(sra: &Sra, rules: &RulesReport, out: &mut Output) -> Result<(), LimitError> {
    let version =
        if rules.filter || sra.alphabet == Alphabet::Unicode { VERSION } else { USUAL_VERSION };
    writeln!(out, "{HEADER}\n%Version {version}")?;
    notes::write(rules, sra.rules.len(), out)?;
    match &sra.alphabet {
        Alphabet::Numeric => {}
        Alphabet::Unicode => writeln!(out, "%Alphabet-utf")?,
        Alphabet::Bits(names) => out.list("%Variables", names.iter().map(|name| quoted(name)))?,
        Alphabet::Named(names) => out.list("%Alphabet", names.iter().map(|name| quoted(name)))?,
    }
    let unmentioned = unmentioned_states(sra);
    if !unmentioned.is_empty() {
        out.list("%States", unmentioned.into_iter().map(StateName))?;
    }
    out.list("%Initial", sra.initial.iter().map(configuration))?;
    write_tags(sra, out)?;
    match sra.alphabet {
        Alphabet::Named(_) => write_symbol_rows(sra, out)?,
        Alphabet::Numeric | Alphabet::Unicode | Alphabet::Bits(_) => write_class_rows(sra, out)?,
    }
    writeln!(out, "{END}")
}

fn unmentioned_states(sra: &Sra) -> Vec<StateId> {
    let mut mentioned = vec![false; sra.state_count];
    let configs = sra.initial.iter().chain(sra.tags.iter().map(|(config, _)| config));
    let ends = sra.edges.iter().flat_map(|edge| [edge.source, edge.target]);
    let states = configs.map(|config| config.state).chain(ends);
    states.for_each(|state| mentioned[state.index()] = true);
    (0..sra.state_count).filter(|&state| !mentioned[state]).map(StateId::new).collect()
}

/// Every rule gets a line, in order, even one that nothing matches.
fn write_tags(sra: &Sra, out: &mut Output) -> Result<(), LimitError> {
    let row = |&(config, tag): &(Config, Tag)| (tag.number() as usize, config);
    let configs = Rows::new(2 * sra.rules.len() + 1, sra.tags.iter().map(row));
    if sra.rules.is_empty() || !configs[0].is_empty() {
        out.list("%Final", configs[0].iter().map(configuration))?;
    }
    for (rule, id) in sra.rules.iter().enumerate() {
        let (id, anywhere, at_end) = (quoted(id), &configs[2 * rule + 1], &configs[2 * rule + 2]);
        if !anywhere.is_empty() || at_end.is_empty() {
            out.list(format_args!("%Match {id}"), anywhere.iter().map(configuration))?;
        }
        if !at_end.is_empty() {
            out.list(format_args!("%MatchAtEnd {id}"), at_end.iter().map(configuration))?;
        }
    }
    Ok(())
}

fn write_symbol_rows(sra: &Sra, out: &mut Output) -> Result<(), LimitError> {
    let spelling = Spelling::new(&sra.alphabet, &sra.labels, sra.size().transitions, quoted)?;
    sra.edges.iter().try_for_each(|edge| {
        spelling.words(&sra.labels[edge.label]).try_for_each(|word| write_row(edge, word, out))
    })
}

fn write_class_rows(sra: &Sra, out: &mut Output) -> Result<(), LimitError> {
    let classes: Vec<_> = sra.labels.sets().iter().map(class_text).collect();
    let class = |edge: &SraEdge| &classes[edge.label.index()];
    FILE_BYTES.check(sra.edges.iter().map(|edge| class(edge).len()).sum())?;
    sra.edges.iter().try_for_each(|edge| write_row(edge, class(edge), out))
}

fn write_row(edge: &SraEdge, label: impl Display, out: &mut Output) -> Result<(), LimitError> {
    let (source, target) = (edge.source.0, edge.target.0);
    match edge.operation {
        Operation::Keep => writeln!(out, "q{source} {label} */* q{target}"),
        Operation::Switch { test, set } => {
            writeln!(out, "q{source} {label} {test}/{set} q{target}")
        }
    }
}

fn configuration(&Config { state, value }: &Config) -> impl Display {
    fmt::from_fn(move |out| match value {
        0 => StateName(state).fmt(out),
        _ => write!(out, "{}:{value}", StateName(state)),
    })
}
