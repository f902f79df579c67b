//! The lines of a rule file, whichever way they end.

use super::delimited;
use crate::base::skip_blanks;

/// The lines, numbered from 1. They end in LF, CRLF or CR, in any mix. Of several blank lines in a
/// row only the first is given, so that the others cost no more than the bytes of a comment.
#[derive(Clone)]
pub(super) struct Lines<'a> {
    rest: &'a [u8],
    /// How many bytes were left at the LF up to which lone CRs are known to end lines.
    divided_until: usize,
    has_line_feeds: bool,
    number: usize,
}

pub(super) fn lines(text: &[u8]) -> Lines<'_> {
    let has_line_feeds = memchr::memchr(b'\n', text).is_some();
    Lines { rest: text, divided_until: usize::MAX, has_line_feeds, number: 0 }
}

impl<'a> Iterator for Lines<'a> {
    type Item = (usize, &'a [u8]);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let (text, number) = (self.rest, self.number + 1);
        if text.first()?.is_ascii_whitespace() && self.skip_blank_lines() {
            return Some((number, &[]));
        }
        let end = line_end(text);
        let (length, taken) = match text[end..] {
            [] => (end, end),
            [b'\n', ..] => (end, end + 1),
            [b'\r', b'\n', ..] => (end, end + 2),
            _ => self.line_with_return(end),
        };
        (self.rest, self.number) = (&text[taken..], number);
        Some((number, &text[..length]))
    }
}

impl Lines<'_> {
    /// Moves past the blank lines that start here, and tells whether there were any.
    fn skip_blank_lines(&mut self) -> bool {
        let blanks = &self.rest[..self.rest.len() - skip_blanks(self.rest).len()];
        let Some(last) = memchr::memrchr2(b'\n', b'\r', blanks) else { return false };
        self.number += count_lines(&blanks[..=last]);
        self.rest = &self.rest[last + 1..];
        true
    }

    /// The length of a line whose first CR is at `end` and has no LF right behind it, without its
    /// ending and with it. Several CRs before an LF are all part of one ending.
    fn line_with_return(&mut self, end: usize) -> (usize, usize) {
        let text = self.rest;
        if self.has_line_feeds && text.len() <= self.divided_until {
            let feed = memchr::memchr(b'\n', text).unwrap_or(text.len());
            let length =
                text[..feed].iter().rposition(|&byte| byte != b'\r').map_or(0, |at| at + 1);
            if length <= end || is_pattern_with_return(&text[..length], end) {
                return (length, text.len().min(feed + 1));
            }
            self.divided_until = text.len() - length;
        } else if text.len() - end == self.divided_until {
            let returns = text[end..].iter().take_while(|&&byte| byte == b'\r').count();
            return (end, text.len().min(end + returns + 1));
        }
        (end, end + 1)
    }
}

/// Where the first LF or CR is. A search with vectors takes a while to start, so a short line is
/// looked at byte by byte.
#[inline]
fn line_end(text: &[u8]) -> usize {
    let near = text.iter().take(4).position(|byte| matches!(byte, b'\n' | b'\r'));
    near.or_else(|| memchr::memchr2(b'\n', b'\r', text)).unwrap_or(text.len())
}

/// How many lines end in `blanks`, which holds only white space and ends where a line does.
fn count_lines(blanks: &[u8]) -> usize {
    let count = |byte| memchr::memchr_iter(byte, blanks).count();
    let (feeds, returns) = (count(b'\n'), count(b'\r'));
    if feeds == 0 || returns == 0 {
        return feeds + returns;
    }
    // A CR ends a line of its own unless only CRs stand between it and an LF.
    let step = |(lines, before_feed): (usize, bool), &byte: &u8| {
        let (is_feed, is_return) = (byte == b'\n', byte == b'\r');
        (lines + usize::from(is_return & !before_feed), is_feed | is_return & before_feed)
    };
    let pairs = blanks.iter().zip(&blanks[1..]);
    let paired = |all, (&first, &second)| all & ((first != b'\r') | (second == b'\n'));
    if blanks.ends_with(b"\n") && pairs.fold(true, paired) {
        return feeds;
    }
    blanks.iter().rfold((feeds, false), step).0
}

/// Where LF ends the lines, a CR between the slashes of a pattern is one of its bytes. `at` is the
/// place of the first CR.
fn is_pattern_with_return(line: &[u8], at: usize) -> bool {
    let is_whole = |text| delimited::is_well_formed(delimited::split_id(text).1);
    is_whole(line) && !is_whole(&line[..at])
}

#[inline]
pub(super) fn is_blank_or_comment(line: &[u8]) -> bool {
    matches!(skip_blanks(line), [] | [b'#', ..])
}

/// The lines that are neither blank nor comments, without blanks around them.
pub(super) fn statements(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    lines(text).filter(|(_, line)| !is_blank_or_comment(line)).map(|(_, line)| line.trim_ascii())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_keep_their_numbers_behind_any_run_of_blank_ones() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let alphabet =
                rng.choice([&b"\n\r x"[..], b"\n\r", b"\r x", b"\n\n\n\r\r\r\r x"]).unwrap();
            let text: Vec<u8> =
                (0..rng.usize(..90)).map(|_| *rng.choice(alphabet).unwrap()).collect();
            let stretches = str::from_utf8(&text).unwrap().split('\n');
            let plain = stretches.flat_map(|it| it.trim_end_matches('\r').split('\r'));
            let is_filled = |(_, line): &(usize, &[u8])| !is_blank_or_comment(line);
            let expected: Vec<_> = (1..).zip(plain.map(str::as_bytes)).filter(is_filled).collect();
            let found: Vec<_> = lines(&text).filter(is_filled).collect();
            assert_eq!(found, expected, "{}", text.escape_ascii());
        }
    }
}
