//! Character classes in square brackets.

use super::escape::Bytes;
use super::parser::Parser;
use super::{Expr, named_sets};
use crate::automata::ByteSet;
use crate::rules::fault::Fault;

#[derive(Clone, Copy)]
enum Member {
    Bytes(Bytes),
    /// A `-` that is neither escaped nor quoted, and so may make a range.
    Hyphen,
}

impl Member {
    fn byte(self) -> Option<u8> {
        match self {
            Self::Bytes(Bytes::One(byte)) => Some(byte),
            Self::Bytes(Bytes::Set(_)) => None,
            Self::Hyphen => Some(b'-'),
        }
    }
}

impl Parser<'_> {
    /// Reads what follows a `[`.
    pub(super) fn class(&mut self) -> Result<Expr, Fault> {
        if posix_length(self.cursor.rest()).is_some() {
            return Err(self.cursor.invalid("a POSIX class outside a class"));
        }
        self.skip_ignored_in_class();
        let negated = self.cursor.eat("^");
        let members = self.members()?;
        let set = self.union(&members)?;
        Ok(Expr::Byte(if negated { !set } else { set }))
    }

    fn members(&mut self) -> Result<Vec<Member>, Fault> {
        let one = |byte| Member::Bytes(Bytes::One(byte));
        let mut members = Vec::new();
        loop {
            self.skip_ignored_in_class();
            match self.cursor.next().ok_or(self.cursor.invalid("a missing `]`"))? {
                b']' if !members.is_empty() => return Ok(members),
                b'-' => members.push(Member::Hyphen),
                b'[' => members.push(Member::Bytes(self.posix_class()?)),
                b'\\' if self.cursor.eat("Q") => {
                    members.extend(self.cursor.quoted().iter().copied().map(one));
                }
                b'\\' if self.cursor.eat("b") => members.push(one(0x08)),
                b'\\' if self.cursor.eat("g") => members.push(one(b'g')),
                b'\\' if self.cursor.eat("k") => members.push(one(b'k')),
                b'\\' => members.push(Member::Bytes(self.byte_escape()?)),
                byte => members.push(one(byte)),
            }
        }
    }

    fn union(&self, mut members: &[Member]) -> Result<ByteSet, Fault> {
        let mut all = ByteSet::NONE;
        loop {
            let (set, rest) = match members {
                [] => return Ok(all),
                // PCRE2 rejects `[\w-.]`. Rules are written for PCRE 8 and Hyperscan too, to which
                // a `-` after a class is a member.
                [Member::Bytes(Bytes::Set(set)), rest @ ..] => (*set, rest),
                [low, Member::Hyphen, high, rest @ ..] => match low.byte().zip(high.byte()) {
                    Some((low, high)) if low <= high => {
                        (self.cased(ByteSet::ranges(&[low, high])), rest)
                    }
                    Some(_) => return Err(self.cursor.invalid("a range out of order in a class")),
                    None => return Err(self.cursor.invalid("a range that ends in a class")),
                },
                [Member::Bytes(Bytes::One(byte)), rest @ ..] => {
                    (self.cased(ByteSet::single(*byte)), rest)
                }
                [Member::Hyphen, rest @ ..] => (ByteSet::single(b'-'), rest),
            };
            (all, members) = (all | set, rest);
        }
    }

    /// Reads what follows a `[` inside a class, which is itself a member unless a name follows.
    fn posix_class(&mut self) -> Result<Bytes, Fault> {
        let Some(length) = posix_length(self.cursor.rest()) else { return Ok(Bytes::One(b'[')) };
        let unknown = self.cursor.invalid("an unknown POSIX class");
        let set = match self.cursor.take(length) {
            [b':', b'^', name @ .., b':', b']'] => {
                named_sets::posix(name, self.flags.caseless).map(|set| !set)
            }
            [b':', name @ .., b':', b']'] => named_sets::posix(name, self.flags.caseless),
            _ => None,
        };
        set.map(Bytes::Set).ok_or(unknown)
    }

    fn skip_ignored_in_class(&mut self) {
        loop {
            if self.flags.extended_more {
                self.cursor.skip_blanks();
            }
            if !self.cursor.eat(r"\E") && !self.cursor.eat(r"\Q\E") {
                return;
            }
        }
    }
}

/// The length of `:name:]`, `.name.]` or `=name=]` at the start of `text`.
fn posix_length(text: &[u8]) -> Option<usize> {
    let (&mark, mut rest) = text.split_first().filter(|(mark, _)| b":.=".contains(mark))?;
    loop {
        rest = match rest {
            [b'\\', b']' | b'\\', rest @ ..] => rest,
            [b'[', next, ..] if *next == mark => return None,
            [last, b']', rest @ ..] if *last == mark => return Some(text.len() - rest.len()),
            [] | [b']', ..] => return None,
            [_, rest @ ..] => rest,
        };
    }
}
