//! Everything that opens with a parenthesis.

use super::groups::Reference;
use super::parser::{Item, Parser};
use super::{Condition, Expr};
use crate::base::limits::Limit;
use crate::rules::fault::Fault;

/// PCRE2's own bound. It also bounds every recursion over the syntax tree.
const DEPTH: Limit = Limit { what: "nested groups", most: 250 };

/// Each look-around's spellings, whether it looks behind, and whether it is negative.
const LOOK_AROUNDS: [([&str; 3], bool, bool); 4] = [
    (["?=", "*pla:", "*positive_lookahead:"], false, false),
    (["?!", "*nla:", "*negative_lookahead:"], false, true),
    (["?<=", "*plb:", "*positive_lookbehind:"], true, false),
    (["?<!", "*nlb:", "*negative_lookbehind:"], true, true),
];

impl<'a> Parser<'a> {
    /// Reads what follows a `(`.
    pub(super) fn group(&mut self) -> Result<Item, Fault> {
        let node = if let Some((condition, negative)) = self.look_around()? {
            if negative { condition.fails() } else { condition.holds() }
        } else if self.cursor.eat("?>") || self.cursor.eat("*atomic:") {
            Expr::Atomic(Box::new(self.body()?))
        } else if self.cursor.eat("*F)") || self.cursor.eat("*FAIL)") {
            return Ok(Item::Fixed(Expr::FAIL));
        } else if self.cursor.eat("?") {
            return self.extension();
        } else if matches!(self.cursor.rest(), [b'*', b':' | b'A'..=b'Z' | b'a'..=b'z', ..]) {
            return Err(Fault::Inexact("a `(*...)` verb or setting"));
        } else if self.flags.no_auto_capture {
            self.body()?
        } else {
            self.capture(None)?
        };
        Ok(Item::Repeatable(node))
    }

    /// Reads what follows a `(?`.
    fn extension(&mut self) -> Result<Item, Fault> {
        let cursor = &mut self.cursor;
        let node = if cursor.eat("|") {
            Expr::choice(self.closed_branches(true)?)
        } else if cursor.eat("(") {
            self.conditional()?
        } else if cursor.eat("*") || cursor.eat("<*") {
            return Err(Fault::Inexact("a non-atomic look-around"));
        } else if cursor.eat("[") {
            return Err(Fault::Inexact("an extended class, `(?[...])`"));
        } else if cursor.eat("<") || cursor.eat("P<") {
            self.name_until(">").and_then(|name| self.capture(Some(name)))?
        } else if cursor.eat("'") {
            self.name_until("'").and_then(|name| self.capture(Some(name)))?
        } else if cursor.eat("P=") {
            self.name_until(")").and_then(|name| self.back_reference(Reference::Name(name)))?
        } else if cursor.eat("P>") || cursor.eat("&") {
            Expr::Call(self.name_until(")").and_then(|name| self.resolve(Reference::Name(name)))?)
        } else if cursor.eat("R)") {
            Expr::Call(0)
        } else if matches!(cursor.rest(), [b'0'..=b'9', ..] | [b'+' | b'-', b'0'..=b'9', ..]) {
            self.call_until(")")?
        } else if cursor.eat("C") {
            return Err(Fault::Inexact("a callout"));
        } else {
            return self.options();
        };
        Ok(Item::Repeatable(node))
    }

    fn closed_branches(&mut self, renumber: bool) -> Result<Vec<Expr>, Fault> {
        let outer = self.flags;
        self.depth += 1;
        DEPTH.check(self.depth)?;
        let branches = self.branches(renumber)?;
        self.cursor.expect(")", "a missing `)`")?;
        self.depth -= 1;
        self.flags = outer;
        Ok(branches)
    }

    fn body(&mut self) -> Result<Expr, Fault> {
        self.closed_branches(false).map(Expr::choice)
    }

    fn capture(&mut self, name: Option<&'a [u8]>) -> Result<Expr, Fault> {
        Ok(match self.open_group(name)? {
            Some(group) => Expr::Capture(group, Box::new(self.body()?)),
            None => self.body()?,
        })
    }

