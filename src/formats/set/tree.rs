//! The files that an archive would leave on a disk if it were unpacked.
//!
//! Members take effect in the order of the archive. Given `a` (old), `b` as a hard link to `a`, `c`
//! as a symbolic link to `a`, and `a` again (new), `b` holds the old bytes and `c` the new ones.

use std::collections::BTreeMap;

use super::members::{Content, Members, Tally};
use super::paths::{file_name, folder_of, is_hidden, joined, within};
use crate::base::LimitError;

/// Linux follows no longer path and no longer chain of links, so `tar` could not extract more.
/// Without these bounds, a few links could give each member a name of megabytes.
const MOST_PATH_BYTES: usize = 4096;
const MOST_LINKS: usize = 40;

#[derive(Clone)]
pub(super) enum Entry<'a> {
    Content(Content<'a>),
    Folder,
    /// A symbolic link, with its target as it was written.
    Link(String),
}

#[derive(Default)]
pub(super) struct Tree<'a> {
    /// By their names without links in them. Folders that hold something need no entry.
    entries: BTreeMap<String, Entry<'a>>,
    has_links: bool,
}

impl<'a> Tree<'a> {
    /// Replaces an entry of the same name, as unpacking would.
    pub(super) fn add(&mut self, path: &str, entry: Entry<'a>) {
        self.has_links |= matches!(entry, Entry::Link(_));
        match self.place(path) {
            Some(name) if name.is_empty() => {}
            Some(name) => _ = self.entries.insert(name, entry),
            None if matches!(entry, Entry::Folder) => {}
            None => _ = self.entries.insert(path.to_owned(), Entry::Content(Content::Outside)),
        }
    }

    /// Gives `path` what `target` holds at this point of the archive.
    pub(super) fn add_hard_link(&mut self, path: &str, target: &str) {
        let entry = self.place(target).and_then(|name| self.entries.get(&name));
        let entry = entry.filter(|entry| !matches!(entry, Entry::Folder)).cloned();
        self.add(path, entry.unwrap_or(Entry::Content(Content::Outside)));
    }

    /// Where a member called `path` is written. Links on the way to its folder are followed.
    fn place(&self, path: &str) -> Option<String> {
        let name = joined("", path)?;
        if !self.has_links {
            return Some(name);
        }
        Some(within(&self.resolve(folder_of(&name))?, file_name(&name)))
    }

    /// The name that `path` leads to, unless it leaves the archive, runs in a circle or grows
    /// too long.
    fn resolve(&self, path: &str) -> Option<String> {
        const MOST_STEPS: usize = 256;
        let (mut name, mut pending) = (String::new(), vec![path.split('/')]);
        for _ in 0..MOST_STEPS {
            let Some(parts) = pending.last_mut() else { return Some(name) };
            match parts.next() {
                None => _ = pending.pop(),
                Some("" | ".") => {}
                Some("..") if name.is_empty() => return None,
                Some("..") => name.truncate(folder_of(&name).len()),
                Some(part) if name.len() + part.len() > MOST_PATH_BYTES => return None,
                Some(part) => {
                    let next = within(&name, part);
                    match self.entries.get(&next) {
                        Some(Entry::Link(target))
                            if target.starts_with('/') || target.len() > MOST_PATH_BYTES =>
                        {
                            return None;
                        }
                        Some(Entry::Link(target)) => pending.push(target.split('/')),
                        _ => name = next,
                    }
                }
            }
        }
        None
    }

    /// The entries below `folder`, each with the rest of its name.
    fn below(&self, folder: &str) -> impl Iterator<Item = (&str, &str, &Entry<'a>)> + use<'_, 'a> {
        let prefix = within(folder, "");
        self.entries.range(prefix.clone()..).map_while(move |(name, entry)| {
            Some((name.as_str(), name.strip_prefix(&prefix)?, entry))
        })
    }

    /// Every file under every name that leads to it. A link to a folder that the walk is already
    /// in adds nothing new, and is passed over.
    pub(super) fn into_members(self, tally: &mut Tally) -> Result<Members<'a>, LimitError> {
        let mut members = Members::default();
        // Each folder to list, the name that it is listed under, and the way there: every link on
        // it, with the folder that was being listed when that link was met.
        let mut pending = vec![(String::new(), String::new(), Vec::new())];
        while let Some((folder, alias, links)) = pending.pop() {
            for (real_name, rest, entry) in self.below(&folder) {
                let name = within(&alias, rest);
                if !links.is_empty() {
                    tally.count(&name)?;
                }
                let content = match entry {
                    Entry::Folder => continue,
                    Entry::Content(content) => content.clone(),
                    Entry::Link(_) if is_hidden(&name) => Content::Other,
                    Entry::Link(_) if links.len() == MOST_LINKS => Content::Outside,
                    Entry::Link(_) => match self.resolve(real_name) {
                        None => Content::Outside,
                        Some(target) => match self.entries.get(&target) {
                            Some(Entry::Content(content)) => content.clone(),
                            None if self.below(&target).next().is_none() => Content::Outside,
                            _ => {
                                let mut links = links.clone();
                                links.push((folder.clone(), real_name));
                                if !links.iter().any(|(from, to)| is_between(from, &target, to)) {
                                    pending.push((target, name, links));
                                }
                                continue;
                            }
                        },
                    },
                };
                members.files.push((name, content));
            }
        }
        Ok(members)
    }
}

/// Whether a walk from the folder `from` down to the entry `to` is in `folder` at some point.
fn is_between(from: &str, folder: &str, to: &str) -> bool {
    let folder = within(folder, "");
    folder.starts_with(&within(from, "")) && to.starts_with(&folder)
}
