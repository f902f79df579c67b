//! The capturing groups of a pattern, as one pass of the parser finds them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::GroupId;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Reference<'a> {
    Number(GroupId),
    Name(&'a [u8]),
}

#[derive(Default)]
pub(super) struct Groups<'a> {
    /// The number of the group that was opened last.
    pub(super) last: GroupId,
    pub(super) referenced: FxHashSet<Reference<'a>>,
    /// `None` for a name that several groups have.
    pub(super) names: FxHashMap<&'a [u8], Option<GroupId>>,
    /// Groups in the branches of `(?|...)` share a number, and must then share their name.
    pub(super) name_of: FxHashMap<GroupId, &'a [u8]>,
}

impl Groups<'_> {
    /// Adds the number of each group that is referenced by name.
    pub(super) fn finished(mut self) -> Self {
        for (name, group) in &self.names {
            if self.referenced.contains(&Reference::Name(name)) {
                self.referenced.extend(group.map(Reference::Number));
            }
        }
        self
    }
}
