//! Character classes in square brackets.

use super::characters::Characters;
use super::parser::Parser;
use super::slip::Slip;
use super::{Expr, named_sets};
use crate::automata::SymbolSet;
use crate::rules::fault::Fault;

enum Member {
    Characters(Characters),
    /// A `-` that is neither escaped nor quoted, and so may make a range.
    Hyphen,
}

impl Member {
    fn character(&self) -> Option<u32> {
        match self {
            Self::Characters(Characters::One(character)) => Some((*character).into()),
            Self::Characters(Characters::Set(_)) => None,
            Self::Hyphen => Some('-'.into()),
        }
    }
}

impl Parser<'_> {
    /// Reads what follows a `[`.
    pub(super) fn class(&mut self) -> Result<Expr, Fault> {
        let text = self.cursor.rest();
        if posix_length(text).is_some() {
            return Err(self.cursor.invalid("a POSIX class outside a class"));
        }
        self.skip_ignored_in_class();
        let negated = self.cursor.eat("^");
        let members = self.members()?;
        self.look_for_slip(&text[..text.len() - self.cursor.rest().len()], Slip::InClass);
        let set = self.union(&members)?;
        self.one_of(&self.flags.complement_if(negated, set))
    }

    fn members(&mut self) -> Result<Vec<Member>, Fault> {
        let one = |character| Member::Characters(Characters::One(character));
        let mut members = Vec::new();
        loop {
            self.skip_ignored_in_class();
            match self.cursor.character().ok_or(self.cursor.invalid("a missing `]`"))? {
                ']' if !members.is_empty() => return Ok(members),
                '-' => members.push(Member::Hyphen),
                '[' => members.push(Member::Characters(self.posix_class()?)),
                '\\' if self.cursor.eat("Q") => members.extend(self.cursor.quoted().map(one)),
                '\\' if self.cursor.eat("b") => members.push(one('\x08')),
                '\\' if self.cursor.eat("g") => members.push(one('g')),
                '\\' if self.cursor.eat("k") => members.push(one('k')),
                '\\' => members.push(Member::Characters(self.character_escape()?)),
                character => members.push(one(character)),
            }
        }
    }

    /// Ignoring case applies to single characters and ranges, but not to named sets.
    fn union(&self, mut members: &[Member]) -> Result<SymbolSet, Fault> {
        let (mut ranges, mut named) = (Vec::new(), Vec::new());
        loop {
            members = match members {
                [] => break,
                // PCRE2 rejects `[\w-.]`. Rules are written for PCRE 8 and Hyperscan too, to which
                // a `-` after a class is a member.
                [Member::Characters(Characters::Set(set)), rest @ ..] => {
                    named.push(set);
                    rest
                }
                [low, Member::Hyphen, high, rest @ ..] => {
                    match low.character().zip(high.character()) {
                        Some((low, high)) if low <= high => ranges.push((low, high)),
                        Some(_) => {
                            return Err(self.cursor.invalid("a range out of order in a class"));
                        }
                        None => return Err(self.cursor.invalid("a range that ends in a class")),
                    }
                    rest
                }
                [single, rest @ ..] => {
                    ranges.extend(single.character().map(|it| (it, it)));
                    rest
                }
            };
        }
        let listed = self.flags.case().close(&SymbolSet::from_ranges(ranges));
        Ok(SymbolSet::union_of(named.into_iter().chain([&listed])))
    }

    /// Reads what follows a `[` inside a class, which is itself a member unless a name follows.
    fn posix_class(&mut self) -> Result<Characters, Fault> {
        let Some(length) = posix_length(self.cursor.rest()) else {
            return Ok(Characters::One('['));
        };
        let unknown = self.cursor.invalid("an unknown POSIX class");
        let (name, negated) = match self.cursor.take(length) {
            [b':', b'^', name @ .., b':', b']'] => (name, true),
            [b':', name @ .., b':', b']'] => (name, false),
            _ => return Err(unknown),
        };
        let set = named_sets::posix(name, self.flags).ok_or(unknown)?;
        self.named_set(&self.flags.complement_if(negated, set))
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
