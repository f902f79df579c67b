//! Mata's `.mata` format and its forerunner, VATA's `.vtf`.

mod bdd;
mod bits;
mod formula;
mod header;
mod intervals;
mod keys;
mod read;
mod state_set;
mod write;

pub(super) use header::is_section;
pub(super) use read::read;
pub(super) use write::{write, write_vtf};
