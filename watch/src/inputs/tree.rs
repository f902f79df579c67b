//! Finding the inputs in the watched folder.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use walkdir::{DirEntry, WalkDir};

use super::clutter::is_clutter;
use crate::store::STATE_FOLDER;
use crate::{Job, printable};

/// The watched folder and the rules for what counts in it.
pub(crate) struct Tree<J> {
    pub(crate) root: PathBuf,
    /// The output folder, with no symbolic links in its path.
    pub(crate) out: PathBuf,
    pub(crate) job: Arc<J>,
}

/// What a scan found.
#[derive(Default)]
pub(crate) struct Listing {
    pub(crate) names: BTreeSet<PathBuf>,
    /// What lies behind a symbolic link changes without an event.
    pub(super) has_links: bool,
    /// Why something was passed over.
    pub(crate) problems: BTreeSet<String>,
}

impl<J: Job> Tree<J> {
    /// Whether a file of this name would be an input.
    pub(crate) fn admits(&self, name: &Path) -> bool {
        let mut folders = name.ancestors().skip(1).filter(|folder| !folder.as_os_str().is_empty());
        !is_hidden(name)
            && self.job.plan(name).is_some()
            && !folders.any(|folder| self.is_output(&self.root.join(folder)))
    }

    pub(crate) fn scan(&self) -> Listing {
        let mut listing = Listing::default();
        let walk = WalkDir::new(&self.root).follow_links(true).min_depth(1).into_iter();
        for entry in walk.filter_entry(|entry| self.enters(entry)) {
            match entry {
                Ok(entry) => self.list(&entry, &mut listing),
                Err(error) => self.complain(&error, &mut listing),
            }
        }
        listing
    }

    fn list(&self, entry: &DirEntry, listing: &mut Listing) {
        listing.has_links |= entry.path_is_symlink();
        let Ok(name) = entry.path().strip_prefix(&self.root) else { return };
        if entry.file_type().is_dir() || self.job.plan(name).is_none() {
            return;
        }
        if entry.file_type().is_file() {
            listing.names.insert(name.to_owned());
        } else {
            listing.problems.insert(format!("{}: not a regular file", printable(entry.path())));
        }
    }

    fn complain(&self, error: &walkdir::Error, listing: &mut Listing) {
        let path = error.path().unwrap_or(&self.root);
        if path.strip_prefix(&self.root).is_ok_and(is_hidden) {
            return;
        }
        let is_link = path.is_symlink();
        listing.has_links |= is_link;
        let cause = match error.io_error() {
            Some(cause) if cause.kind() == std::io::ErrorKind::NotFound && !is_link => return,
            Some(cause) => cause.to_string(),
            None => "a loop of symbolic links".to_owned(),
        };
        listing.problems.insert(format!("{}: {cause}", printable(path)));
    }

    fn enters(&self, entry: &DirEntry) -> bool {
        if is_clutter(entry.file_name()) {
            return false;
        }
        !entry.file_type().is_dir()
            || !(self.is_output(entry.path())
                || entry.path_is_symlink() && self.leads_astray(entry.path()))
    }

    /// Whether this or any other hot folder writes to `folder`.
    fn is_output(&self, folder: &Path) -> bool {
        folder == self.out || folder.join(STATE_FOLDER).exists()
    }

    /// Whether a link to a folder leads above the root or to results.
    fn leads_astray(&self, link: &Path) -> bool {
        let (Ok(target), Ok(root)) = (fs::canonicalize(link), fs::canonicalize(&self.root)) else {
            return true;
        };
        root.starts_with(&target) || target.starts_with(&self.out) && !root.starts_with(&self.out)
    }
}

/// Whether the path is clutter or lies in a folder that is.
pub(super) fn is_hidden(name: &Path) -> bool {
    name.iter().any(is_clutter)
}
