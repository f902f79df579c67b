//! A position in a rule file, which steps over comments and joins continued lines.

use std::borrow::Cow;

use super::header::{is_clearly_a_rule, starts_rule};
use crate::rules::read::entry::{PATTERNS, excerpt};
use crate::rules::read::lines::{Lines, is_blank_or_comment, lines};

pub(super) struct Cursor<'a> {
    /// The lines still to come, and the number of the one before them.
    lines: Lines<'a>,
    taken: usize,
    /// Whether a `#begin` has been found that no `#end` follows.
    is_past_last_end: bool,
    /// The present line with its continuations, the number of the first, and the offset in it.
    line: Cow<'a, [u8]>,
    number: usize,
    offset: usize,
    /// Each with its line.
    pub(super) notices: Vec<(usize, String)>,
    /// The line and the start of a comment that runs to the end of the file.
    pub(super) unclosed_comment: Option<(usize, String)>,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(text: &'a [u8]) -> Self {
        let (lines, (line, notices, unclosed_comment)) = (lines(text), Default::default());
        let (taken, number, offset, is_past_last_end) = (0, 0, 0, false);
        Self { lines, taken, is_past_last_end, line, number, offset, notices, unclosed_comment }
    }

    pub(super) fn line_number(&self) -> usize {
        self.number
    }

    /// What is left of the line.
    pub(super) fn rest(&self) -> &[u8] {
        &self.line[self.offset..]
    }

    pub(super) fn advance(&mut self, count: usize) {
        self.offset += count;
    }

    pub(super) fn skip_line(&mut self) {
        self.offset = self.line.len();
    }

    /// Whether a line has just begun that starts a rule, which ends any rule still open.
    pub(super) fn is_at_new_rule(&self) -> bool {
        self.offset == 0 && starts_rule(self.rest())
    }

    /// Moves past blanks and comments, over as many lines as it takes. False at the end.
    pub(super) fn skip_blanks(&mut self) -> bool {
        loop {
            self.offset = self.line.len() - self.rest().trim_ascii_start().len();
            match self.rest() {
                [b'/', b'*', ..] => self.skip_block_comment(),
                [] | [b'#', ..] => {
                    if !self.next_line() {
                        return false;
                    }
                }
                _ => return true,
            }
        }
    }

    /// Moves past the `/* */` that starts here.
    pub(super) fn skip_block_comment(&mut self) {
        if let Some(length) = comment_length(&self.rest()[2..]) {
            return self.advance(2 + length);
        }
        let opening = (self.number, excerpt(self.rest()));
        self.skip_line();
        while let Some(line) = self.take_line() {
            if let Some(length) = comment_length(line) {
                return self.start_line(&line[length..]);
            }
        }
        self.unclosed_comment = Some(opening);
    }

    /// Moves to the next line that is no comment. False at the end.
    pub(super) fn next_line(&mut self) -> bool {
        self.skip_line();
        let mut comment_continues = false;
        while let Some(line) = self.take_line() {
            let text = line.trim_ascii();
            if is_mark(line, "#begin") {
                self.skip_section();
            } else if is_blank_or_comment(text) || comment_continues && !starts_rule(text) {
                comment_continues = text.ends_with(b"\\");
            } else {
                self.start_line(text);
                return true;
            }
        }
        false
    }

    fn take_line(&mut self) -> Option<&'a [u8]> {
        let line;
        (self.taken, line) = self.lines.next()?;
        Some(line)
    }

    /// Makes `text` the present line, joined with those that backslashes continue it to.
    fn start_line(&mut self, text: &'a [u8]) {
        (self.line, self.number, self.offset) = (text.trim_ascii().into(), self.taken, 0);
        while self.line.ends_with(b"\\") {
            self.line.to_mut().pop();
            let mut ahead = self.lines.clone();
            let next = ahead.find(|(_, line)| !is_blank_or_comment(line));
            let Some((number, next)) = next.filter(|(_, it)| !is_clearly_a_rule(it.trim_ascii()))
            else {
                break;
            };
            self.line.to_mut().extend(next.trim_ascii_end());
            (self.lines, self.taken) = (ahead, number);
        }
    }

    /// Snort 3 hides everything up to `#end`. To Snort 2 and Suricata both marks are mere comments,
    /// so rules between them get a notice.
    fn skip_section(&mut self) {
        let number = self.taken;
        if self.is_past_last_end {
            return;
        }
        if !self.lines.clone().any(|(_, line)| is_mark(line, "#end")) {
            self.is_past_last_end = true;
            let notice = "`#begin` has no `#end`, so it is read as a comment of one line";
            return self.notices.push((number, notice.into()));
        }
        let mut rules = 0;
        while let Some(line) = self.take_line().filter(|line| !is_mark(line, "#end")) {
            rules += usize::from(is_clearly_a_rule(line.trim_ascii()));
        }
        if rules > 0 && PATTERNS.check(self.notices.len()).is_ok() {
            let notice = format!(
                "`#begin` comments out {rules} of the rules, up to line {}, as in Snort 3; Snort 2 \
                 and Suricata would load them",
                self.taken
            );
            self.notices.push((number, notice));
        }
    }
}

/// Whether the line starts with this word, in any case.
fn is_mark(line: &[u8], mark: &str) -> bool {
    line.split_at_checked(mark.len()).is_some_and(|(word, rest)| {
        word.eq_ignore_ascii_case(mark.as_bytes())
            && !rest.first().is_some_and(u8::is_ascii_alphanumeric)
    })
}

/// How much of `text` belongs to an open comment, if it ends there. A `*/` between quotes does not
/// end it, so a rule with `pcre:"/a.*/"` can be commented out.
fn comment_length(text: &[u8]) -> Option<usize> {
    let mut at = 0;
    while at < text.len() {
        at += match &text[at..] {
            [b'*', b'/', ..] => return Some(at + 2),
            [b'\\', b'"', ..] => 2,
            [b'"', rest @ ..] => 1 + closing_quote(rest).map_or(0, |length| length + 1),
            _ => 1,
        };
    }
    None
}

fn closing_quote(text: &[u8]) -> Option<usize> {
    memchr::memchr_iter(b'"', text).find(|&at| !text[..at].ends_with(b"\\"))
}
