//! The syntax tree. Flags are already applied, and every assertion is an [`Expr::If`].

use std::rc::Rc;

use super::{Case, Encoding};
use crate::automata::{ByteSet, SymbolSet};

/// The number of a capturing group.
pub(in crate::rules) type GroupId = u32;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::rules) enum Expr {
    Byte(ByteSet),
    /// One character in UTF-8, of a set that is not all ASCII.
    Char(Rc<SymbolSet>),
    Sequence(Vec<Expr>),
    /// Alternatives in the order that PCRE2 tries them.
    Choice(Vec<Expr>),
    Repeat(Repeat, Box<Expr>),
    /// Matches the first branch where the condition holds, and the second elsewhere.
    If(Condition, Box<[Expr; 2]>),
    Atomic(Box<Expr>),
    /// Only a group that something refers to is kept as one.
    Capture(GroupId, Box<Expr>),
    BackReference {
        group: GroupId,
        case: Case,
    },
    Call(GroupId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::rules) struct Repeat {
    pub(in crate::rules) min: u32,
    pub(in crate::rules) max: Option<u32>,
    pub(in crate::rules) lazy: bool,
}

/// Something that holds or fails at a position of the input.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::rules) enum Condition {
    Start,
    End,
    /// The byte before is one of these.
    After(ByteSet),
    /// The bytes before end in one of these characters.
    AfterChar(Rc<SymbolSet>),
    Ahead(Box<Expr>),
    Captured(GroupId),
    /// One that cannot be compiled, and why.
    Inexact(&'static str),
}

impl Repeat {
    pub(in crate::rules) fn greedy(min: u32, max: Option<u32>) -> Self {
        Self { min, max, lazy: false }
    }

    pub(in crate::rules) fn of(self, body: Expr) -> Expr {
        Expr::Repeat(self, Box::new(body))
    }
}

impl Condition {
    pub(in crate::rules) fn ahead(body: Expr) -> Self {
        Self::Ahead(Box::new(body))
    }

    pub(in crate::rules) fn then(self, yes: Expr, no: Expr) -> Expr {
        Expr::If(self, Box::new([yes, no]))
    }

    pub(in crate::rules) fn holds(self) -> Expr {
        self.then(Expr::EMPTY, Expr::FAIL)
    }

    pub(in crate::rules) fn fails(self) -> Expr {
        self.then(Expr::FAIL, Expr::EMPTY)
    }

    /// That the character before is one that `class` matches, which must be a single class.
    pub(in crate::rules) fn after(class: Expr) -> Self {
        match class {
            Expr::Byte(set) => Self::After(set),
            Expr::Char(set) => Self::AfterChar(set),
            _ => unreachable!("only a class matches one character"),
        }
    }

    pub(super) fn behind(body: Expr, encoding: Encoding) -> Self {
        let reason = match encoding {
            Encoding::Bytes => "look-behind of more than one byte",
            Encoding::Utf8 => "look-behind of more than one character",
        };
        body.looking_back().map_or(Self::Inexact(reason), Self::ahead)
    }
}

impl Expr {
    pub(in crate::rules) const EMPTY: Self = Self::Sequence(Vec::new());
    pub(in crate::rules) const FAIL: Self = Self::Choice(Vec::new());

    pub(in crate::rules) fn sequence(items: Vec<Self>) -> Self {
        <[Self; 1]>::try_from(items).map_or_else(Self::Sequence, |[only]| only)
    }

    pub(in crate::rules) fn choice(branches: Vec<Self>) -> Self {
        <[Self; 1]>::try_from(branches).map_or_else(Self::Choice, |[only]| only)
    }

    /// One character of `set`. Members that the encoding has no character for are left out.
    pub(in crate::rules) fn one_of(set: &SymbolSet, encoding: Encoding) -> Self {
        let characters = || Self::Char(Rc::new(set.intersection(&encoding.all())));
        encoding.single_bytes(set).map_or_else(characters, Self::Byte)
    }

    pub(in crate::rules) fn any_character(encoding: Encoding) -> Self {
        Self::one_of(&encoding.all(), encoding)
    }

    fn literal(byte: u8) -> Self {
        Self::Byte(ByteSet::single(byte))
    }

    /// `\Z`
    pub(super) fn end_or_last_newline() -> Self {
        let newline = Repeat::greedy(0, Some(1)).of(Self::literal(b'\n'));
        Condition::ahead(Self::Sequence(vec![newline, Condition::End.holds()])).holds()
    }

    /// `^` in multi-line mode, which does not match after a newline that ends the input. In UTF-8
    /// mode it does not match before an invalid sequence either.
    pub(super) fn line_start(encoding: Encoding) -> Self {
        let goes_on = match encoding {
            Encoding::Bytes => Condition::End.fails(),
            Encoding::Utf8 => Condition::ahead(Self::any_character(encoding)).holds(),
        };
        let inner = Condition::After(ByteSet::single(b'\n')).then(goes_on, Self::FAIL);
        Condition::Start.then(Self::EMPTY, inner)
    }

    /// `$` in multi-line mode.
    pub(super) fn line_end() -> Self {
        Condition::ahead(Self::Byte(!ByteSet::single(b'\n'))).fails()
    }

    /// The flag `A`. In UTF-8 mode PCRE2 starts afresh after each invalid sequence, and the flag
    /// holds there too.
    pub(super) fn anchor(encoding: Encoding) -> Self {
        match encoding {
            Encoding::Bytes => Condition::Start.holds(),
            Encoding::Utf8 => Condition::after(Self::any_character(encoding)).fails(),
        }
    }

    /// `\b`, or with `wanted` false `\B`. `word` is the class `\w`.
    pub(super) fn word_edge(word: Self, wanted: bool) -> Self {
        let [before_word, before_other] =
            [Condition::holds, Condition::fails].map(|it| it(Condition::ahead(word.clone())));
        if wanted {
            Condition::after(word).then(before_other, before_word)
        } else {
            Condition::after(word).then(before_word, before_other)
        }
    }

    /// CRLF as a unit, or else what `other` matches.
    pub(super) fn crlf_or(other: Self) -> Self {
        let crlf = Self::Sequence(vec![Self::literal(b'\r'), Self::literal(b'\n')]);
        Self::Atomic(Box::new(Self::Choice(vec![crlf, other])))
    }

    /// The assertion that this has just been read, if it spans one character at most.
    fn looking_back(self) -> Option<Self> {
        match self {
            Self::Byte(_) | Self::Char(_) => Some(Condition::after(self).holds()),
            Self::Choice(branches) => {
                let branches: Option<_> = branches.into_iter().map(Self::looking_back).collect();
                branches.map(Self::Choice)
            }
            Self::Repeat(repeat @ Repeat { max: Some(1), .. }, body) => {
                Some(repeat.of(body.looking_back()?))
            }
            Self::Sequence(mut items) if items.iter().skip(1).all(Self::is_assertion) => {
                if let Some(first) = items.first_mut() {
                    *first = std::mem::replace(first, Self::EMPTY).looking_back()?;
                }
                Some(Self::Sequence(items))
            }
            other => other.is_assertion().then_some(other),
        }
    }

    fn is_assertion(&self) -> bool {
        matches!(self, Self::Sequence(_) | Self::Choice(_) | Self::If(..))
            && self.parts().iter().all(Self::is_assertion)
    }

    /// The nodes directly below that consume input: all but the body of a look-around.
    pub(in crate::rules) fn parts(&self) -> &[Self] {
        match self {
            Self::Sequence(parts) | Self::Choice(parts) => parts,
            Self::If(_, branches) => &branches[..],
            Self::Repeat(_, body) | Self::Atomic(body) | Self::Capture(_, body) => {
                std::slice::from_ref(body)
            }
            Self::Byte(_) | Self::Char(_) | Self::BackReference { .. } | Self::Call(_) => &[],
        }
    }

    /// Calls `visit` on this node and all below it, look-around bodies included.
    pub(in crate::rules) fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        if let Self::If(Condition::Ahead(body), _) = self {
            body.walk(visit);
        }
        self.parts().iter().for_each(|part| part.walk(visit));
    }

    pub(in crate::rules) fn contains(&self, wanted: impl Fn(&Self) -> bool) -> bool {
        let mut found = false;
        self.walk(&mut |node| found |= wanted(node));
        found
    }

    /// How many nodes [`walk`](Self::walk) visits.
    pub(in crate::rules) fn size(&self) -> usize {
        let mut size = 0;
        self.walk(&mut |_| size += 1);
        size
    }

    pub(in crate::rules) fn has_capture(&self) -> bool {
        self.contains(|node| matches!(node, Self::Capture(..)))
    }

    /// False only if every match consumes a byte.
    pub(in crate::rules) fn may_be_empty(&self) -> bool {
        match self {
            Self::Byte(_) | Self::Char(_) => false,
            Self::Repeat(Repeat { min: 0, .. }, _) => true,
            Self::Choice(_) | Self::If(..) => self.parts().iter().any(Self::may_be_empty),
            _ => self.parts().iter().all(Self::may_be_empty),
        }
    }
}
