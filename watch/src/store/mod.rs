//! The output folder: results, and the state that lets a restart resume.

mod disk;
mod frame;
mod layout;
mod markers;
mod owner;
mod publish;
mod record;
mod writer;

pub(crate) use frame::{path_bytes, read_frame, write_frame};
pub(crate) use layout::{ERROR_SUFFIX, Layout, STATE_FOLDER, key};
pub(crate) use markers::{Marker, marked};
pub(crate) use owner::{Manifest, Owner, is_owned};
pub(crate) use record::{Record, Saved, Version};
pub(crate) use writer::{Order, Outcome, Refusal, Writer};
