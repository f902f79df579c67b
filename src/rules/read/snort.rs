//! Splits a Snort 2, Snort 3 or Suricata file into rules.

use std::borrow::Cow;
use std::iter::Peekable;

use super::options::Options;
use super::{Refusal, Rule, excerpt, is_blank_or_comment, line_id, lines};

const ACTIONS: &str = "alert log pass drop reject sdrop block react rewrite activate dynamic \
    rejectsrc rejectdst rejectboth file_id";
/// Configuration that may stand among the rules, and holds no patterns.
const DIRECTIVES: &str = "var ipvar portvar config preprocessor output event_filter threshold \
    suppress rate_filter dynamicpreprocessor dynamicengine dynamicdetection include";

/// A line with its continuations, and the number of the first.
type Line<'a> = (usize, Cow<'a, [u8]>);

pub(super) fn rules(text: &[u8], contents: bool) -> Result<Vec<Rule>, Refusal> {
    let mut lines = logical_lines(text).into_iter().peekable();
    let (mut rules, mut first_stray, mut any_rule) = (Vec::new(), None, false);
    while let Some((line, text)) = lines.next() {
        let unread = |reason| Rule { id: line_id(line), line, pattern: Err(reason) };
        if starts_rule(&text) {
            any_rule = true;
            rules.extend(read_options(&text, &mut lines, contents).rules(line));
        } else if first_word(&text) == b"include" {
            rules.push(unread(format!("{} is not followed", excerpt(&text))));
        } else if !is_directive(&text) {
            let cause = format!("expected a Snort or Suricata rule, found {}", excerpt(&text));
            first_stray.get_or_insert((line, cause.clone()));
            rules.push(unread(cause));
        }
    }
    first_stray.filter(|_| !any_rule).map_or(Ok(rules), Err)
}

/// Snort 3 lets a rule run on over lines, without backslashes, up to its `)`.
fn read_options<'a>(
    first: &[u8],
    lines: &mut Peekable<impl Iterator<Item = Line<'a>>>,
    contents: bool,
) -> Options {
    let mut options = Options::new(contents);
    options.read(first);
    while !options.is_closed()
        && let Some((_, text)) = lines.next_if(|(_, text)| !starts_rule(text))
    {
        options.read(&text);
    }
    options
}

/// The lines that are not comments, with those that end in a backslash joined to the next.
fn logical_lines(text: &[u8]) -> Vec<Line<'_>> {
    let mut joined: Vec<Line<'_>> = Vec::new();
    let (mut continues, mut comment_continues) = (false, false);
    // The line that opened a block comment, and the text that closes it.
    let mut block: Option<(Line<'_>, &[u8])> = None;
    for (number, whole) in lines(text) {
        let mut line = whole.trim_ascii();
        if !continues && block.is_none() {
            block = block_comment_end(line).map(|end| ((number, line.into()), end));
        }
        if let Some((_, end)) = block {
            let Some(at) = memchr::memmem::find(line, end) else { continue };
            (line, block) = (line[at + end.len()..].trim_ascii(), None);
        }
        if is_blank_or_comment(line) || comment_continues && !starts_rule(line) {
            comment_continues = !continues && line.ends_with(b"\\");
            continue;
        }
        let piece = if continues { whole.trim_ascii_end() } else { line };
        let piece = piece.strip_suffix(b"\\").unwrap_or(piece);
        match joined.last_mut().filter(|_| continues && !is_clearly_a_rule(line)) {
            Some((_, text)) => text.to_mut().extend(piece),
            None => joined.push((number, Cow::Borrowed(piece))),
        }
        (continues, comment_continues) = (line.ends_with(b"\\"), false);
    }
    // An unclosed comment may hide rules, so it is kept, to be listed as a line that is none.
    joined.extend(block.map(|(opening, _)| opening));
    joined
}

fn block_comment_end(line: &[u8]) -> Option<&'static [u8]> {
    match line {
        b"#begin" => Some(b"#end"),
        [b'/', b'*', ..] => Some(b"*/"),
        _ => None,
    }
}

fn first_word(line: &[u8]) -> &[u8] {
    line.split(|&byte| byte.is_ascii_whitespace() || byte == b'(').next().unwrap_or_default()
}

fn starts_with_one_of(words: &str, line: &[u8]) -> bool {
    let first = first_word(line);
    words.split(' ').any(|word| word.as_bytes().eq_ignore_ascii_case(first))
}

pub(super) fn is_directive(line: &[u8]) -> bool {
    starts_with_one_of(DIRECTIVES, line) && !has_direction(line)
}

/// Whether the header has `->` or its like, as it does after an action of the user's own.
fn has_direction(line: &[u8]) -> bool {
    let header = line.split(|byte| b"(\";".contains(byte)).next().unwrap_or_default();
    let mut words = header.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
    words.nth(4).is_some() && header.windows(2).any(|pair| matches!(pair, b"->" | b"<>" | b"=>"))
}

fn starts_rule(line: &[u8]) -> bool {
    starts_with_one_of(ACTIONS, line) || has_direction(line)
}

pub(super) fn is_clearly_a_rule(line: &[u8]) -> bool {
    let has = |text: &[u8]| memchr::memmem::find(line, text).is_some();
    starts_with_one_of(ACTIONS, line) && (has_direction(line) || has(b"sid:") || has(b"msg:"))
}
