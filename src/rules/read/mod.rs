//! Finds the patterns in a rule file.

mod delimited;
mod download;
mod entry;
mod lines;
mod list;
mod prose;
mod snort;

pub(crate) use download::{failed_download, reports_error};
pub(super) use entry::{Entry, Pattern, Refusal, Signature};
pub(crate) use entry::{Include, PATTERNS, RuleFile};
pub(crate) use prose::{is_address_list, is_prose, is_sid_list};

use lines::lines;

/// How many statements of a file are looked at to tell its dialect.
const SAMPLE_LINES: usize = 8;

/// The two kinds of rule file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dialect {
    Patterns,
    Snort,
}

/// The options that decide which patterns a file holds.
#[derive(Clone, Copy)]
pub(crate) struct ReadSettings {
    /// Whether the literals of Snort rules are patterns too.
    pub(crate) contents: bool,
    /// Whether all patterns of a list are in UTF-8 mode.
    pub(crate) utf8: bool,
}

/// `text` is decompressed and has no byte-order mark, but need not be UTF-8: patterns are bytes.
pub(crate) fn read(
    text: &[u8],
    dialect: Dialect,
    settings: ReadSettings,
) -> Result<RuleFile, Refusal> {
    if memchr::memchr(0, text).is_some()
        && let Some((number, _)) = lines(text).find(|(_, line)| line.contains(&0))
    {
        return Err((number, r"a NUL byte: a rule file is text, and writes that byte \x00".into()));
    }
    match dialect {
        Dialect::Patterns => list::read(text, settings.utf8),
        Dialect::Snort => {
            let mut file = snort::read(text, settings.contents)?;
            let notice = "--utf8 is for pattern lists, and leaves Snort and Suricata rules in byte \
                mode; start a rule's pattern with (*UTF) instead";
            file.notices.extend(settings.utf8.then(|| (0, notice.into())));
            Ok(file)
        }
    }
}

/// The `include` lines of a configuration file, whatever else it holds.
pub(crate) fn includes(text: &[u8]) -> Result<Vec<Include>, Refusal> {
    snort::statements(text, false).map(|(file, _)| file.includes)
}

pub(crate) fn has_include(text: &[u8]) -> bool {
    lines::statements(text).any(snort::is_include)
}

/// Whether any line, however far down, is a Snort rule or a part of one.
pub(crate) fn has_snort_rule(text: &[u8]) -> bool {
    lines::statements(text).any(snort::is_part_of_a_rule)
}

/// Whether the text holds anything but comments and Snort's settings.
pub(crate) fn has_statement(text: &[u8]) -> bool {
    statements(text).next().is_some()
}

/// Whether the start of a file has enough statements that more of it would not change its dialect.
pub(crate) fn is_telling(start: &[u8]) -> bool {
    // A very long line is data of another kind, however few lines there are.
    const LONG_LINE: usize = 1 << 15;
    statements(start).zip(1..).any(|(line, count)| count > SAMPLE_LINES || line.len() > LONG_LINE)
}

/// The lines that are neither comments nor Snort's settings.
fn statements(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    lines::statements(text).filter(|line| !snort::is_directive(line))
}

/// A comment of Snort 3 has the form of a pattern, though no valid one starts with `*`.
fn is_clearly_a_pattern(line: &[u8]) -> bool {
    !line.starts_with(b"/*") && delimited::is_well_formed(delimited::split_id(line).1)
}

/// The dialect that the content clearly is in, if any.
pub(crate) fn sniff(text: &[u8]) -> Option<Dialect> {
    let sample: Vec<_> = statements(text).take(SAMPLE_LINES).collect();
    if sample.iter().copied().any(snort::is_clearly_a_rule) {
        return Some(Dialect::Snort);
    }
    is_clearly_a_pattern(sample.first()?).then_some(Dialect::Patterns)
}

/// Whether no other text comes before the first rule, as it does in a manual with examples.
pub(crate) fn opens_with_rule(text: &[u8]) -> bool {
    let is_rule = |line| snort::is_clearly_a_rule(line) || is_clearly_a_pattern(line);
    statements(text).next().is_some_and(is_rule)
}
