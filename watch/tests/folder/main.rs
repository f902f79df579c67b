//! The hot folder on the real file system, with a job that costs nothing.

mod arrivals;
mod bench;
mod failures;
mod fake;
mod moves;
mod restarts;
mod scheduling;
