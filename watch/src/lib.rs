//! A hot folder: whatever is put in one folder is turned into results in another.
//!
//! Implement [`Job`], open a [`HotFolder`] and run it. Each input gets a draft, then a full result,
//! then improvements while there is nothing else to do. An [`Inspector`] tells from any process how
//! far the results are.
//!
//! ```text
//! watcher ──▶ coordinator ◀──▶ workers
//!              ▲       ▲
//!     hooks ◀──┘       └─────▶ writer
//! ```
//!
//! The threads talk through channels, and share only the catalogue of reusable results. These
//! invariants hold:
//!
//! - File system events are hints. What an input holds is decided by its content hash.
//! - The coordinator decides everything and never blocks on another thread.
//! - Only the writer changes results, in the order that it is told. It saves an input's state
//!   first, with a copy of the results, so a publication that is cut short can be completed.
//! - While the hook runs for an input, the writer gets no order for it.
//! - A cancelled step leaves only its journal, and is done again if it is still wanted.

mod digest;
mod error;
mod folder;
mod inputs;
mod inspector;
mod job;
mod plan;
mod run;
mod settings;
mod status;
mod store;
mod task;
mod text;

pub use digest::Digest;
pub use error::Error;
pub use folder::HotFolder;
pub use inputs::{Content, Member};
pub use inspector::Inspector;
pub use job::Job;
pub use plan::{Extras, Files, Plan, Product, Rounds, Step};
pub use run::serve_probation;
pub use settings::{Hook, Settings};
pub use status::{Counters, InputStatus, Notice, Snapshot, State};
pub use store::Journal;
pub use task::Task;
pub use text::printable;
