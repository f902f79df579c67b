//! Compiles pattern lists and Snort or Suricata rule files into one NFA.

mod byte_set;
mod compile;
mod fault;
mod pcre;
mod read;
mod union;

use rustc_hash::FxHashMap;

use crate::automata::{Nfa, RuleNote, RulesReport};
use crate::base::{InputError, LimitError};
use compile::Outcomes;
use fault::Fault;
pub(crate) use read::sniff;
use read::{Pattern, Rule};
use union::Union;

/// The two kinds of rule file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dialect {
    Patterns,
    Snort,
}

/// What to compile, and what to do with a pattern that cannot be exact.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Settings {
    pub(crate) strict: bool,
    pub(crate) approximate: bool,
    pub(crate) contents: bool,
}

/// What became of a pattern.
enum Fate {
    Exact(Outcomes),
    Approximated(Outcomes, String),
    Skipped(String),
}

/// `text` is decompressed and has no byte-order mark, but need not be UTF-8: patterns are bytes.
pub(crate) fn compile(
    text: &[u8],
    file: &str,
    dialect: Dialect,
    settings: Settings,
) -> Result<(Nfa, RulesReport), InputError> {
    let error =
        |line, cause| InputError { file: file.to_owned(), line: Some(line), column: None, cause };
    let rules = read::rules(text, dialect, settings.contents)
        .map_err(|(line, cause)| error(line, cause))?;
    let (mut union, mut report) = (Union::default(), RulesReport::default());
    let mut fates = FxHashMap::default();
    for Rule { id, line, pattern } in &rules {
        let too_large = |limit: LimitError| error(*line, limit.to_string());
        let note = |reason: &str| RuleNote { id: id.clone(), line: *line, reason: reason.into() };
        if !fates.contains_key(pattern) {
            let fate = match pattern {
                Ok(pattern) => add(&mut union, pattern, settings.approximate).map_err(too_large)?,
                Err(reason) => Fate::Skipped(reason.clone()),
            };
            fates.insert(pattern, fate);
        }
        let outcomes = match &fates[pattern] {
            Fate::Exact(outcomes) => outcomes,
            Fate::Approximated(outcomes, reason) => {
                report.approximated.push(note(reason));
                outcomes
            }
            Fate::Skipped(reason) if settings.strict => {
                return Err(error(*line, format!("rule {id}: {reason}")));
            }
            Fate::Skipped(reason) => {
                report.skipped.push(note(reason));
                continue;
            }
        };
        union.report(id, outcomes).map_err(too_large)?;
        report.compiled += 1;
    }
    Ok((union.build(), report))
}

/// Fails only if the set as a whole grows too large.
fn add(union: &mut Union, pattern: &Pattern, approximate: bool) -> Result<Fate, LimitError> {
    let parse = || pcre::parse(&pattern.text, pattern.flags);
    let fault = match parse().and_then(compile::exact) {
        Ok(fragment) => return union.add(&fragment).map(Fate::Exact),
        Err(fault) => fault,
    };
    if approximate {
        // Of a pattern that cannot even be parsed, nothing is known: it may match any input.
        let tree = match parse() {
            Err(Fault::Inexact(_)) => Ok(pcre::Node::EMPTY),
            tree => tree,
        };
        if let Ok(fragment) = tree.and_then(|tree| compile::superset(&tree)) {
            return Ok(Fate::Approximated(union.add(&fragment)?, fault.to_string()));
        }
    }
    Ok(Fate::Skipped(fault.to_string()))
}
