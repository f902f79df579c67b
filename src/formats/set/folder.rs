//! The members of a folder.

use std::path::Path;

use walkdir::WalkDir;

use super::members::{Content, Members, Tally};
use super::paths::{is_hidden, spelled};
use crate::base::Error;
use crate::formats::text::Fault;

/// Everything below `root`. A link counts only if it leads to a file or folder that is below `root`
/// too. A link to a folder that the walk is already in adds nothing new, and is passed over.
pub(super) fn list<'a>(root: &Path, tally: &mut Tally) -> Result<Members<'a>, Error> {
    let failed = |path: &Path, cause| Error::Io { path: path.to_owned(), cause };
    let too_many = |limit| Fault::from(limit).report(&root.to_string_lossy(), &[]);
    let real_root = root.canonicalize().map_err(|cause| failed(root, cause))?;
    let stays = |path: &Path| path.canonicalize().is_ok_and(|to| to.starts_with(&real_root));
    let mut members = Members::default();
    let mut walk = WalkDir::new(root).follow_links(true).min_depth(1).into_iter();
    while let Some(found) = walk.next() {
        let path = found.as_ref().map_or_else(|it| it.path().unwrap_or(root), |it| it.path());
        let path = path.to_owned();
        let name = spelled(path.strip_prefix(root).unwrap_or(&path).as_os_str().as_encoded_bytes());
        tally.count(&name).map_err(too_many)?;
        let is_folder = found.as_ref().is_ok_and(|entry| entry.file_type().is_dir());
        let is_file = found.as_ref().is_ok_and(|entry| entry.file_type().is_file());
        let content = match found {
            _ if path.is_symlink() && is_hidden(&name) => Content::Other,
            _ if path.is_symlink() && !stays(&path) => Content::Outside,
            _ if is_file => Content::file(path),
            _ if is_hidden(&name) => Content::Other,
            _ if is_folder => continue,
            Ok(_) => Content::Other,
            Err(error) => match error.into_io_error() {
                Some(cause) => return Err(failed(&path, cause)),
                None => continue,
            },
        };
        if is_folder {
            walk.skip_current_dir();
        }
        members.files.push((name, content));
    }
    Ok(members)
}
