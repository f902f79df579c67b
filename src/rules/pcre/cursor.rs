//! A position in a pattern, and the small tokens that are read there.

use super::Repeat;
use crate::rules::fault::Fault;

const MAX_REPEAT: u32 = 65_535;
const MAX_NAME: usize = 128;

#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    text: &'a [u8],
    offset: usize,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(text: &'a [u8]) -> Self {
        Self { text, offset: 0 }
    }

    pub(super) fn rest(&self) -> &'a [u8] {
        &self.text[self.offset..]
    }

    pub(super) fn peek(&self) -> Option<u8> {
        self.rest().first().copied()
    }

    pub(super) fn take(&mut self, count: usize) -> &'a [u8] {
        let taken = &self.rest()[..count];
        self.offset += count;
        taken
    }

    pub(super) fn next(&mut self) -> Option<u8> {
        self.peek().inspect(|_| self.offset += 1)
    }

    pub(super) fn eat(&mut self, text: &str) -> bool {
        let found = self.rest().starts_with(text.as_bytes());
        self.offset += if found { text.len() } else { 0 };
        found
    }

    pub(super) fn expect(&mut self, text: &str, cause: &'static str) -> Result<(), Fault> {
        if self.eat(text) { Ok(()) } else { Err(self.invalid(cause)) }
    }

    pub(super) fn take_while(&mut self, wanted: impl Fn(u8) -> bool) -> &'a [u8] {
        self.take(self.rest().iter().take_while(|&&byte| wanted(byte)).count())
    }

    pub(super) fn skip_blanks(&mut self) {
        self.take_while(|byte| byte == b' ' || byte == b'\t');
    }

    pub(super) fn invalid(&self, cause: &'static str) -> Fault {
        Fault::Invalid { cause, offset: self.offset }
    }

    /// One to `most` digits. The value saturates.
    pub(super) fn digits(&mut self, radix: u32, most: usize) -> Option<u32> {
        let mut value = None;
        for _ in 0..most {
            let Some(digit) = self.peek().and_then(|byte| char::from(byte).to_digit(radix)) else {
                break;
            };
            self.offset += 1;
            value = Some(value.unwrap_or(0u32).saturating_mul(radix).saturating_add(digit));
        }
        value
    }

    pub(super) fn number(&mut self) -> Option<u32> {
        self.digits(10, usize::MAX)
    }

    pub(super) fn name(&mut self) -> Result<&'a [u8], Fault> {
        let name = self.take_while(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
        if name.first().is_none_or(u8::is_ascii_digit) || name.len() > MAX_NAME {
            return Err(self.invalid("expected a group name"));
        }
        Ok(name)
    }

    /// The text after `\Q`, up to `\E` or the end.
    pub(super) fn quoted(&mut self) -> &'a [u8] {
        let rest = self.rest();
        let text = self.take(memchr::memmem::find(rest, br"\E").unwrap_or(rest.len()));
        self.eat(r"\E");
        text
    }

    /// Reads `*`, `+`, `?` or a count in braces. Any other `{` is a literal, and stays.
    pub(super) fn quantifier(&mut self) -> Result<Option<Repeat>, Fault> {
        let mut ahead = *self;
        let bounds = match ahead.next() {
            Some(b'*') => Some((0, None)),
            Some(b'+') => Some((1, None)),
            Some(b'?') => Some((0, Some(1))),
            Some(b'{') => ahead.counts(),
            _ => None,
        };
        let Some((min, max)) = bounds else { return Ok(None) };
        if max.unwrap_or(0).max(min) > MAX_REPEAT {
            return Err(self.invalid("a repeat count above 65535"));
        }
        if max.is_some_and(|max| max < min) {
            return Err(self.invalid("repeat counts out of order"));
        }
        *self = ahead;
        Ok(Some(Repeat::greedy(min, max)))
    }

    fn counts(&mut self) -> Option<(u32, Option<u32>)> {
        let min = self.padded_number();
        let max = if self.eat(",") { self.padded_number() } else { min };
        (min.or(max).is_some() && self.eat("}")).then_some((min.unwrap_or(0), max))
    }

    fn padded_number(&mut self) -> Option<u32> {
        self.skip_blanks();
        self.number().inspect(|_| self.skip_blanks())
    }
}
