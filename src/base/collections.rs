//! Small helpers on collections.

use rustc_hash::FxBuildHasher;

/// A set that numbers its items in the order in which they were first inserted.
pub(crate) type IndexSet<T> = indexmap::IndexSet<T, FxBuildHasher>;
