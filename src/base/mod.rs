//! What every layer uses and that knows no automata: errors, limits, budgets, options and threads.

pub(crate) mod bits;
mod blanks;
mod cancel;
mod collections;
mod error;
pub(crate) mod limits;
mod memo;
pub(crate) mod options;
pub(crate) mod parallel;
mod partition;
mod progress;
pub(crate) mod values;

pub(crate) use blanks::{skip_blanks, skip_blanks_in};
pub use cancel::Cancel;
pub(crate) use collections::{IndexSet, reachable, sorted_set};
pub use error::{Error, InputError};
pub use limits::LimitError;
pub(crate) use memo::Memo;
pub(crate) use partition::Partition;
pub(crate) use procfold_solvers::Budget;
pub use progress::Progress;
