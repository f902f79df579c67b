//! The hot folder on the real file system, with a job that costs nothing.

mod arrivals;
mod bench;
mod bundles;
mod failures;
mod fake;
mod hooks;
mod keeping;
mod moves;
mod restarts;
mod scheduling;
