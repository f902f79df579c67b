//! The output folder: results, and the state that lets a restart resume.

mod catalogue;
mod disk;
mod frame;
mod journal;
mod layout;
mod markers;
mod owner;
mod publish;
mod record;
mod refusals;
mod saved;
mod v1;
mod v2;
mod writer;

pub(crate) use catalogue::Catalogue;
pub(crate) use frame::{path_bytes, read_frame, write_frame};
pub use journal::Journal;
pub(crate) use layout::{ERROR_SUFFIX, Layout, STATE_FOLDER, key};
pub(crate) use markers::{Marker, marked};
pub(crate) use owner::{Manifest, Owner, is_owned};
pub(crate) use record::{HookState, Record, Version};
pub(crate) use refusals::{Refusals, obstacle};
pub(crate) use saved::Saved;
pub(crate) use writer::{Order, Outcome, Refusal, Writer};
