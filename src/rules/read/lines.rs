//! The lines of a rule file, whichever way they end.

use super::delimited;

/// The lines, numbered from 1. They end in LF, CRLF or CR, in any mix.
pub(super) fn lines(text: &[u8]) -> impl Iterator<Item = (usize, &[u8])> + Clone {
    let has_line_feeds = memchr::memchr(b'\n', text).is_some();
    let lines = text.split(|&byte| byte == b'\n').flat_map(move |mut line| {
        while let [rest @ .., b'\r'] = line {
            line = rest;
        }
        // Where LF ends the lines, a CR between the slashes of a pattern is one of its bytes.
        let is_one_pattern = has_line_feeds
            && memchr::memchr(b'\r', line).is_some_and(|at| {
                let is_whole = |text| delimited::is_well_formed(delimited::split_id(text).1);
                is_whole(line) && !is_whole(&line[..at])
            });
        line.split(move |&byte| byte == b'\r' && !is_one_pattern)
    });
    (1..).zip(lines)
}

pub(super) fn is_blank_or_comment(line: &[u8]) -> bool {
    matches!(line.trim_ascii_start(), [] | [b'#', ..])
}
