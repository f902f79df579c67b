//! A position in a pattern, and the small tokens that are read there.

use super::{Encoding, Repeat, properties};
use crate::rules::fault::Fault;

const MAX_REPEAT: u32 = 65_535;
const MAX_NAME: usize = 128;

#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    text: &'a [u8],
    offset: usize,
    encoding: Encoding,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(text: &'a [u8]) -> Self {
        Self { text, offset: 0, encoding: Encoding::Bytes }
    }

    /// Reads characters as UTF-8 from here on, which the whole text must then be.
    pub(super) fn decode_utf8(&mut self) -> Result<(), Fault> {
        let cause = "the text is not valid UTF-8";
        str::from_utf8(self.text)
            .map_err(|error| Fault::Invalid { cause, offset: error.valid_up_to() })?;
        self.encoding = Encoding::Utf8;
        Ok(())
    }

    pub(super) fn before(&self) -> &'a [u8] {
        &self.text[..self.offset]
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

    pub(super) fn character(&mut self) -> Option<char> {
        if self.encoding == Encoding::Bytes || self.peek()?.is_ascii() {
            return self.next().map(char::from);
        }
        let length = self.peek()?.leading_ones() as usize;
        str::from_utf8(self.take(length)).ok()?.chars().next()
    }

    pub(super) fn take_characters(&mut self, wanted: impl Fn(char) -> bool) -> &'a [u8] {
        let (start, mut ahead) = (self.offset, *self);
        while ahead.character().is_some_and(&wanted) {
            *self = ahead;
        }
        &self.text[start..self.offset]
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
        let is_utf8 = self.encoding == Encoding::Utf8;
        let has = |it: char, property| is_utf8 && properties::known(property).contains(it.into());
        let is_digit = |it: char| if it.is_ascii() { it.is_ascii_digit() } else { has(it, "nd") };
        let is_letter =
            |it: char| if it.is_ascii() { it.is_ascii_alphabetic() } else { has(it, "l") };
        let starts_with_digit = { *self }.character().is_some_and(is_digit);
        let name = self.take_characters(|it| is_letter(it) || is_digit(it) || it == '_');
        if name.is_empty() || starts_with_digit || name.len() > MAX_NAME {
            return Err(self.invalid("expected a group name"));
        }
        Ok(name)
    }

    /// The characters after `\Q`, up to `\E` or the end.
    pub(super) fn quoted(&mut self) -> impl Iterator<Item = char> + use<'a> {
        let rest = self.rest();
        let text = self.take(memchr::memmem::find(rest, br"\E").unwrap_or(rest.len()));
        self.eat(r"\E");
        let mut inside = Self { text, offset: 0, ..*self };
        std::iter::from_fn(move || inside.character())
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
