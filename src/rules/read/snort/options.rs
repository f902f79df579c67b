//! Splits the part of a rule in parentheses into its options.
//!
//! Real rules leave `;` and `"` unescaped inside quotes, and put `#`, `)` and `"` into links. So
//! what such a byte means depends on the option that it is in.

use super::cursor::Cursor;
use super::header::is_one_of;
use super::patterns;
use crate::rules::read::lines::is_blank_or_comment;

/// Moves past the header and its `(`. False if the rule has none.
pub(super) fn open(cursor: &mut Cursor) -> bool {
    loop {
        let header = cursor.rest();
        // `$(NAME)` is a variable of Snort 2.
        if let Some(at) =
            memchr::memchr_iter(b'(', header).find(|&at| !header[..at].ends_with(b"$"))
        {
            cursor.advance(at + 1);
            return true;
        }
        if !cursor.next_line() || cursor.is_at_new_rule() {
            return false;
        }
    }
}

/// What comes next within a rule.
pub(super) enum Next {
    /// An option, without its comments and its `;`.
    Option(Vec<u8>),
    /// The rule's `)`.
    Close,
    /// Another rule or the end of the file, before the `)`.
    Cut,
}

pub(super) fn next(cursor: &mut Cursor) -> Next {
    if !cursor.skip_blanks() || cursor.is_at_new_rule() {
        return Next::Cut;
    }
    if cursor.rest().starts_with(b")") {
        cursor.advance(if cursor.rest().starts_with(b");") { 2 } else { 1 });
        return Next::Close;
    }
    let mut option = Partial::new(cursor.rest());
    loop {
        match cursor.rest() {
            [b';', ..] if option.is_outside_quotes() => {
                cursor.advance(1);
                return Next::Option(option.text);
            }
            // The last option may go without its `;`.
            [b')', rest @ ..] if option.ends_at_parenthesis(rest) => {
                return Next::Option(option.text);
            }
            [b'/', b'*', ..] if option.allows_comment() => cursor.skip_block_comment(),
            [b'#', ..] if option.allows_comment() => cursor.skip_line(),
            &[b'\\', escaped, ..] => {
                option.push_escaped(escaped);
                cursor.advance(2);
            }
            &[byte, ..] => {
                option.push(byte);
                cursor.advance(1);
            }
            [] => {
                if !cursor.next_line() || cursor.is_at_new_rule() {
                    return Next::Cut;
                }
                option.push(b'\n');
            }
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    /// Its value ends only at a quote that `;` follows.
    Pcre,
    /// Text for people, in which anything but `;` may stand.
    Remark,
    Other,
}

/// An option as far as it has been read.
struct Partial {
    kind: Kind,
    text: Vec<u8>,
    quotes: usize,
    /// Whether only blanks have followed the last quote.
    after_quote: bool,
    open_parentheses: usize,
}

impl Partial {
    fn new(start: &[u8]) -> Self {
        let name = &start[..start.iter().take_while(|byte| byte.is_ascii_alphabetic()).count()];
        let kind = match name {
            _ if is_one_of("pcre", name) => Kind::Pcre,
            _ if is_one_of("msg reference metadata rem", name) => Kind::Remark,
            _ => Kind::Other,
        };
        Self { kind, text: Vec::new(), quotes: 0, after_quote: false, open_parentheses: 0 }
    }

    fn push(&mut self, byte: u8) {
        // A quote in the middle of a word opens nothing.
        let is_quote = byte == b'"' && (self.quotes > 0 || self.is_between_words());
        self.quotes += usize::from(is_quote);
        self.after_quote = is_quote || self.after_quote && byte.is_ascii_whitespace();
        match byte {
            b'(' if self.quotes == 0 => self.open_parentheses += 1,
            b')' => self.open_parentheses = self.open_parentheses.saturating_sub(1),
            _ => {}
        }
        self.text.push(byte);
    }

    fn push_escaped(&mut self, byte: u8) {
        self.text.extend([b'\\', byte]);
        self.after_quote = false;
    }

    fn is_between_words(&self) -> bool {
        self.text.last().is_none_or(|byte| byte.is_ascii_whitespace() || b":,!".contains(byte))
    }

    fn is_outside_quotes(&self) -> bool {
        self.quotes == 0
            || self.quotes > 1 && self.after_quote
            || self.quotes.is_multiple_of(2) && self.kind != Kind::Pcre
    }

    /// Whether a `#`, `/*` or `)` here is syntax, and not part of the value.
    fn is_at_syntax(&self) -> bool {
        let is_closed = self.quotes == 2 && self.after_quote;
        match self.kind {
            Kind::Pcre => is_closed && patterns::pcre(split(&self.text).1).is_ok(),
            Kind::Remark => is_closed && self.text.last().is_some_and(u8::is_ascii_whitespace),
            Kind::Other => self.quotes.is_multiple_of(2),
        }
    }

    fn allows_comment(&self) -> bool {
        (self.is_between_words() || self.after_quote) && self.is_at_syntax()
    }

    fn ends_at_parenthesis(&self, rest: &[u8]) -> bool {
        let ends_line = || is_blank_or_comment(rest) && !rest.starts_with(b"#");
        self.open_parentheses == 0
            && (self.is_at_syntax() || self.is_outside_quotes() && ends_line())
    }
}

/// The name and the value of an option.
pub(super) fn split(option: &[u8]) -> (&[u8], &[u8]) {
    let mut parts = option.splitn(2, |&byte| byte == b':').map(<[u8]>::trim_ascii);
    (parts.next().unwrap_or_default(), parts.next().unwrap_or_default())
}
