//! `.sra`: a single-register automaton as text. Reading what was written gives an equal automaton.

mod labels;
mod read;
mod write;

pub(super) use read::read;
pub(super) use write::write;

pub(super) const HEADER: &str = "@SRA";
const VERSION: u32 = 1;
