//! Compiles each rule as a whole: as the conditions that must all match for it to fire.

use rustc_hash::FxHashMap;

use super::pcre::Slip;
use super::read::{Entry, Pattern};
use super::settle::{Rule, settle};
use super::union::Union;
use super::{Fate, RuleFile, Settings, add, add_remarks, conclude, refusal};
use crate::automata::{Conditions, Conjunction, RuleNote, RulesReport};
use crate::base::{IndexSet, InputError, LimitError, sorted_set};

/// How the note on a Snort rule starts if no pattern can stand for the rule.
const ALWAYS_POSSIBLE: &str = "always possible";

impl RuleNote {
    /// Whether it is the note on a Snort rule that was skipped since no pattern can stand for it.
    pub(crate) fn is_on_rule_without_pattern(&self) -> bool {
        self.reason.starts_with(ALWAYS_POSSIBLE)
    }
}

/// Compiles the files of the input called `name`. `report` holds what is known of it so far.
///
/// A pattern that cannot be exact is replaced by a superset, since leaving it out would lose its
/// hits. Only `strict` without `approximate` refuses such a line of a list.
pub(crate) fn compile_whole(
    files: &[RuleFile],
    name: &str,
    settings: Settings,
    mut report: RulesReport,
) -> Result<Conditions, InputError> {
    add_remarks(files, name, &mut report)?;
    let (mut compiler, mut rules, mut conjunctions) =
        (Compiler::default(), IndexSet::default(), Vec::new());
    for Rule { id, place, entry } in settle(files, true, &mut report) {
        let is_snort = entry.conditions.is_some();
        report.whole_rules |= is_snort;
        let (mut conditions, mut fault) = (Vec::new(), unreadable(entry));
        for pattern in patterns(entry) {
            let too_large = |limit: LimitError| refusal(name, &place.note("", limit.to_string()));
            let (condition, inexact, slip) = compiler.condition(pattern).map_err(too_large)?;
            conditions.extend(*condition);
            report.notices.extend(slip.map(|slip| place.note(&id, slip.to_string())));
            fault = fault.or(inexact.clone());
        }
        match fault {
            fault if conditions.is_empty() => {
                let cause = fault
                    .unwrap_or("it has no positive content or pcre that can stand for it".into());
                let reason = if is_snort { format!("{ALWAYS_POSSIBLE}: {cause}") } else { cause };
                report.skipped.push(place.note(&id, reason));
                continue;
            }
            Some(reason) if !is_snort && settings.strict && !settings.approximate => {
                return Err(refusal(name, &place.note(&id, reason)));
            }
            Some(reason) if !is_snort => report.approximated.push(place.note(&id, reason)),
            _ => {}
        }
        let (origin, conditions) = (place.note(&id, ""), sorted_set(conditions));
        conjunctions.push(Conjunction { rule: rules.insert_full(id).0, conditions, origin });
        report.compiled += 1;
    }
    if let Some(note) = report.skipped.first().filter(|_| settings.strict) {
        return Err(refusal(name, note));
    }
    conclude(&mut report);
    let (nfa, rules) = (compiler.union.build(), Vec::from_iter(rules));
    Ok(Conditions { nfa, rules, conjunctions, report })
}

fn patterns(entry: &Entry) -> Vec<&Pattern> {
    match &entry.conditions {
        Some(conditions) => conditions.iter().collect(),
        None => entry.patterns.iter().flat_map(|(_, pattern)| pattern).collect(),
    }
}

/// Why one of the entry's patterns could not be read.
fn unreadable(entry: &Entry) -> Option<String> {
    entry.patterns.iter().find_map(|(_, pattern)| pattern.as_ref().err().cloned())
}

/// The number of a pattern's condition unless it is invalid, why it is not exact, and a likely slip.
type Compiled = (Option<usize>, Option<String>, Option<Slip>);

/// Compiles each distinct pattern once.
#[derive(Default)]
struct Compiler<'a> {
    union: Union,
    known: FxHashMap<&'a Pattern, Compiled>,
    count: usize,
}

impl<'a> Compiler<'a> {
    fn condition(&mut self, pattern: &'a Pattern) -> Result<&Compiled, LimitError> {
        if !self.known.contains_key(pattern) {
            let (fate, slip) = add(&mut self.union, pattern, true)?;
            let (outcomes, inexact) = match fate {
                Fate::Exact(outcomes) => (Some(outcomes), None),
                Fate::Approximated(outcomes, reason) => (Some(outcomes), Some(reason)),
                Fate::Skipped(reason) => (None, Some(reason)),
            };
            self.known.insert(pattern, (outcomes.is_some().then_some(self.count), inexact, slip));
            if let Some(outcomes) = outcomes {
                self.union.report(&self.count.to_string(), &outcomes)?;
                self.count += 1;
            }
        }
        Ok(&self.known[pattern])
    }
}
