//! `.sra`: a single-register automaton as text. Reading what was written gives an equal automaton.

mod labels;
mod notes;
mod read;
mod write;

pub(super) use read::read;
pub(super) use write::write;

pub(super) const HEADER: &str = "@SRA";
/// Version 2 added the notes on rules and the last line, which shows that the file is whole.
/// Version 3 added `%Filter` and `%Alphabet-utf`. Only a file with one of them is written with it, so
/// that an earlier release refuses what it would misread, and still reads all else.
const VERSION: u32 = 3;
const USUAL_VERSION: u32 = 2;
const END: &str = "%End";
