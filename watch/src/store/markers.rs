//! Empty files that tell which inputs are being worked on, and outlive a process that dies.

use std::collections::HashSet;
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use super::layout::{Layout, entries, key};

/// Marks an input for as long as it lives.
pub(crate) struct Marker(PathBuf);

impl Marker {
    /// A full disk is no reason not to work, so a marker that cannot be written is done without.
    pub(crate) fn new(layout: &Layout, name: &Path, run: u64) -> Self {
        let path = layout.markers().join(format!("{}.{run}", key(name)));
        let _ = File::create_new(&path);
        Self(path)
    }
}

impl Drop for Marker {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.0);
    }
}

/// The keys of the inputs that are marked.
pub(crate) fn marked(layout: &Layout) -> HashSet<String> {
    entries(&layout.markers())
        .filter_map(|path| Some(path.file_stem()?.to_str()?.to_owned()))
        .collect()
}
