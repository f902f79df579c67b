//! The watched folder: which files are inputs, and when one has changed and is whole.

mod clutter;
mod content;
mod notifier;
mod tracker;
mod tree;
mod watcher;
mod watches;

pub(crate) use content::{Stamp, hash, read};
pub(crate) use notifier::Hints;
pub(crate) use tree::Tree;
pub(crate) use watcher::{Sighting, Watcher};
