//! A hot folder: whatever is put in one folder is turned into results in another.
//!
//! Implement [`Job`], open a [`HotFolder`] and run it. Each input gets a draft, then a full result,
//! then improvements while there is nothing else to do. An [`Inspector`] tells from any process how
//! far the results are.
//!
//! ```text
//! watcher ──▶ coordinator ◀──▶ workers
//!                  ▲
//!                  └─────────▶ writer
//! ```
//!
//! The threads share nothing but bounded channels. These invariants hold:
//!
//! - File system events are hints. What an input holds is decided by its content hash.
//! - The coordinator decides everything and never blocks on another thread.
//! - Only the writer changes results, in the order that it is told. It saves an input's state
//!   first, with a copy of the results, so a publication that is cut short can be completed.
//! - A cancelled step leaves no trace, and is done again if it is still wanted.

mod digest;
mod error;
mod folder;
mod inputs;
mod inspector;
mod job;
mod run;
mod settings;
mod status;
mod store;
mod text;

pub use digest::Digest;
pub use error::Error;
pub use folder::HotFolder;
pub use inspector::Inspector;
pub use job::{Files, Job, Plan, Product, Step, Task};
pub use run::serve_probation;
pub use settings::Settings;
pub use status::{Counters, InputStatus, Notice, Snapshot, State};
pub use text::printable;
