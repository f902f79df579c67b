//! The flags that several commands share. None has a default here, so that the daemon can lay
//! those that were given over its configuration file.

mod load;
mod reduce;
mod values;

pub(super) use load::LoadFlags;
pub(super) use reduce::ReduceFlags;
pub(super) use values::{duration, effort, output_format};
