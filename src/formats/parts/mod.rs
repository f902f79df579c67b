//! Between the names in a file and the numbers in an automaton.

mod draft;
mod epsilon;
mod listing;
mod names;
mod states;
mod symbols;

pub(super) use draft::Draft;
pub(super) use listing::{Spelling, StateName, accepting, class_text, used_symbols};
pub(super) use names::{Names, into_strings, shortest_first};
pub(super) use states::States;
pub(super) use symbols::{Meaning, Symbols};
