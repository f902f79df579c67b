//! Noticing that an input's files in the output folder have changed.

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};
use std::path::PathBuf;

use super::Stamp;
use crate::store::Layout;

/// For each input, a hash of the stamps that its files had at the last look.
pub(super) struct Results {
    layout: Layout,
    hasher: RandomState,
    stamps: HashMap<PathBuf, u64>,
}

impl Results {
    pub(super) fn new(layout: Layout) -> Self {
        Self { layout, hasher: RandomState::new(), stamps: HashMap::new() }
    }

    /// The inputs whose files have changed since the last call, also by being published.
    pub(super) fn changed<'a>(&mut self, names: impl Iterator<Item = &'a PathBuf>) -> Vec<PathBuf> {
        let stamp = |name: &PathBuf| {
            let stamps = self.layout.possible_files(name).map(|path| Stamp::of(&path));
            (name.clone(), self.hasher.hash_one(stamps.collect::<Vec<_>>()))
        };
        let stamps = names.map(stamp).collect();
        let old = std::mem::replace(&mut self.stamps, stamps);
        let changed = self.stamps.iter().filter(|(name, stamp)| old.get(*name) != Some(stamp));
        changed.map(|(name, _)| name.clone()).collect()
    }
}
