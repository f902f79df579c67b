//! Splits Timbuk text into names and punctuation. Line ends mean nothing, except to comments.

use crate::base::skip_blanks_in;
use crate::formats::parts::Names;
use crate::formats::text::{Fault, Parsed};

pub(super) struct Tokens<'a> {
    rest: &'a str,
    /// The token taken last, for messages about what is missing after it.
    pub(super) last: &'a str,
    /// The symbols of `Ops`. One that starts with `#` or `%` starts no comment.
    pub(super) declared: Names<'a>,
}

impl<'a> Tokens<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { rest: text, last: &text[..0], declared: Names::default() }
    }

    /// The next token, which is empty at the end.
    pub(super) fn peek(&mut self) -> Parsed<&'a str> {
        loop {
            self.rest = skip_blanks_in(self.rest);
            let token = || &self.rest[..token_length(self.rest.as_bytes())];
            let is_symbol = |token| declaration(token).is_some() || self.declared.contains(token);
            let end = match self.rest.as_bytes() {
                [b'#' | b'%', ..] if !is_symbol(token()) => {
                    self.rest.find(['\n', '\r']).unwrap_or(self.rest.len())
                }
                [b'/', b'*', ..] => self.comment_length("*/")?,
                [b'(', b'*', ..] => self.comment_length("*)")?,
                _ => return Ok(token()),
            };
            self.rest = &self.rest[end..];
        }
    }

    fn comment_length(&self, closer: &str) -> Parsed<usize> {
        let unclosed =
            || Fault::at(self.rest, format_args!("expected a `{closer}` for this comment"));
        Ok(self.rest[2..].find(closer).ok_or_else(unclosed)? + 4)
    }

    /// Takes the next token if `fits` it.
    pub(super) fn take_if(&mut self, fits: impl Fn(&str) -> bool) -> Parsed<Option<&'a str>> {
        let token = self.peek()?;
        if token.is_empty() || !fits(token) {
            return Ok(None);
        }
        (self.last, self.rest) = (token, &self.rest[token.len()..]);
        Ok(Some(token))
    }

    /// Whether the next token is `word`, in any case. If so it is taken.
    pub(super) fn skip(&mut self, word: &str) -> Parsed<bool> {
        Ok(self.take_if(|token| token.eq_ignore_ascii_case(word))?.is_some())
    }

    pub(super) fn expect(&mut self, word: &str) -> Parsed<()> {
        if self.skip(word)? { Ok(()) } else { Err(self.unexpected(&format!("`{word}`"))) }
    }

    pub(super) fn name(&mut self, wanted: &str) -> Parsed<&'a str> {
        self.take_if(is_name)?.ok_or_else(|| self.unexpected(wanted))
    }

    fn unexpected(&mut self, wanted: &str) -> Fault {
        match self.peek() {
            Ok("") if !self.last.is_empty() => Fault::missing(wanted, self.last),
            Ok(token) => Fault::expected(wanted, token),
            Err(fault) => fault,
        }
    }
}

pub(super) fn is_name(token: &str) -> bool {
    !matches!(token, "(" | ")" | "," | "->")
}

/// The name in `name:arity`.
pub(super) fn declaration(token: &str) -> Option<&str> {
    token.rsplit_once(':').filter(|(_, arity)| arity.parse::<u32>().is_ok()).map(|(name, _)| name)
}

fn token_length(text: &[u8]) -> usize {
    let punctuation = |rest: &[u8]| match rest {
        [b'(' | b')' | b',', ..] => Some(1),
        [b'-', b'>', ..] => Some(2),
        _ => None,
    };
    let ends_name =
        |&at: &usize| text[at].is_ascii_whitespace() || punctuation(&text[at..]).is_some();
    punctuation(text).or_else(|| (0..text.len()).find(ends_name)).unwrap_or(text.len())
}
