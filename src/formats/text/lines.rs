//! Splits `.mata`, `.vtf` and `.sra` text into lines of words.

use super::{Fault, Locate, Parsed, closing_quote};
use crate::base::skip_blanks_in;
use crate::formats::limits::LINE_WORDS;

/// Where an unquoted `#` starts a comment.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Comments {
    /// Anywhere but in the label of a transition with this many words, where it may be a symbol.
    OutsideLabels(usize),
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
                b'\n' | b'\r' => {
                    self.at = self.text.len() - skip_blanks_in(&self.text[self.at..]).len()
                }
                _ if byte.is_ascii_whitespace() => self.at += 1,
                b'#' if self.is_complete(words.first(), words.len()) || self.is_within_word() => {
                    let rest = &self.text.as_bytes()[self.at..];
                    self.at += memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
                }
                b'\\' if let Some(next_line) = self.continued_at(self.at) => self.at = next_line,
                _ => {
                    let may_end_line = self.is_complete(words.first(), words.len() + 1);
                    let word = self.word(may_end_line)?;
                    // Unknown keys are ignored, so a no-break space in one would lose its line.
                    if words.is_empty()
                        && word.starts_with('%')
                        && word.contains(char::is_whitespace)
                    {
                        return Err(Fault::expected("a plain space after the key", word));
                    }
                    LINE_WORDS.check(words.len() + 1).at(word)?;
                    words.push(word);
                }
            }
        }
        Ok(!words.is_empty())
    }

    /// Whether a comment can follow `count` words of a line that starts with `first`.
    fn is_complete(&self, first: Option<&&str>, count: usize) -> bool {
        match (self.comments, first) {
            (Comments::Anywhere, _) | (_, None) => true,
            (_, Some(key)) if key.starts_with(['%', '@']) => {
                count > 1 || !key.eq_ignore_ascii_case("%epsilon")
            }
            (Comments::OutsideLabels(words), _) => count >= words,
        }
    }

    /// Whether the last word ended here for a `#`, and not for a blank.
    fn is_within_word(&self) -> bool {
        !self.text.as_bytes()[self.at - 1].is_ascii_whitespace()
    }

    fn word(&mut self, may_end_line: bool) -> Parsed<&'a str> {
        let (bytes, start) = (self.text.as_bytes(), self.at);
        let (mut end, mut in_interval) = (start, false);
        while let Some(&byte) = bytes.get(end) {
            match byte {
                b'0'..=b'9' | b'a'..=b'z' => {}
                _ if byte.is_ascii_whitespace() => break,
                b'#' if self.comments == Comments::Anywhere => break,
                b'#' if may_end_line && end > start && !in_interval && bytes[end - 1] != b'\\' => {
                    break;
                }
                b'[' => in_interval = true,
                b']' if end > start && bytes[end - 1] != b'\\' => in_interval = false,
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

/// The lines that are not blank, trimmed, for formats that do not split them into words.
pub(crate) fn statements(mut text: &str) -> impl Iterator<Item = &str> {
    let next_line = move || {
        let line = skip_blanks_in(text);
        let end = memchr::memchr2(b'\n', b'\r', line.as_bytes()).unwrap_or(line.len());
        text = &line[end..];
        (end > 0).then(|| line[..end].trim())
    };
    std::iter::from_fn(next_line).filter(|line| !line.is_empty())
}
