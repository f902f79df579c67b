//! Compiles pattern lists and Snort or Suricata rule files into one NFA.
//!
//! `read` finds the patterns of a file, `settle` decides which rules of a set count, `pcre` parses
//! a pattern, `compile` makes its automaton, and `union` joins those. `whole` does the same for a
//! filter, which needs to know how the patterns of a rule belong together.

mod compile;
mod fault;
mod pcre;
mod read;
mod settle;
mod union;
mod whole;

use rustc_hash::FxHashMap;

use crate::automata::{Nfa, RuleNote, RulesReport, member_path};
use crate::base::{InputError, LimitError};
use compile::Outcomes;
use fault::Fault;
use pcre::{Encoding, Parsed, Slip};
use read::Pattern;
pub(crate) use read::{
    Dialect, Include, PATTERNS, ReadSettings, RuleFile, failed_download, has_include,
    has_snort_rule, has_statement, includes, is_address_list, is_prose, is_sid_list, is_telling,
    opens_with_rule, read, reports_error, sniff,
};
use settle::{Place, Rule};
use union::Union;
pub(crate) use whole::compile_whole;

/// What to do with a pattern that cannot be exact.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Settings {
    pub(crate) strict: bool,
    pub(crate) approximate: bool,
}

/// What became of a pattern.
enum Fate {
    Exact(Outcomes),
    Approximated(Outcomes, String),
    Skipped(String),
}

/// Compiles the files of the input called `name`. `report` holds what is known of it so far.
pub(crate) fn compile(
    files: &[RuleFile],
    name: &str,
    settings: Settings,
    mut report: RulesReport,
) -> Result<(Nfa, RulesReport), InputError> {
    add_remarks(files, name, &mut report)?;
    if let Some(note) = report.skipped.first().filter(|_| settings.strict) {
        return Err(refusal(name, note));
    }
    let (mut union, mut fates) = (Union::default(), FxHashMap::default());
    let rules = settle::settle(files, false, &mut report);
    let patterns = rules.iter().flat_map(|Rule { id, place, entry }| {
        entry
            .patterns
            .iter()
            .map(move |(suffix, pattern)| (format!("{id}{suffix}"), place, pattern))
    });
    for (id, place, pattern) in patterns {
        let too_large = |limit: LimitError| refusal(name, &place.note("", limit.to_string()));
        if !fates.contains_key(pattern) {
            let fate = match pattern {
                Ok(pattern) => add(&mut union, pattern, settings.approximate).map_err(too_large)?,
                Err(reason) => (Fate::Skipped(reason.clone()), None),
            };
            fates.insert(pattern, fate);
        }
        let (fate, slip) = &fates[pattern];
        let outcomes = match fate {
            Fate::Exact(outcomes) => outcomes,
            Fate::Approximated(outcomes, reason) => {
                report.approximated.push(place.note(&id, reason));
                outcomes
            }
            Fate::Skipped(reason) if settings.strict => {
                return Err(refusal(name, &place.note(&id, reason)));
            }
            Fate::Skipped(reason) => {
                report.skipped.push(place.note(&id, reason));
                continue;
            }
        };
        report.notices.extend(slip.map(|slip| place.note(&id, slip.to_string())));
        if outcomes.is_empty() {
            report.notices.push(place.note(&id, "its pattern can never match"));
        }
        union.report(&id, outcomes).map_err(too_large)?;
        report.compiled += 1;
    }
    conclude(&mut report);
    Ok((union.build(), report))
}

/// Says so if there were no patterns, and puts the notes in the order of the files.
fn conclude(report: &mut RulesReport) {
    if report.compiled == 0 && report.skipped.is_empty() {
        let hint = if report.contents_left_out > 0 { "; --contents adds the literals" } else { "" };
        let reason = format!("there are no patterns, so nothing can match{hint}");
        report.notices.push(RuleNote { reason, ..RuleNote::default() });
    }
    for notes in [&mut report.skipped, &mut report.notices] {
        notes.sort_by(|a, b| (&a.member, a.line).cmp(&(&b.member, b.line)));
    }
}

/// Adds the readers' notices, and the includes that were not followed. An input that has nothing
/// but those is refused.
fn add_remarks(files: &[RuleFile], name: &str, report: &mut RulesReport) -> Result<(), InputError> {
    let has_rules = files.iter().any(|file| !file.entries.is_empty());
    for file in files {
        let place = |line| Place { member: file.member.as_deref(), line };
        report.notices.extend(file.notices.iter().map(|(line, text)| place(*line).note("", text)));
        for note in file.includes.iter().map(|include| include.note(file.member.as_deref())) {
            if !has_rules {
                return Err(refusal(name, &RuleNote { id: String::new(), ..note }));
            }
            report.skipped.push(note);
        }
    }
    Ok(())
}

fn refusal(name: &str, note: &RuleNote) -> InputError {
    let file = note.member.as_ref().map_or(name.to_owned(), |member| member_path(name, member));
    let line = Some(note.line).filter(|&line| line > 0);
    InputError { file, line, column: None, cause: note.remark(None) }
}

/// Gives what became of the pattern, and a likely slip in it. Fails only if the set as a whole grows
/// too large.
fn add(
    union: &mut Union,
    pattern: &Pattern,
    approximate: bool,
) -> Result<(Fate, Option<Slip>), LimitError> {
    let parse = |length| {
        let mut parsed = pcre::parse(&pattern.text, pattern.flags, length)?;
        if pattern.is_on_part_of_payload {
            parsed.tree = compile::without_assertions(&parsed.tree, parsed.encoding);
        }
        Ok(parsed)
    };
    let exact = |Parsed { tree, encoding, slip }| Ok((compile::exact(tree, encoding)?, slip));
    let fault: Fault = match parse(pcre::EXACT_LENGTH).and_then(exact) {
        Ok((fragment, slip)) => return Ok((Fate::Exact(union.add(&fragment)?), slip)),
        Err(fault) => fault,
    };
    if approximate {
        let Parsed { tree, encoding, slip } = match parse(pcre::PARSED_LENGTH) {
            Ok(parsed) => parsed,
            // Of a pattern that cannot even be parsed, nothing is known: it may match any input.
            Err(Fault::Inexact(_) | Fault::TooLarge(_)) => {
                Parsed { tree: pcre::Expr::EMPTY, encoding: Encoding::Bytes, slip: None }
            }
            Err(invalid @ Fault::Invalid { .. }) => {
                return Ok((Fate::Skipped(invalid.to_string()), None));
            }
        };
        if let Ok(fragment) = compile::superset(&tree, encoding) {
            return Ok((Fate::Approximated(union.add(&fragment)?, fault.to_string()), slip));
        }
    }
    Ok((Fate::Skipped(fault.to_string()), None))
}
