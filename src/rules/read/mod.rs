//! Finds the patterns in a rule file and gives each its id.

mod delimited;
mod list;
mod options;
mod snort;

use super::Dialect;
use super::pcre::Flags;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Pattern {
    pub(super) text: Vec<u8>,
    pub(super) flags: Flags,
}

pub(super) struct Rule {
    pub(super) id: String,
    pub(super) line: usize,
    /// The pattern, or why none could be read.
    pub(super) pattern: Result<Pattern, String>,
}

/// The line and the cause that show a file to be no rule file.
type Refusal = (usize, String);

pub(super) fn rules(text: &[u8], dialect: Dialect, contents: bool) -> Result<Vec<Rule>, Refusal> {
    if let Some((number, _)) = lines(text).find(|(_, line)| line.contains(&0)) {
        return Err((number, r"a NUL byte: a rule file is text, and writes that byte \x00".into()));
    }
    match dialect {
        Dialect::Patterns => Ok(list::rules(text)),
        Dialect::Snort => snort::rules(text, contents),
    }
}

/// The dialect that the content clearly is in, if any.
pub(crate) fn sniff(text: &[u8]) -> Option<Dialect> {
    const SAMPLE_LINES: usize = 8;
    let lines = lines(text).map(|(_, line)| line.trim_ascii());
    let mut lines = lines.filter(|line| !is_blank_or_comment(line) && !snort::is_directive(line));
    if lines.clone().take(SAMPLE_LINES).any(snort::is_clearly_a_rule) {
        return Some(Dialect::Snort);
    }
    // A comment of Snort 3 has the form of a pattern, though no valid one starts with `*`.
    let first = lines.next().filter(|line| !line.starts_with(b"/*"))?;
    list::is_delimited(first).then_some(Dialect::Patterns)
}

/// The lines, numbered from 1. A lone CR ends a line only in a file that has no LF.
fn lines(text: &[u8]) -> impl Iterator<Item = (usize, &[u8])> + Clone {
    let end = if text.contains(&b'\n') { b'\n' } else { b'\r' };
    let lines = text.split(move |&byte| byte == end).map(|mut line| {
        while let [rest @ .., b'\r'] = line {
            line = rest;
        }
        line
    });
    (1..).zip(lines)
}

fn is_blank_or_comment(line: &[u8]) -> bool {
    matches!(line.trim_ascii_start(), [] | [b'#', ..])
}

/// The start of some input, made safe to show in a message.
fn excerpt(text: &[u8]) -> String {
    const LENGTH: usize = 40;
    let shown = text.iter().take(LENGTH).map(|&byte| match byte {
        b' '..=b'~' => char::from(byte).to_string(),
        _ => byte.escape_ascii().to_string(),
    });
    format!("`{}{}`", shown.collect::<String>(), if text.len() > LENGTH { "..." } else { "" })
}

/// The id of a rule that has no usable one.
fn line_id(line: usize) -> String {
    format!("line-{line}")
}
