//! Tells an input's format from its content, and then from its name.

use super::format::inner_extension;
use super::text::{Fault, Parsed, statements};
use super::{Format, ba, mata, sra, srab};
use crate::base::skip_blanks;
use crate::rules::{self, Dialect};

/// How much of a file is looked at, after its leading comments.
const SAMPLE_BYTES: usize = 1 << 16;

/// Almost any text is a valid list of bare patterns, so only a name or the user can say that it is
/// one, and only if it bears no trace of an automaton.
pub(super) fn detect(content: &[u8], name: &str) -> Parsed<Format> {
    let by_name = Format::of_input(name);
    if srab::has_magic(content) {
        return Ok(Format::Srab);
    }
    let sample = String::from_utf8_lossy(sample(content));
    let lines: Vec<_> = statements(&sample).filter(|line| !line.starts_with('#')).collect();
    if let Some(format) = by_opening(&lines, by_name) {
        return Ok(format);
    }
    if is_binary(content) {
        let refusal = || Fault::new("expected an automaton or a rule set, found binary data");
        return by_name.filter(|format| !format.is_rule_set()).ok_or_else(refusal);
    }
    let by_rules = || {
        rules::sniff(content).map(|dialect| match dialect {
            Dialect::Patterns => Format::Patterns,
            Dialect::Snort => Format::Snort,
        })
    };
    let by_traces = by_traces(&lines, by_name);
    // ANML is XML too, and its reader says what is wrong with it.
    if by_traces.or(by_name) != Some(Format::Anml)
        && let Some(cause) = rules::failed_download(content)
    {
        // The reader of a rule file gives this error itself, and says how to avoid it.
        return by_name.filter(|format| format.is_rule_set()).ok_or_else(|| Fault::new(cause));
    }
    // Traces come first, because an opening `/* comment */` reads as a pattern between slashes.
    match by_traces.or_else(by_rules).or(by_name) {
        Some(format)
            if format.is_rule_set() && !names_its_format(name) && rules::is_prose(content) =>
        {
            Err(Fault::new(format_args!(
                "it reads like prose, not like rules; to compile it even so, give --format {format}"
            )))
        }
        Some(format) => Ok(format),
        None => Err(Fault::new(format_args!(
            "cannot tell the format from the content or the name; give --format, one of {}",
            Format::list(Format::is_readable)
        ))),
    }
}

/// Whether the extension is that of a format. Any text may be called `.txt`.
pub(super) fn names_its_format(name: &str) -> bool {
    let is_specific = |it: &str| Format::from_name(it).is_some() && !it.eq_ignore_ascii_case("txt");
    inner_extension(name).is_some_and(is_specific)
}

/// The dialect of a format that holds patterns.
pub(super) fn dialect_of(format: Format) -> Option<Dialect> {
    match format {
        Format::Patterns => Some(Dialect::Patterns),
        Format::Snort => Some(Dialect::Snort),
        _ => None,
    }
}

fn sample(content: &[u8]) -> &[u8] {
    let mut rest = skip_blanks(content);
    while rest.starts_with(b"#") {
        rest = skip_blanks(&rest[memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len())..]);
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

/// Files that have lost their header, whose reader then says so, and `.ba`, which has none.
fn by_traces(lines: &[&str], by_name: Option<Format>) -> Option<Format> {
    let starts = |text| lines.iter().any(|line| line.starts_with(text));
    let format = if starts("%Initial") || starts("%Final") || starts("%Alphabet") {
        Format::Mata
    } else if starts("Final States") || starts("Ops ") && starts("Automaton") {
        Format::Timbuk
    } else if starts("<state-transition-element") {
        Format::Anml
    } else {
        return is_ba(lines, by_name.is_none()).then_some(Format::Ba);
    };
    Some(by_name.filter(|named| !named.is_rule_set()).unwrap_or(format))
}

/// `a,b->c` is also a plausible pattern, so against a name it takes states in brackets.
fn is_ba(lines: &[&str], is_unnamed: bool) -> bool {
    let is_bracketed = |state: &str| state.starts_with('[') && state.ends_with(']');
    let is_state = |state: &str| is_bracketed(state) || is_unnamed && !state.contains(' ');
    let is_edge = |line| ba::transition(line).is_some_and(|[_, a, b]| is_state(a) && is_state(b));
    // The sample may end within a line.
    let whole_lines = &lines[..lines.len().saturating_sub(1)];
    lines.iter().any(|line| is_edge(line))
        && whole_lines.iter().all(|line| is_edge(line) || is_state(line) || line.starts_with('%'))
}
