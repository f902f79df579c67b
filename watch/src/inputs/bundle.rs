//! A folder that is one input.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::clutter::{is_hidden, is_probe};
use super::content::{Content, Member, Stamp, read_file};
use crate::error::is_absence;
use crate::text::printable;

/// Bounds the cost of a look, which every change in the folder calls for.
const MOST_MEMBERS: usize = 10_000;

/// The files of a bundle at one moment.
pub(super) struct Bundle {
    folder: PathBuf,
    /// Paths below the folder, in order. A link that is not followed has no stamp.
    members: Vec<(PathBuf, Option<Stamp>)>,
    /// Why something was passed over.
    pub(super) problems: Vec<String>,
    pub(super) has_links: bool,
}

impl Bundle {
    /// Lists the files and subfolders that `counts`. No link that leaves the folder is followed. A
    /// link to a folder that the walk is already in adds nothing new, and is passed over.
    pub(super) fn list(folder: &Path, counts: impl Fn(&Path, bool) -> bool) -> io::Result<Self> {
        let top = fs::canonicalize(folder)?;
        let (members, problems) = Default::default();
        let mut bundle = Self { folder: folder.to_owned(), members, problems, has_links: false };
        let walk = WalkDir::new(folder).follow_links(true).min_depth(1).sort_by_file_name();
        let (mut walk, mut folders) = (walk.into_iter(), 0);
        while let Some(found) = walk.next() {
            let (path, is_folder) = match &found {
                Ok(entry) => (entry.path(), entry.file_type().is_dir()),
                Err(error) => (error.path().unwrap_or(folder), false),
            };
            let name = path.strip_prefix(folder).unwrap_or(path);
            let is_wanted =
                !is_hidden(name) && (path == folder || counts(name, is_folder || path.is_dir()));
            let is_link = is_wanted && path != folder && path.is_symlink();
            let stays = || fs::canonicalize(path).is_ok_and(|to| to.starts_with(&top));
            let is_followed = is_wanted && (!is_link || stays());
            bundle.has_links |= is_link;
            match &found {
                _ if is_link && !is_followed => bundle.members.push((name.to_owned(), None)),
                _ if is_folder || !is_wanted => {}
                Ok(_) => bundle.add_file(name, path),
                Err(error) => {
                    if let Some(cause) = error.io_error().filter(|cause| !is_absence(cause)) {
                        return Err(about(folder, path, cause));
                    }
                }
            }
            if is_folder && !is_followed {
                walk.skip_current_dir();
            }
            // Links can give a few folders very many names, so folders count too.
            folders += usize::from(is_folder && is_followed);
            if bundle.members.len().max(folders) > MOST_MEMBERS {
                return Err(io::Error::other(format!(
                    "more than the limit of {MOST_MEMBERS} files"
                )));
            }
        }
        Ok(bundle)
    }

    fn add_file(&mut self, name: &Path, path: &Path) {
        match Stamp::of(path) {
            Some(stamp) => self.members.push((name.to_owned(), Some(stamp))),
            None if is_probe(path, 0) || !path.exists() => {}
            None => self.problems.push(format!("{}: not a regular file", printable(path))),
        }
    }

    pub(super) fn stamp(&self) -> Stamp {
        Stamp::of_all(&self.folder, &self.members)
    }

    /// A file that cannot be read, or that is past `limit` on its own, is a member with an error.
    pub(super) fn read(self, limit: u64) -> io::Result<Content> {
        let sizes = self.members.iter().filter_map(|(_, stamp)| Some(stamp.as_ref()?.size));
        if sizes.filter(|&size| size <= limit).fold(0, u64::saturating_add) > limit {
            return Err(io::Error::other(format!("more than the limit of {limit} bytes")));
        }
        let read = |(name, stamp): (PathBuf, Option<Stamp>)| {
            let path = self.folder.join(&name);
            match stamp.map(|_| read_file(&path, limit)).transpose() {
                Ok(bytes) => Ok(Member { name, bytes, error: None }),
                // The file went after it was listed, so the bundle is still changing.
                Err(cause) if is_absence(&cause) => Err(about(&self.folder, &path, &cause)),
                Err(cause) => Ok(Member { name, bytes: None, error: Some(cause.to_string()) }),
            }
        };
        self.members.into_iter().map(read).collect::<Result<_, _>>().map(Content::Bundle)
    }
}

fn about(folder: &Path, path: &Path, cause: &io::Error) -> io::Error {
    match printable(path.strip_prefix(folder).unwrap_or(path)) {
        member if member.is_empty() => io::Error::other(cause.to_string()),
        member => io::Error::other(format!("{member}: {cause}")),
    }
}
