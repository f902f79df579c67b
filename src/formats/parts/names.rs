//! Numbers distinct names in the order in which they first appear.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

#[derive(Clone, Default)]
pub(crate) struct Names<'a> {
    positions: FxHashMap<Cow<'a, str>, usize>,
    list: Vec<Cow<'a, str>>,
}

impl<'a> Names<'a> {
    #[inline]
    pub(crate) fn add(&mut self, name: Cow<'a, str>) -> usize {
        self.position(&name).unwrap_or_else(|| {
            self.positions.insert(name.clone(), self.list.len());
            self.list.push(name);
            self.list.len() - 1
        })
    }

    #[inline]
    pub(crate) fn position(&self, name: &str) -> Option<usize> {
        self.positions.get(name).copied()
    }

    pub(crate) fn list(&self) -> &[Cow<'a, str>] {
        &self.list
    }

    pub(crate) fn into_strings(self) -> Vec<String> {
        self.list.into_iter().map(Cow::into_owned).collect()
    }

    /// The same names, shortest first and then by their bytes, so `a2` comes before `a10`.
    pub(crate) fn sorted(mut self) -> Self {
        self.list.sort_unstable_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
        self.list.into_iter().collect()
    }
}

impl<'a> FromIterator<Cow<'a, str>> for Names<'a> {
    fn from_iter<I: IntoIterator<Item = Cow<'a, str>>>(names: I) -> Self {
        let mut distinct = Self::default();
        for name in names {
            distinct.add(name);
        }
        distinct
    }
}
