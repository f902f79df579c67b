//! What follows a backslash.

use super::characters::Characters;
use super::groups::Reference;
use super::parser::{Item, Parser};
use super::properties::{self, Missing};
use super::{Condition, Encoding, Expr, Repeat, named_sets};
use crate::rules::fault::Fault;

impl<'a> Parser<'a> {
    /// Reads an escape outside a class.
    pub(super) fn escape(&mut self) -> Result<Item, Fault> {
        let (start, is_utf8) = (self.cursor, self.flags.encoding == Encoding::Utf8);
        let repeatable = match self.cursor.next() {
            Some(b'A' | b'G') => return Ok(Item::Fixed(Condition::Start.holds())),
            Some(b'z') => return Ok(Item::Fixed(Condition::End.holds())),
            Some(b'Z') => return Ok(Item::Fixed(Expr::end_or_last_newline())),
            Some(b'b') => return Ok(Item::Fixed(Expr::word_edge(self.word()?, true))),
            Some(b'B') => return Ok(Item::Fixed(Expr::word_edge(self.word()?, false))),
            Some(b'K') if self.look_arounds > 0 => {
                return Err(start.invalid(r"`\K` inside a look-around"));
            }
            Some(b'K') => return Ok(Item::Fixed(Expr::EMPTY)),
            Some(b'C') if is_utf8 => return Err(Fault::Inexact(r"`\C` in UTF-8 mode")),
            Some(b'C') => self.any_character(),
            Some(b'N') if !self.is_before_code_point() => self.not_newline()?,
            Some(b'R') => Expr::crlf_or(self.one_of(&properties::vertical_space())?),
            // Where a flag emoji ends depends on how many regional indicators came before it.
            Some(b'X') if is_utf8 => Condition::Inexact(r"`\X` in UTF-8 mode")
                .then(Repeat::greedy(1, None).of(self.any_character()), Expr::FAIL),
            Some(b'X') => Expr::crlf_or(self.any_character()),
            Some(b'g') => self.g_reference()?,
            Some(b'k') => self.k_reference()?,
            _ => {
                self.cursor = start;
                self.numbered_reference_or_characters()?
            }
        };
        Ok(Item::Repeatable(repeatable))
    }

    fn not_newline(&self) -> Result<Expr, Fault> {
        let mut ahead = self.cursor;
        if ahead.peek() == Some(b'{') && ahead.quantifier()?.is_none() {
            return Err(ahead.invalid(r"`\N{name}` is not PCRE"));
        }
        Ok(self.any_but_newline())
    }

    /// Whether the `\N` just read is that of `\N{U+20AC}`, which only UTF-8 mode has.
    fn is_before_code_point(&self) -> bool {
        let mut ahead = self.cursor;
        let is_braced = ahead.eat("{");
        ahead.skip_blanks();
        self.flags.encoding == Encoding::Utf8 && is_braced && ahead.eat("U+")
    }

    /// `\12` is a back-reference after twelve groups, and octal before.
    fn numbered_reference_or_characters(&mut self) -> Result<Expr, Fault> {
        let mut ahead = self.cursor;
        if let (Some(first @ b'1'..=b'9'), Some(group)) = (ahead.peek(), ahead.number())
            && (group < 10 || first >= b'8' || group <= self.groups.last)
        {
            self.cursor = ahead;
            return self.back_reference(Reference::Number(group));
        }
        match self.character_escape()? {
            Characters::One(character) => Ok(self.literal(character)),
            Characters::Set(set) => self.one_of(&set),
        }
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
        Ok(Expr::BackReference { group: self.resolve(reference)?, case: self.flags.case() })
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

    pub(super) fn character_escape(&mut self) -> Result<Characters, Fault> {
        if matches!(self.cursor.peek(), Some(b'0'..=b'7')) {
            return self.code(8, 3).map(Characters::One);
        }
        let start = self.cursor;
        let letter = self.cursor.character().ok_or(start.invalid(r"a `\` at the end"))?;
        Ok(Characters::One(match letter {
            'a' => '\x07',
            'e' => '\x1b',
            'f' => '\x0c',
            'n' => '\n',
            'r' => '\r',
            't' => '\t',
            'c' => match self.cursor.next() {
                Some(byte @ b' '..=b'~') => char::from(byte.to_ascii_uppercase() ^ 0x40),
                _ => return Err(start.invalid(r"`\c` needs a printable character")),
            },
            'o' if self.cursor.eat("{") => self.braced(|parser| parser.code(8, usize::MAX))?,
            'x' if self.cursor.eat("{") => self.braced(|parser| parser.code(16, usize::MAX))?,
            'x' => self.code(16, 2)?,
            'N' if self.is_before_code_point() => self.code_point()?,
            'p' | 'P' => return self.property(letter == 'P'),
            _ if letter.is_ascii_alphabetic() => {
                let set = named_sets::escape(letter, self.flags);
                return self.named_set(&set.ok_or(start.invalid("an unknown escape"))?);
            }
            _ => letter,
        }))
    }

    /// Reads `{U+20AC}`. PCRE2 allows no blank before the digits, and takes blanks alone for 0.
    fn code_point(&mut self) -> Result<char, Fault> {
        self.cursor.take_while(|byte| byte != b'+');
        self.cursor.next();
        let is_blank = matches!(self.cursor.peek(), Some(b' ' | b'\t'));
        self.braced(|parser| if is_blank { Ok('\0') } else { parser.code(16, usize::MAX) })
    }

    fn code(&mut self, radix: u32, most_digits: usize) -> Result<char, Fault> {
        let start = self.cursor;
        let code = self.cursor.digits(radix, most_digits).ok_or(start.invalid("missing digits"))?;
        match self.flags.encoding {
            Encoding::Bytes => u8::try_from(code)
                .map(char::from)
                .map_err(|_| start.invalid("a character code above 255 without UTF-8 mode")),
            Encoding::Utf8 => char::from_u32(code)
                .ok_or(start.invalid("a character code that is a surrogate or above 0x10ffff")),
        }
    }

    fn property(&mut self, negated: bool) -> Result<Characters, Fault> {
        let start = self.cursor;
        let name = if self.cursor.eat("{") {
            self.braced(|parser| Ok(parser.cursor.take_while(|byte| byte != b'}')))?
        } else if self.cursor.peek().is_some_and(|byte| byte.is_ascii_alphabetic()) {
            self.cursor.take(1)
        } else {
            return Err(self.cursor.invalid(r"`\p` needs a property"));
        };
        let name = properties::normalised(name);
        let (name, negated) = name.strip_prefix('^').map_or((&*name, negated), |it| (it, !negated));
        match properties::property(name, self.flags.caseless) {
            Ok(set) => self.named_set(&self.flags.complement_if(negated, set)),
            Err(Missing::Unknown) => Err(start.invalid("an unknown Unicode property")),
            Err(Missing::Unsupported(kind)) => Err(Fault::Inexact(kind)),
        }
    }
}
