//! Checks the plan of a circuit, one form after the other.
//!
//! The planner only proposes. `with_runs` and `with_calls` check each proposal against the network
//! and then make the rewrite themselves, and `check_words` expands the planned gates back to the
//! network's edges.

mod calls;
mod class;
mod network;
mod overlap;
mod runs;
#[cfg(test)]
mod tests;
mod words;

pub(crate) use calls::{Call, Trigger, may_interrupt, suits_context, suits_loop, with_calls};
pub(crate) use class::{Beat, Class};
pub(crate) use network::{ALWAYS, Bound, Input, Network, Node, Repeat};
pub(crate) use runs::{Run, RunShape, with_runs};
pub(crate) use words::{Gate, Signal, Tap, Words, check_words};