    /// Reads a look-around if one starts here, and tells whether it is negative.
    fn look_around(&mut self) -> Result<Option<(Condition, bool)>, Fault> {
        for (spellings, behind, negative) in LOOK_AROUNDS {
            if spellings.iter().any(|spelling| self.cursor.eat(spelling)) {
                self.look_arounds += 1;
                let body = self.body()?;
                self.look_arounds -= 1;
                let condition = if body.has_capture() {
                    Condition::Inexact("a reference to a group inside a look-around")
                } else if behind {
                    Condition::behind(body, self.flags.encoding)
                } else {
                    Condition::ahead(body)
                };
                return Ok(Some((condition, negative)));
            }
        }
        Ok(None)
    }

    /// Reads what follows a `(?(`.
    fn conditional(&mut self) -> Result<Expr, Fault> {
        let only_defines = self.cursor.eat("DEFINE)");
        let (condition, negative) = if only_defines {
            (Condition::ahead(Expr::FAIL), false)
        } else if self.cursor.eat("?C") {
            return Err(Fault::Inexact("a callout"));
        } else if let Some(look_around) = self.look_around()? {
            look_around
        } else {
            (self.group_condition()?, false)
        };
        let mut branches = self.closed_branches(false)?.into_iter();
        if only_defines && branches.len() > 1 {
            return Err(self.cursor.invalid("`(?(DEFINE)` with more than one branch"));
        }
        let [yes, no] = [(); 2].map(|()| branches.next().unwrap_or(Expr::EMPTY));
        if branches.next().is_some() {
            return Err(self.cursor.invalid("a conditional with more than two branches"));
        }
        Ok(if negative { condition.then(no, yes) } else { condition.then(yes, no) })
    }

    fn group_condition(&mut self) -> Result<Condition, Fault> {
        let rest = self.cursor.rest();
        if matches!(rest, [b'R', b')' | b'&' | b'0'..=b'9', ..]) || rest.starts_with(b"VERSION") {
            return Err(Fault::Inexact("a condition on recursion or on PCRE2's version"));
        }
        let reference = if self.cursor.eat("<") {
            Reference::Name(self.name_until(">")?)
        } else if self.cursor.eat("'") {
            Reference::Name(self.name_until("'")?)
        } else {
            self.reference()?
        };
        if reference == Reference::Number(0) || !self.cursor.eat(")") {
            return Err(self.cursor.invalid("a malformed condition"));
        }
        self.resolve(reference).map(Condition::Captured)
    }

    /// Reads `i-s)`, which lasts to the end of the enclosing group, or `i-s:...)`.
    fn options(&mut self) -> Result<Item, Fault> {
        let outer = self.flags;
        self.option_letters()?;
        if self.cursor.eat(")") {
            return Ok(Item::Fixed(Expr::EMPTY));
        }
        self.cursor.expect(":", "a missing `)`")?;
        let body = self.body()?;
        self.flags = outer;
        Ok(Item::Repeatable(body))
    }

    fn option_letters(&mut self) -> Result<(), Fault> {
        let (cursor, flags) = (&mut self.cursor, &mut self.flags);
        let reset = cursor.eat("^");
        if reset {
            (flags.caseless, flags.caseless_restrict, flags.no_auto_capture) = Default::default();
            (flags.multiline, flags.dot_all, flags.extended, flags.extended_more) =
                Default::default();
        }
        let (mut on, mut doubled) = (true, false);
        while !matches!(cursor.peek(), None | Some(b')' | b':')) {
            match cursor.next() {
                Some(b'-') if on && !reset => on = false,
                Some(b'i') => flags.caseless = on,
                Some(b'm') => flags.multiline = on,
                Some(b's') => flags.dot_all = on,
                Some(b'n') => flags.no_auto_capture = on,
                Some(b'J') => flags.duplicate_names = on,
                Some(b'U') => flags.ungreedy = on,
                Some(b'x') => {
                    doubled |= cursor.eat("x");
                    (flags.extended, flags.extended_more) = (on, on && doubled);
                }
                Some(b'r') => flags.caseless_restrict = on,
                Some(b'a') => {
                    let kind = ["D", "P", "S", "T", "W"].into_iter().find(|kind| cursor.eat(kind));
                    flags.ascii_only.set(kind, on);
                }
                _ => return Err(cursor.invalid("an unknown option after `(?`")),
            }
        }
        Ok(())
    }
}
