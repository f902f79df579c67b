//! `.srab`: a single-register automaton in compact binary form.
//!
//! `envelope` holds the bytes together, `layout` says what is stored, and `pack` and `unpack`
//! convert between that and the automaton in memory.

mod envelope;
mod layout;
mod pack;
mod unpack;

pub(super) use envelope::has_magic;

use crate::LimitError;
use crate::automata::Sra;
use crate::formats::text::Parsed;

pub(super) fn read(bytes: &[u8]) -> Parsed<Sra> {
    unpack::unpack(&envelope::open(bytes)?)
}

pub(super) fn write(sra: &Sra) -> Result<Vec<u8>, LimitError> {
    envelope::seal(&pack::pack(sra))
}
