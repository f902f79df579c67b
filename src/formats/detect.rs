//! Tells an input's format from its content, and then from its name.

use std::path::Path;

use super::text::{Fault, Parsed, statements};
use super::{Format, ba, mata, sra, srab};
use crate::rules::{self, Dialect};

/// How much of a file is looked at, after its leading comments.
const SAMPLE_BYTES: usize = 1 << 16;

/// Almost any text is a valid list of bare patterns, so only a name or the user can say that it is
/// one, and only if it bears no trace of an automaton.
pub(super) fn detect(content: &[u8], name: &str) -> Parsed<Format> {
    let by_name = Format::from_path(Path::new(name));
    if srab::has_magic(content) {
        return Ok(Format::Srab);
    }
    let sample = String::from_utf8_lossy(sample(content));
    let lines: Vec<_> = statements(&sample).filter(|line| !line.starts_with('#')).collect();
    if let Some(format) = by_opening(&lines, by_name) {
        return Ok(format);
    }
    let names_automaton = !matches!(by_name, None | Some(Format::Patterns | Format::Snort));
    if is_binary(content) {
        let refusal = || Fault::new("expected an automaton or a rule set, found binary data");
        return by_name.filter(|_| names_automaton).ok_or_else(refusal);
    }
    let by_rules = rules::sniff(content).map(|dialect| match dialect {
        Dialect::Patterns => Format::Patterns,
        Dialect::Snort => Format::Snort,
    });
    let by_traces = || by_traces(&lines).filter(|_| !names_automaton);
    by_rules.or_else(by_traces).or(by_name).ok_or_else(|| {
        let names = Format::ALL.iter().filter(|&&format| format != Format::Dot);
        let names = names.map(|format| format.name()).collect::<Vec<_>>().join(", ");
        Fault::new(format_args!(
            "cannot tell the format from the content or the name; give --format, one of {names}"
        ))
    })
}

fn sample(content: &[u8]) -> &[u8] {
    let mut rest = content.trim_ascii_start();
    while rest.starts_with(b"#") {
        rest = rest[memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len())..].trim_ascii_start();
    }
    &rest[..rest.len().min(SAMPLE_BYTES)]
}

/// Patterns may hold raw bytes, but hardly zeros or this many control characters.
fn is_binary(content: &[u8]) -> bool {
    let sample = &content[..content.len().min(SAMPLE_BYTES)];
    let is_control = |byte: &&u8| byte.is_ascii_control() && !byte.is_ascii_whitespace();
    sample.contains(&0) || sample.iter().filter(is_control).count() > 1 + sample.len() / 32
}

/// The formats that announce themselves in their first line.
fn by_opening(lines: &[&str], by_name: Option<Format>) -> Option<Format> {
    let first = lines.first()?;
    let word = first.split([' ', '\t', '#']).next()?;
    let mentions = |text| lines.iter().any(|line| line.contains(text));
    if word.eq_ignore_ascii_case(sra::HEADER) {
        Some(Format::Sra)
    } else if mata::is_section(word) {
        Some(if by_name == Some(Format::Vtf) { Format::Vtf } else { Format::Mata })
    } else if word == "Ops" && (first.contains(':') || mentions("Automaton")) {
        Some(Format::Timbuk)
    } else if word.starts_with('<') && (mentions("<anml") || mentions("<automata-network")) {
        Some(Format::Anml)
    } else {
        (word == "digraph" && mentions("{")).then_some(Format::Dot)
    }
}

/// Formats without a header, and files that have lost theirs, whose reader then says so.
fn by_traces(lines: &[&str]) -> Option<Format> {
    let starts = |text| lines.iter().any(|line| line.starts_with(text));
    let is_ba_edge = |line| ba::transition(line).is_some();
    let is_ba_state = |line: &str| !line.contains(['\\', '*', '+', '?', '^', '$', '/']);
    // The sample may end within a line.
    let whole_lines = &lines[..lines.len().saturating_sub(1)];
    if starts("%Initial") || starts("%Final") || starts("%Alphabet") {
        Some(Format::Mata)
    } else if starts("Final States") {
        Some(Format::Timbuk)
    } else if starts("<state-transition-element") {
        Some(Format::Anml)
    } else {
        let is_ba = lines.iter().take(2).any(|line| is_ba_edge(line) && is_ba_state(line))
            && whole_lines.iter().all(|line| is_ba_edge(line) || is_ba_state(line));
        is_ba.then_some(Format::Ba)
    }
}
