//! Timbuk, for automata on words: `x -> q0` makes a state initial, and `a(q0) -> q1` reads `a`.

mod read;
mod tokens;
mod write;

pub(super) use read::read;
pub(super) use write::write;
