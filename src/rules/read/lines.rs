//! The lines of a rule file, whichever way they end.

use super::delimited;

/// The lines, numbered from 1. They end in LF, CRLF or CR, in any mix.
#[derive(Clone)]
pub(super) struct Lines<'a> {
    /// What follows the last LF taken, or `None` at the end.
    rest: Option<&'a [u8]>,
    /// What is left of a stretch between two LFs that lone CRs divide.
    divided: Option<&'a [u8]>,
    has_line_feeds: bool,
    number: usize,
}

pub(super) fn lines(text: &[u8]) -> Lines<'_> {
    let has_line_feeds = memchr::memchr(b'\n', text).is_some();
    Lines { rest: Some(text), divided: None, has_line_feeds, number: 0 }
}

impl<'a> Iterator for Lines<'a> {
    type Item = (usize, &'a [u8]);

    fn next(&mut self) -> Option<Self::Item> {
        if self.divided.is_none() {
            let mut line = take_until(b'\n', &mut self.rest)?;
            while let [rest @ .., b'\r'] = line {
                line = rest;
            }
            if self.has_line_feeds && is_pattern_with_return(line) {
                self.number += 1;
                return Some((self.number, line));
            }
            self.divided = Some(line);
        }
        self.number += 1;
        Some((self.number, take_until(b'\r', &mut self.divided)?))
    }
}

fn take_until<'a>(end: u8, text: &mut Option<&'a [u8]>) -> Option<&'a [u8]> {
    let all = text.take()?;
    let Some(at) = memchr::memchr(end, all) else { return Some(all) };
    *text = Some(&all[at + 1..]);
    Some(&all[..at])
}

/// Where LF ends the lines, a CR between the slashes of a pattern is one of its bytes.
fn is_pattern_with_return(line: &[u8]) -> bool {
    let is_whole = |text| delimited::is_well_formed(delimited::split_id(text).1);
    memchr::memchr(b'\r', line).is_some_and(|at| is_whole(line) && !is_whole(&line[..at]))
}

pub(super) fn is_blank_or_comment(line: &[u8]) -> bool {
    matches!(line.trim_ascii_start(), [] | [b'#', ..])
}
