//! The files and folders that editors, copying tools and file servers leave about.

use std::ffi::OsStr;
use std::path::Path;

/// Hidden files cover Vim's swap files, rsync's temporary files, `.git` and a ConfigMap's `..data`.
const PREFIXES: &[&str] = &[".", "~$", "~syncthing~"];

const SUFFIXES: &[&str] = &[
    "~",
    ".bak",
    ".crdownload",
    ".dpkg-new",
    ".dpkg-old",
    ".dpkg-tmp",
    ".filepart",
    ".kate-swp",
    ".orig",
    ".part",
    ".partial",
    ".rej",
    ".rpmnew",
    ".rpmsave",
    ".swp",
    ".swx",
    ".temp",
    ".tmp",
    ":zone.identifier",
    "___jb_old___",
    "___jb_tmp___",
];

const NAMES: &[&str] = &[
    "#recycle",
    "#snapshot",
    "$recycle.bin",
    "@eadir",
    "@recently-snapshot",
    "@recycle",
    "__macosx",
    "desktop.ini",
    "lost+found",
    "system volume information",
    "thumbs.db",
];

/// Whether a file or folder of this name is to be ignored.
pub(super) fn is_clutter(name: &OsStr) -> bool {
    let name = name.to_string_lossy().to_ascii_lowercase();
    let is_emacs_autosave = name.starts_with('#') && name.ends_with('#');
    is_emacs_autosave
        || PREFIXES.iter().any(|prefix| name.starts_with(prefix))
        || SUFFIXES.iter().any(|suffix| name.ends_with(suffix))
        || NAMES.contains(&name.as_str())
}

/// Whether the path is clutter or lies in a folder that is.
pub(super) fn is_hidden(name: &Path) -> bool {
    name.iter().any(is_clutter)
}

/// Vim tries whether it may write to a folder with an empty file that has a name like any other.
pub(super) fn is_probe(path: &Path, size: u64) -> bool {
    size == 0 && path.ends_with("4913")
}
