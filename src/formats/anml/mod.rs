//! ANML, the XML of the Automata Processor: networks of state-transition elements.

mod elements;
mod network;
mod read;
mod symbols;
mod write;

pub(super) use read::{latin1_text, read};
pub(super) use write::{element_count, empty_matches, write};
