//! Alternatives, sequences and quantifiers.

use super::characters::Characters;
use super::cursor::Cursor;
use super::groups::Groups;
use super::slip::{self, Slip};
use super::{Case, Condition, Encoding, Expr, Flags, named_sets};
use crate::automata::{ByteSet, SymbolSet};
use crate::base::limits::Limit;
use crate::rules::fault::Fault;

/// The longest pattern that is compiled exactly.
pub(in crate::rules) const EXACT_LENGTH: Limit =
    Limit { what: "bytes in a pattern", most: 100_000 };
/// The longest pattern that is parsed to find a close superset. Its tree takes 50 times its size.
pub(in crate::rules) const PARSED_LENGTH: Limit = Limit { most: 1_000_000, ..EXACT_LENGTH };

/// A Unicode class such as `\w` has some 800 ranges, so a short pattern could fill the memory.
const RANGES: Limit =
    Limit { what: "character ranges in the classes of a pattern", most: 4_000_000 };

pub(in crate::rules) struct Parsed {
    pub(in crate::rules) tree: Expr,
    /// As the flags or the pattern's own `(*UTF)` have set it.
    pub(in crate::rules) encoding: Encoding,
    pub(in crate::rules) slip: Option<Slip>,
}

pub(in crate::rules) fn parse(
    pattern: &[u8],
    flags: Flags,
    length: Limit,
) -> Result<Parsed, Fault> {
    length.check(pattern.len())?;
    let (mut parsed, groups) = Parser::pass(pattern, flags, None)?;
    if !groups.referenced.is_empty() {
        (parsed, _) = Parser::pass(pattern, flags, Some(groups.finished()))?;
    }
    if flags.anchored {
        parsed.tree = Expr::Sequence(vec![Expr::anchor(parsed.encoding), parsed.tree]);
    }
    Ok(parsed)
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
    /// What has been counted towards [`RANGES`].
    ranges: usize,
    slip: Option<Slip>,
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
    ) -> Result<(Parsed, Groups<'a>), Fault> {
        let mut parser = Self {
            cursor: Cursor::new(pattern),
            flags,
            depth: 0,
            look_arounds: 0,
            groups: Groups::default(),
            first_pass,
            ranges: 0,
            slip: None,
        };
        parser.start_options()?;
        let tree = Expr::choice(parser.branches(false)?);
        let parsed = Parsed { tree, encoding: parser.flags.encoding, slip: parser.slip };
        match parser.cursor.peek() {
            Some(_) => Err(parser.cursor.invalid("an unmatched `)`")),
            None => Ok((parsed, parser.groups)),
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
                items.extend(self.cursor.quoted().map(|character| self.literal(character)));
                items.pop().map_or(Item::Fixed(Expr::EMPTY), Item::Repeatable)
            } else if let Some(side) = self.word_side()? {
                // PCRE2 reads it as `\b` and a look-around, and a quantifier takes only the latter.
                items.push(Expr::word_edge(self.word()?, true));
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

    fn word_side(&mut self) -> Result<Option<Condition>, Fault> {
        let side = if self.cursor.eat("[[:<:]]") {
            Condition::ahead
        } else if self.cursor.eat("[[:>:]]") {
            Condition::after
        } else {
            return Ok(None);
        };
        // PCRE2 does not apply `(?aW)` to this look-around.
        let flags = Flags { ascii_only: Default::default(), ..self.flags };
        Ok(Some(side(self.one_of(&named_sets::word(flags))?)))
    }

    fn item(&mut self) -> Result<Item, Fault> {
        let Flags { multiline, dollar_end_only, dot_all, encoding, .. } = self.flags;
        Ok(match self.cursor.character() {
            Some('(') => self.group()?,
            Some('[') => Item::Repeatable(self.class()?),
            Some('\\') => self.escape()?,
            Some('.') if dot_all => Item::Repeatable(self.any_character()),
            Some('.') => Item::Repeatable(self.any_but_newline()),
            Some('^') if multiline => Item::Fixed(Expr::line_start(encoding)),
            Some('^') => Item::Fixed(Condition::Start.holds()),
            Some('$') if multiline => Item::Fixed(Expr::line_end()),
            Some('$') if dollar_end_only => Item::Fixed(Condition::End.holds()),
            Some('$') => Item::Fixed(Expr::end_or_last_newline()),
            Some(character) => Item::Repeatable(self.literal(character)),
            None => Item::Fixed(Expr::EMPTY),
        })
    }

    fn quantified(&mut self, node: Expr) -> Result<Expr, Fault> {
        let before = self.cursor.before();
        self.skip_ignored()?;
        let Some(mut repeat) = self.cursor.quantifier()? else { return Ok(node) };
        let last = slip::last_character(before.strip_suffix(br"\E").unwrap_or(before));
        self.look_for_slip(last, Slip::BeforeQuantifier);
        self.skip_ignored()?;
        if self.cursor.eat("+") {
            return Ok(Expr::Atomic(Box::new(repeat.of(node))));
        }
        repeat.lazy = self.cursor.eat("?") != self.flags.ungreedy;
        Ok(repeat.of(node))
    }

    pub(super) fn literal(&self, character: char) -> Expr {
        // Most of a rule set is such literals, which need no set of code points.
        match (self.flags.case(), u8::try_from(character)) {
            (Case::Sensitive, Ok(byte @ ..0x80)) => Expr::Byte(ByteSet::single(byte)),
            (Case::Ascii, Ok(byte)) => Expr::Byte(ByteSet::single(byte).caseless()),
            (case, _) => {
                Expr::one_of(&case.close(&SymbolSet::single(character.into())), self.flags.encoding)
            }
        }
    }

    pub(super) fn any_character(&self) -> Expr {
        Expr::any_character(self.flags.encoding)
    }

    pub(super) fn any_but_newline(&self) -> Expr {
        let others = self.flags.complement_if(true, SymbolSet::single('\n'.into()));
        Expr::one_of(&others, self.flags.encoding)
    }

    pub(super) fn word(&mut self) -> Result<Expr, Fault> {
        self.one_of(&named_sets::word(self.flags))
    }

    pub(super) fn one_of(&mut self, set: &SymbolSet) -> Result<Expr, Fault> {
        self.count_ranges(set)?;
        Ok(Expr::one_of(set, self.flags.encoding))
    }

    /// The members of `set` that are characters in this pattern's encoding.
    pub(super) fn named_set(&mut self, set: &SymbolSet) -> Result<Characters, Fault> {
        self.count_ranges(set)?;
        Ok(Characters::Set(set.intersection(&self.flags.encoding.all())))
    }

    fn count_ranges(&mut self, set: &SymbolSet) -> Result<(), Fault> {
        if self.flags.encoding == Encoding::Utf8 {
            self.ranges += set.ranges().len();
        }
        Ok(RANGES.check(self.ranges)?)
    }

    /// Remembers the pattern's first slip, if `text` holds one.
    pub(super) fn look_for_slip(&mut self, text: &[u8], kind: fn(char) -> Slip) {
        if self.flags.encoding == Encoding::Bytes && self.slip.is_none() {
            self.slip = slip::first_wide_character(text).map(kind);
        }
    }

    /// Skips what may stand even between an item and its quantifier.
    pub(super) fn skip_ignored(&mut self) -> Result<(), Fault> {
        let cursor = &mut self.cursor;
        loop {
            if self.flags.extended {
                cursor.take_characters(is_pattern_white_space);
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

    /// Reads the settings that may open a pattern.
    fn start_options(&mut self) -> Result<(), Fault> {
        /// These tune PCRE2's matcher or restate a default.
        const HARMLESS: [&str; 6] = [
            "(*LF)",
            "(*BSR_UNICODE)",
            "(*NO_AUTO_POSSESS)",
            "(*NO_DOTSTAR_ANCHOR)",
            "(*NO_JIT)",
            "(*NO_START_OPT)",
        ];
        let (cursor, flags) = (&mut self.cursor, &mut self.flags);
        loop {
            if cursor.eat("(*UTF)") || cursor.eat("(*UTF8)") {
                flags.encoding = Encoding::Utf8;
            } else if cursor.eat("(*UCP)") {
                flags.ucp = true;
            } else if cursor.eat("(*CASELESS_RESTRICT)") {
                flags.caseless_restrict = true;
            } else if !HARMLESS.iter().any(|option| cursor.eat(option)) {
                return if flags.encoding == Encoding::Utf8 {
                    cursor.decode_utf8()
                } else {
                    Ok(())
                };
            }
        }
    }
}

/// Whether the flag `x` skips it.
fn is_pattern_white_space(character: char) -> bool {
    matches!(
        character,
        '\t'..='\r' | ' ' | '\u{85}' | '\u{200e}' | '\u{200f}' | '\u{2028}' | '\u{2029}'
    )
}
