//! The flags that several commands share. A flag that is not given changes nothing, so the daemon
//! can lay them over its configuration file.

mod load;
mod reduce;
mod values;

pub(super) use load::LoadFlags;
pub(super) use reduce::ReduceFlags;
pub(super) use values::{duration, effort, output_format};
