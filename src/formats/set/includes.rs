//! Finds the member of a set that an `include` names.

use std::collections::BTreeMap;

use super::paths::{folder_of, joined};
use crate::formats::compression::Compression;

/// A member that an `include` leads to.
pub(super) struct Target {
    pub(super) name: String,
    /// Whether only the end of an absolute path was found in the set.
    pub(super) is_guessed: bool,
}

/// The files of a set by their names spelled backwards, so that those with one ending are adjacent.
pub(super) struct Index(BTreeMap<Vec<u8>, String>);

impl Index {
    /// `a.rules.gz` also answers to `a.rules`, unless there is such a file.
    pub(super) fn new<'a>(files: impl Iterator<Item = &'a str>) -> Self {
        let mut index = BTreeMap::new();
        for name in files {
            index.insert(key(name), name.to_owned());
            if let Some((stem, extension)) = name.rsplit_once('.')
                && Compression::EXTENSIONS.contains(&extension)
            {
                index.entry(key(stem)).or_insert_with(|| name.to_owned());
            }
        }
        Self(index)
    }

    /// What `path` names in an `include` of `member`.
    pub(super) fn resolve(&self, member: &str, path: &str) -> Option<Target> {
        let found = |name| Target { name, is_guessed: false };
        if path.starts_with('$') {
            // A variable such as `$RULE_PATH` is mostly set outside the set.
            let (_, rest) = path.split_once('/')?;
            self.near(member, rest).or_else(|| self.only_one_ending_in(rest)).map(found)
        } else if path.starts_with('/') {
            self.near(member, path).map(found).or_else(|| self.by_end_of(member, path))
        } else {
            self.near(member, path).map(found)
        }
    }

    /// Snort looks beside the including file and where it was started, which may be any folder
    /// above that file.
    fn near(&self, member: &str, path: &str) -> Option<String> {
        const MOST_FOLDERS: usize = 16;
        let above = |folder: &&'_ str| !folder.is_empty();
        let folders = std::iter::successors(Some(folder_of(member)), |it| Some(folder_of(it)));
        let folders = folders.take_while(above).take(MOST_FOLDERS).chain([""]);
        folders.filter_map(|it| self.0.get(&key(&joined(it, path)?))).next().cloned()
    }

    fn only_one_ending_in(&self, path: &str) -> Option<String> {
        let ending = key(&joined("", path)?);
        let mut found = self.0.range(ending.clone()..).take_while(|it| it.0.starts_with(&ending));
        found.next().filter(|_| found.next().is_none()).map(|(_, name)| name.clone())
    }

    /// A copy of `/etc/snort` holds `/etc/snort/rules/a.rules` as `rules/a.rules`. A file name
    /// alone is too weak a sign, so at least its folder must agree.
    fn by_end_of(&self, member: &str, path: &str) -> Option<Target> {
        const MOST_PARTS: usize = 8;
        let slashes: Vec<_> = path.rmatch_indices('/').take(MOST_PARTS).skip(1).collect();
        let name = slashes.iter().rev().find_map(|&(at, _)| self.near(member, &path[at..]))?;
        Some(Target { name, is_guessed: true })
    }
}

fn key(name: &str) -> Vec<u8> {
    name.bytes().rev().chain([b'/']).collect()
}
