//! Mata's `.mata` format and its forerunner, VATA's `.vtf`.

mod bits;
mod formula;
mod header;
mod intervals;
mod keys;
mod read;
mod state_set;
mod vectors;
mod write;

pub(super) use header::is_section;
pub(super) use read::read;
pub(super) use write::{write, write_vtf};
