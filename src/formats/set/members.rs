//! The files of a folder or archive, by name.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::PathBuf;

use crate::base::LimitError;
use crate::formats::limits::SET_MEMBERS;

/// What stands behind a name.
pub(super) enum Content<'a> {
    Bytes(Cow<'a, [u8]>),
    /// A file of a folder, which is read only if it is needed.
    File(PathBuf),
    /// A link in an archive, and the name that it leads to.
    Link(String),
    /// A link or path that leaves the set.
    Outside,
    /// A device, a hidden folder or the like.
    Other,
}

/// Names are relative to the set, with `/` between folders.
#[derive(Default)]
pub(crate) struct Members<'a>(BTreeMap<String, Content<'a>>);

impl<'a> Members<'a> {
    /// Replaces a member of the same name, as unpacking would.
    pub(super) fn add(&mut self, path: &[u8], content: Content<'a>) -> Result<(), LimitError> {
        let path = spelled(path);
        match joined("", &path) {
            Some(name) => self.0.insert(name, content),
            None => self.0.insert(path, Content::Outside),
        };
        SET_MEMBERS.check(self.0.len())
    }

    /// In the order of their bytes.
    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    /// The set's own copy of `name`, if it has such a member.
    pub(super) fn find(&self, name: &str) -> Option<&str> {
        self.0.get_key_value(name).map(|(name, _)| name.as_str())
    }

    /// What `name` stands for, behind any links.
    pub(super) fn content(&self, name: &str) -> &Content<'a> {
        const MOST_LINKS: usize = 40;
        let mut content = self.0.get(name);
        for _ in 0..MOST_LINKS {
            match content {
                Some(Content::Link(target)) => content = self.0.get(target),
                Some(content) => return content,
                None => break,
            }
        }
        &Content::Outside
    }
}

/// A path as text. Bytes that are not UTF-8 are escaped, so two paths stay apart.
pub(super) fn spelled(path: &[u8]) -> String {
    let part = |it: std::str::Utf8Chunk| format!("{}{}", it.valid(), it.invalid().escape_ascii());
    path.utf8_chunks().map(part).collect()
}

/// The folder that the member `name` is in.
pub(super) fn folder_of(name: &str) -> &str {
    name.rsplit_once('/').map_or("", |(folder, _)| folder)
}

/// The name that `path` has when seen from `folder`, unless it leaves the set.
pub(super) fn joined(folder: &str, path: &str) -> Option<String> {
    if path.starts_with('/') {
        return None;
    }
    let mut parts = Vec::new();
    for part in folder.split('/').chain(path.split('/')) {
        match part {
            "" | "." => {}
            ".." => _ = parts.pop()?,
            _ => parts.push(part),
        }
    }
    Some(parts.join("/"))
}

/// Editors, version control and macOS leave their own files under such names.
pub(super) fn is_hidden(name: &str) -> bool {
    name.split('/').any(|part| part.starts_with('.') && !matches!(part, "." | ".."))
}
