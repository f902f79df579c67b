//! Splits `.mata`, `.vtf` and `.sra` text into lines of words.

use super::{Fault, Locate, Parsed, closing_quote};
use crate::formats::limits::LINE_WORDS;

/// Where an unquoted `#` starts a comment.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Comments {
    /// At the start of a line. Elsewhere it may be a symbol, so the reader decides.
    WholeLines,
    Anywhere,
}

/// Skips blank lines and comments, and joins lines that end in a backslash.
#[derive(Clone)]
pub(crate) struct Lines<'a> {
    text: &'a str,
    at: usize,
    comments: Comments,
}

impl<'a> Lines<'a> {
    pub(crate) fn new(text: &'a str, comments: Comments) -> Self {
        Self { text, at: 0, comments }
    }

    /// Puts the words of the next line, with their quotes, in `words`. False at the end.
    pub(crate) fn read(&mut self, words: &mut Vec<&'a str>) -> Parsed<bool> {
        words.clear();
        while let Some(&byte) = self.text.as_bytes().get(self.at) {
            match byte {
                b'\n' | b'\r' if !words.is_empty() => break,
                _ if byte.is_ascii_whitespace() => self.at += 1,
                b'#' if words.is_empty() || self.comments == Comments::Anywhere => {
                    let rest = &self.text.as_bytes()[self.at..];
                    self.at += memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
                }
                b'\\' if let Some(next_line) = self.continued_at(self.at) => self.at = next_line,
                _ => {
                    let word = self.word()?;
                    LINE_WORDS.check(words.len() + 1).at(word)?;
                    words.push(word);
                }
            }
        }
        Ok(!words.is_empty())
    }

    fn word(&mut self) -> Parsed<&'a str> {
        let (bytes, start) = (self.text.as_bytes(), self.at);
        let mut end = start;
        while let Some(&byte) = bytes.get(end) {
            match byte {
                b'0'..=b'9' | b'a'..=b'z' => {}
                _ if byte.is_ascii_whitespace() => break,
                b'#' if self.comments == Comments::Anywhere => break,
                b'\\' if self.continued_at(end).is_some() => break,
                b'"' if end == start || b"(!&|".contains(&bytes[end - 1]) => {
                    let rest = &self.text[end..];
                    end += closing_quote(rest).ok_or_else(|| unclosed(rest))?;
                }
                _ => {}
            }
            end += 1;
        }
        self.at = end;
        Ok(&self.text[start..end])
    }

    /// Where the next line starts, if only blanks follow the backslash on this one.
    fn continued_at(&self, backslash: usize) -> Option<usize> {
        let rest = self.text[backslash + 1..].trim_start_matches([' ', '\t']);
        let next_line = rest.strip_prefix("\r\n").or_else(|| rest.strip_prefix(['\n', '\r']));
        Some(self.text.len() - next_line.or(rest.is_empty().then_some(rest))?.len())
    }
}

fn unclosed(rest: &str) -> Fault {
    Fault::expected("a closing `\"` on this line", rest.split(['\n', '\r']).next().unwrap_or(rest))
}

/// The words before a trailing comment, which can start only after the first `least` of them.
pub(crate) fn before_comment<'w, 'a>(words: &'w [&'a str], least: usize) -> &'w [&'a str] {
    &words[..(least..words.len()).find(|&at| words[at].starts_with('#')).unwrap_or(words.len())]
}

/// The lines that are not blank, trimmed, for formats that do not split them into words.
pub(crate) fn statements(text: &str) -> impl Iterator<Item = &str> {
    text.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty())
}
