//! The members of a folder.

use std::path::Path;
use std::{fs, io};

use super::members::{Content, Members, is_hidden};
use crate::base::Error;
use crate::formats::limits::SET_MEMBERS;
use crate::formats::text::Fault;

/// Everything below `root`. A link counts only if it leads to a file that is below `root` too.
pub(crate) fn list(root: &Path) -> Result<Members<'static>, Error> {
    let failed = |path: &Path, cause| Error::Io { path: path.to_owned(), cause };
    let too_many = |limit| Fault::from(limit).report(&root.to_string_lossy(), &[]);
    let real_root = root.canonicalize().map_err(|cause| failed(root, cause))?;
    let (mut members, mut pending, mut count) = (Members::default(), vec![root.to_owned()], 0);
    while let Some(folder) = pending.pop() {
        for entry in fs::read_dir(&folder).map_err(|cause| failed(&folder, cause))? {
            let entry = entry.map_err(|cause| failed(&folder, cause))?;
            count += 1;
            SET_MEMBERS.check(count).map_err(too_many)?;
            let path = entry.path();
            match content(&entry, &real_root).map_err(|cause| failed(&path, cause))? {
                None => pending.push(path),
                Some(content) => {
                    let name = path.strip_prefix(root).unwrap_or(&path).as_os_str();
                    members.add(name.as_encoded_bytes(), content).map_err(too_many)?;
                }
            }
        }
    }
    Ok(members)
}

/// `None` for a folder to look into.
fn content(entry: &fs::DirEntry, real_root: &Path) -> io::Result<Option<Content<'static>>> {
    let kind = entry.file_type()?;
    Ok(Some(if is_hidden(&entry.file_name().to_string_lossy()) {
        Content::Other
    } else if kind.is_dir() {
        return Ok(None);
    } else if kind.is_symlink() {
        match entry.path().canonicalize().ok().filter(|target| target.starts_with(real_root)) {
            Some(target) if target.is_file() => Content::File(target),
            Some(_) => Content::Other,
            None => Content::Outside,
        }
    } else if kind.is_file() {
        Content::File(entry.path())
    } else {
        Content::Other
    }))
}
