//! Numbers distinct names in the order in which they first appear.

use std::borrow::Cow;

use crate::base::IndexSet;

pub(crate) type Names<'a> = IndexSet<Cow<'a, str>>;

pub(crate) fn into_strings(names: Names) -> Vec<String> {
    names.into_iter().map(Cow::into_owned).collect()
}

/// The same names, shortest first and then by their bytes, so `a2` comes before `a10`.
pub(crate) fn shortest_first(mut names: Names) -> Names {
    names.sort_unstable_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
    names
}
