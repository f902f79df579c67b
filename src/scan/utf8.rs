//! Decodes the input of an automaton whose symbols are Unicode characters.

use smallvec::SmallVec;

/// The first bytes of a character whose last has not come yet. A feed may end anywhere.
#[derive(Clone, Default)]
pub(super) struct Decoder(SmallVec<[u8; 4]>);

/// What the bytes so far have turned out to be.
pub(super) enum Decoded {
    Character(char),
    Incomplete,
    Invalid,
}

impl Decoder {
    pub(super) fn push(&mut self, byte: u8) -> Decoded {
        self.0.push(byte);
        let decoded = match str::from_utf8(&self.0) {
            Ok(text) => text.chars().next().map_or(Decoded::Invalid, Decoded::Character),
            Err(error) if error.error_len().is_none() => return Decoded::Incomplete,
            Err(_) => Decoded::Invalid,
        };
        self.0.clear();
        decoded
    }

    /// Forgets a character that has been begun, and tells whether there was one.
    pub(super) fn abandon(&mut self) -> bool {
        !std::mem::take(&mut self.0).is_empty()
    }
}
