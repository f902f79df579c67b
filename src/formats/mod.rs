//! Reading and writing automata.
//!
//! `load` and `save` choose a format. Each format has a module of its own, built on `text`
//! (encodings, words, positions) and `parts` (from names to an automaton).

mod anml;
mod ba;
mod detect;
mod dot;
mod format;
mod limits;
mod load;
mod mata;
mod options;
mod parts;
#[cfg(test)]
mod round_trips;
mod save;
mod sra;
mod srab;
mod text;
mod timbuk;

pub use format::Format;
pub(crate) use limits::FILE_BYTES;
pub(crate) use load::read_limited;
pub use options::LoadOptions;
pub(crate) use save::write_file;
