//! Group numbers and names. A reference may point forward, so a pattern that has any is parsed
//! twice: the first pass finds the groups, and the second resolves the references.

use super::GroupId;
use super::groups::{Groups, Reference};
use super::parser::Parser;
use crate::rules::fault::Fault;

impl<'a> Parser<'a> {
    /// Numbers a new group, and gives the number if something refers to it.
    pub(super) fn open_group(&mut self, name: Option<&'a [u8]>) -> Result<Option<GroupId>, Fault> {
        self.groups.last += 1;
        let group = self.groups.last;
        if let Some(name) = name {
            if *self.groups.name_of.entry(group).or_insert(name) != name {
                return Err(self.cursor.invalid("two names for one group number"));
            }
            let named = self.groups.names.entry(name).or_insert(Some(group));
            if *named != Some(group) {
                *named = None;
                if !self.flags.duplicate_names {
                    return Err(self.cursor.invalid("two groups have the same name"));
                }
            }
        }
        let is_referenced = |all: &Groups<'_>| all.referenced.contains(&Reference::Number(group));
        Ok(self.first_pass.as_ref().is_some_and(is_referenced).then_some(group))
    }

    /// The group that is meant, or in the first pass any number.
    pub(super) fn resolve(&mut self, reference: Reference<'a>) -> Result<GroupId, Fault> {
        self.groups.referenced.insert(reference);
        let Some(all) = &self.first_pass else { return Ok(0) };
        let group = match reference {
            Reference::Number(group) => (group <= all.last).then_some(Some(group)),
            Reference::Name(name) => all.names.get(name).copied(),
        };
        group
            .ok_or(self.cursor.invalid("a reference to a group that does not exist"))?
            .ok_or(Fault::Inexact("a reference to a name that several groups have"))
    }

    /// Reads a group's name, its number, or its distance from here such as `-1`.
    pub(super) fn reference(&mut self) -> Result<Reference<'a>, Fault> {
        let (back, forward) = (self.cursor.peek() == Some(b'-'), self.cursor.peek() == Some(b'+'));
        self.cursor.take(usize::from(back || forward));
        let last = self.groups.last;
        let group = match self.cursor.number() {
            None if !back && !forward => return self.cursor.name().map(Reference::Name),
            Some(distance @ 1..) if back => last.checked_sub(distance).map(|before| before + 1),
            Some(distance @ 1..) if forward => last.checked_add(distance),
            number => number.filter(|_| !back && !forward),
        };
        group.map(Reference::Number).ok_or(self.cursor.invalid("a bad relative group number"))
    }

    /// Reads a group's name and the text that closes it.
    pub(super) fn name_until(&mut self, close: &str) -> Result<&'a [u8], Fault> {
        let name = self.cursor.name()?;
        self.cursor.expect(close, "an unclosed group name")?;
        Ok(name)
    }
}
