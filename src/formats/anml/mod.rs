//! ANML, the XML of the Automata Processor: networks of state-transition elements.

mod network;
mod read;
mod symbols;

pub(super) use read::read;
