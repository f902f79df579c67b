//! What every layer uses and that knows no automata: errors, limits, cancellation and threads.

mod cancel;
mod error;
pub(crate) mod limits;
pub(crate) mod parallel;
mod partition;

pub use cancel::Cancel;
pub use error::{Error, InputError};
pub use limits::LimitError;
pub(crate) use partition::Partition;
