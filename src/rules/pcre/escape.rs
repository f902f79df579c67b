//! What follows a backslash.

use super::groups::Reference;
use super::parser::{Item, Parser};
use super::{Condition, Expr, named_sets};
use crate::automata::ByteSet;
use crate::rules::fault::Fault;

/// An escape that means the same inside a class and outside.
#[derive(Clone, Copy)]
pub(super) enum Bytes {
    One(u8),
    Set(ByteSet),
}

impl<'a> Parser<'a> {
    /// Reads an escape outside a class.
    pub(super) fn escape(&mut self) -> Result<Item, Fault> {
        let start = self.cursor;
        let repeatable = match self.cursor.next() {
            Some(b'A' | b'G') => return Ok(Item::Fixed(Condition::Start.holds())),
            Some(b'z') => return Ok(Item::Fixed(Condition::End.holds())),
            Some(b'Z') => return Ok(Item::Fixed(Expr::end_or_last_newline())),
            Some(b'b') => return Ok(Item::Fixed(Expr::word_edge(true))),
            Some(b'B') => return Ok(Item::Fixed(Expr::word_edge(false))),
            Some(b'K') if self.look_arounds > 0 => {
                return Err(start.invalid(r"`\K` inside a look-around"));
            }
            Some(b'K') => return Ok(Item::Fixed(Expr::EMPTY)),
            Some(b'C') => Expr::Byte(ByteSet::ALL),
            Some(b'N') => self.not_newline()?,
            Some(b'R') => Expr::crlf_or(named_sets::vertical_space()),
            Some(b'X') => Expr::crlf_or(ByteSet::ALL),
            Some(b'g') => self.g_reference()?,
            Some(b'k') => self.k_reference()?,
            _ => {
                self.cursor = start;
                self.numbered_reference_or_bytes()?
            }
        };
        Ok(Item::Repeatable(repeatable))
    }

    fn not_newline(&self) -> Result<Expr, Fault> {
        let mut ahead = self.cursor;
        if ahead.peek() == Some(b'{') && ahead.quantifier()?.is_none() {
            return Err(ahead.invalid(r"`\N{name}` is not PCRE"));
        }
        Ok(Expr::Byte(!ByteSet::single(b'\n')))
    }

    /// `\12` is a back-reference after twelve groups, and octal before.
    fn numbered_reference_or_bytes(&mut self) -> Result<Expr, Fault> {
        let mut ahead = self.cursor;
        if let (Some(first @ b'1'..=b'9'), Some(group)) = (ahead.peek(), ahead.number())
            && (group < 10 || first >= b'8' || group <= self.groups.last)
        {
            self.cursor = ahead;
            return self.back_reference(Reference::Number(group));
        }
        Ok(match self.byte_escape()? {
            Bytes::One(byte) => self.literal(byte),
            Bytes::Set(set) => Expr::Byte(set),
        })
    }

    fn g_reference(&mut self) -> Result<Expr, Fault> {
        for (open, close) in [("<", ">"), ("'", "'")] {
            if self.cursor.eat(open) {
                return self.call_until(close);
            }
        }
        let braced = self.cursor.eat("{");
        let reference = if braced { self.braced(Self::reference)? } else { self.reference()? };
        if !braced && matches!(reference, Reference::Name(_)) {
            return Err(self.cursor.invalid(r"`\g` needs a number, or a name in braces"));
        }
        self.back_reference(reference)
    }

    fn k_reference(&mut self) -> Result<Expr, Fault> {
        let name = match self.cursor.next() {
            Some(b'<') => self.name_until(">")?,
            Some(b'\'') => self.name_until("'")?,
            Some(b'{') => self.braced(|parser| parser.cursor.name())?,
            _ => return Err(self.cursor.invalid(r"`\k` needs a name in brackets")),
        };
        self.back_reference(Reference::Name(name))
    }

    pub(super) fn back_reference(&mut self, reference: Reference<'a>) -> Result<Expr, Fault> {
        if reference == Reference::Number(0) {
            return Err(self.cursor.invalid("a back-reference to group 0"));
        }
        Ok(Expr::BackReference { group: self.resolve(reference)?, caseless: self.flags.caseless })
    }

    pub(super) fn call_until(&mut self, close: &str) -> Result<Expr, Fault> {
        let reference = self.reference()?;
        self.cursor.expect(close, "an unclosed subroutine call")?;
        self.resolve(reference).map(Expr::Call)
    }

    /// Reads what stands between a `{` just read and its `}`, with blanks allowed around it.
    fn braced<T>(&mut self, read: impl Fn(&mut Self) -> Result<T, Fault>) -> Result<T, Fault> {
        self.cursor.skip_blanks();
        let value = read(self)?;
        self.cursor.skip_blanks();
        self.cursor.expect("}", "a missing `}`")?;
        Ok(value)
    }

    pub(super) fn byte_escape(&mut self) -> Result<Bytes, Fault> {
        if matches!(self.cursor.peek(), Some(b'0'..=b'7')) {
            return self.code(8, 3).map(Bytes::One);
        }
        let start = self.cursor;
        let letter = self.cursor.next().ok_or(start.invalid(r"a `\` at the end"))?;
        Ok(Bytes::One(match letter {
            b'a' => 0x07,
            b'e' => 0x1b,
            b'f' => 0x0c,
            b'n' => b'\n',
            b'r' => b'\r',
            b't' => b'\t',
            b'c' => match self.cursor.next() {
                Some(byte @ b' '..=b'~') => byte.to_ascii_uppercase() ^ 0x40,
                _ => return Err(start.invalid(r"`\c` needs a printable character")),
            },
            b'o' if self.cursor.eat("{") => self.braced(|parser| parser.code(8, usize::MAX))?,
            b'x' if self.cursor.eat("{") => self.braced(|parser| parser.code(16, usize::MAX))?,
            b'x' => self.code(16, 2)?,
            b'p' | b'P' => return self.property(letter == b'P').map(Bytes::Set),
            _ if letter.is_ascii_alphabetic() => {
                let set = named_sets::escape(letter);
                return set.map(Bytes::Set).ok_or(start.invalid("an unknown escape"));
            }
            _ => letter,
        }))
    }

    fn code(&mut self, radix: u32, most_digits: usize) -> Result<u8, Fault> {
        let start = self.cursor;
        let code = self.cursor.digits(radix, most_digits).ok_or(start.invalid("missing digits"))?;
        u8::try_from(code).map_err(|_| start.invalid("a character code above 255"))
    }

    fn property(&mut self, mut negated: bool) -> Result<ByteSet, Fault> {
        let name = if self.cursor.eat("{") {
            self.braced(|parser| Ok(parser.cursor.take_while(|byte| byte != b'}')))?
        } else if self.cursor.peek().is_some_and(|byte| byte.is_ascii_alphabetic()) {
            self.cursor.take(1)
        } else {
            return Err(self.cursor.invalid(r"`\p` needs a property"));
        };
        let name = name.strip_prefix(b"^").inspect(|_| negated = !negated).unwrap_or(name);
        let set = named_sets::property(name, self.flags.caseless)
            .ok_or(Fault::Inexact("a Unicode property other than a general category"))?;
        Ok(if negated { !set } else { set })
    }
}
