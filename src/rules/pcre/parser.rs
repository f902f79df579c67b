//! Alternatives, sequences and quantifiers.

use super::cursor::Cursor;
use super::groups::Groups;
use super::{Condition, Expr, Flags};
use crate::automata::ByteSet;
use crate::base::limits::Limit;
use crate::rules::fault::Fault;

/// The longest pattern that is compiled exactly.
pub(in crate::rules) const EXACT_LENGTH: Limit =
    Limit { what: "bytes in a pattern", most: 100_000 };
/// The longest pattern that is parsed to find a close superset. Its tree takes 50 times its size.
pub(in crate::rules) const PARSED_LENGTH: Limit = Limit { most: 1_000_000, ..EXACT_LENGTH };

pub(in crate::rules) fn parse(pattern: &[u8], flags: Flags, length: Limit) -> Result<Expr, Fault> {
    length.check(pattern.len())?;
    let (mut node, groups) = Parser::pass(pattern, flags, None)?;
    if !groups.referenced.is_empty() {
        (node, _) = Parser::pass(pattern, flags, Some(groups.finished()))?;
    }
    Ok(if flags.anchored { Expr::Sequence(vec![Condition::Start.holds(), node]) } else { node })
}

pub(super) struct Parser<'a> {
    pub(super) cursor: Cursor<'a>,
    pub(super) flags: Flags,
    /// How many groups are open.
    pub(super) depth: usize,
    /// How many of them are look-arounds.
    pub(super) look_arounds: usize,
    pub(super) groups: Groups<'a>,
    pub(super) first_pass: Option<Groups<'a>>,
}

/// One element of a sequence.
pub(super) enum Item {
    Repeatable(Expr),
    /// An anchor, a change of options or the like, which takes no quantifier.
    Fixed(Expr),
}

impl<'a> Parser<'a> {
    fn pass(
        pattern: &'a [u8],
        flags: Flags,
        first_pass: Option<Groups<'a>>,
    ) -> Result<(Expr, Groups<'a>), Fault> {
        let cursor = Cursor::new(pattern);
        let groups = Groups::default();
        let mut parser = Self { cursor, flags, depth: 0, look_arounds: 0, groups, first_pass };
        parser.skip_start_options();
        let branches = parser.branches(false)?;
        match parser.cursor.peek() {
            Some(_) => Err(parser.cursor.invalid("an unmatched `)`")),
            None => Ok((Expr::choice(branches), parser.groups)),
        }
    }

    /// Reads up to a `)` or the end. With `renumber`, each branch numbers its groups from the same
    /// start, as in `(?|...)`.
    pub(super) fn branches(&mut self, renumber: bool) -> Result<Vec<Expr>, Fault> {
        let first = self.groups.last;
        let mut branches = vec![self.sequence()?];
        while self.cursor.eat("|") {
            let highest = self.groups.last;
            if renumber {
                self.groups.last = first;
            }
            branches.push(self.sequence()?);
            self.groups.last = self.groups.last.max(highest);
        }
        Ok(branches)
    }

    fn sequence(&mut self) -> Result<Expr, Fault> {
        let mut items = Vec::new();
        loop {
            self.skip_ignored()?;
            let before = self.cursor;
            if self.cursor.quantifier()?.is_some() {
                return Err(before.invalid("a quantifier with nothing to repeat"));
            }
            if matches!(self.cursor.peek(), None | Some(b'|' | b')')) {
                return Ok(Expr::sequence(items));
            }
            let item = if self.cursor.eat(r"\Q") {
                items.extend(self.cursor.quoted().iter().map(|&byte| self.literal(byte)));
                items.pop().map_or(Item::Fixed(Expr::EMPTY), Item::Repeatable)
            } else if let Some(side) = self.word_side() {
                // PCRE2 reads it as `\b` and a look-around, and a quantifier takes only the latter.
                items.push(Expr::word_edge(true));
                Item::Repeatable(side.holds())
            } else {
                self.item()?
            };
            match item {
                Item::Repeatable(node) => items.push(self.quantified(node)?),
                Item::Fixed(node) => items.extend((node != Expr::EMPTY).then_some(node)),
            }
        }
    }

    fn word_side(&mut self) -> Option<Condition> {
        let start = self.cursor.eat("[[:<:]]").then(Condition::before_word);
        start.or_else(|| self.cursor.eat("[[:>:]]").then(Condition::after_word))
    }

    fn item(&mut self) -> Result<Item, Fault> {
        let Flags { multiline, dollar_end_only, dot_all, .. } = self.flags;
        Ok(match self.cursor.next() {
            Some(b'(') => self.group()?,
            Some(b'[') => Item::Repeatable(self.class()?),
            Some(b'\\') => self.escape()?,
            Some(b'.') if dot_all => Item::Repeatable(Expr::Byte(ByteSet::ALL)),
            Some(b'.') => Item::Repeatable(Expr::Byte(!ByteSet::single(b'\n'))),
            Some(b'^') if multiline => Item::Fixed(Expr::line_start()),
            Some(b'^') => Item::Fixed(Condition::Start.holds()),
            Some(b'$') if multiline => Item::Fixed(Expr::line_end()),
            Some(b'$') if dollar_end_only => Item::Fixed(Condition::End.holds()),
            Some(b'$') => Item::Fixed(Expr::end_or_last_newline()),
            Some(byte) => Item::Repeatable(self.literal(byte)),
            None => Item::Fixed(Expr::EMPTY),
        })
    }

    fn quantified(&mut self, node: Expr) -> Result<Expr, Fault> {
        self.skip_ignored()?;
        let Some(mut repeat) = self.cursor.quantifier()? else { return Ok(node) };
        self.skip_ignored()?;
        if self.cursor.eat("+") {
            return Ok(Expr::Atomic(Box::new(repeat.of(node))));
        }
        repeat.lazy = self.cursor.eat("?") != self.flags.ungreedy;
        Ok(repeat.of(node))
    }

    pub(super) fn literal(&self, byte: u8) -> Expr {
        Expr::Byte(self.cased(ByteSet::single(byte)))
    }

    pub(super) fn cased(&self, set: ByteSet) -> ByteSet {
        if self.flags.caseless { set.caseless() } else { set }
    }

    /// Skips what may stand even between an item and its quantifier.
    pub(super) fn skip_ignored(&mut self) -> Result<(), Fault> {
        let cursor = &mut self.cursor;
        loop {
            if self.flags.extended {
                cursor.take_while(|byte| matches!(byte, b'\t'..=b'\r' | b' ' | 0x85));
            }
            if self.flags.extended && cursor.eat("#") {
                cursor.take_while(|byte| byte != b'\n');
            } else if cursor.eat("(?#") {
                cursor.take_while(|byte| byte != b')');
                cursor.expect(")", "an unclosed comment")?;
            } else if !cursor.eat(r"\E") && !cursor.eat(r"\Q\E") {
                return Ok(());
            }
        }
    }

    /// Skips the settings that tune PCRE2's matcher or restate a default.
    fn skip_start_options(&mut self) {
        const HARMLESS: [&str; 6] = [
            "(*LF)",
            "(*BSR_UNICODE)",
            "(*NO_AUTO_POSSESS)",
            "(*NO_DOTSTAR_ANCHOR)",
            "(*NO_JIT)",
            "(*NO_START_OPT)",
        ];
        while HARMLESS.iter().any(|option| self.cursor.eat(option)) {}
    }
}
