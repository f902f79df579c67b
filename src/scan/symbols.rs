//! Which symbol a byte or a name stands for.

use rustc_hash::FxHashMap;

use crate::automata::{Alphabet, ByteSet, SymbolSet};

pub(super) struct Symbols {
    /// The symbol for each name, or `None` if the symbols are numbers.
    names: Option<FxHashMap<String, u32>>,
    of_byte: [Option<u32>; 256],
    /// Whether the input is UTF-8, so that no byte outside ASCII stands for a symbol by itself.
    pub(super) are_characters: bool,
}

impl Symbols {
    pub(super) fn new(alphabet: &Alphabet) -> Self {
        let names: Option<FxHashMap<_, _>> = match alphabet {
            Alphabet::Named(names) => Some(names.iter().cloned().zip(0..).collect()),
            Alphabet::Numeric | Alphabet::Unicode | Alphabet::Bits(_) => None,
        };
        let are_characters = *alphabet == Alphabet::Unicode;
        let of_byte = std::array::from_fn(|byte| match &names {
            Some(names) => names.get(str::from_utf8(&[byte as u8]).ok()?).copied(),
            None => Some(byte as u32).filter(|_| byte < 0x80 || !are_characters),
        });
        Self { names, of_byte, are_characters }
    }

    pub(super) fn are_named(&self) -> bool {
        self.names.is_some()
    }

    pub(super) fn of_name(&self, name: &str) -> Option<u32> {
        self.names.as_ref().map_or_else(|| name.parse().ok(), |names| names.get(name).copied())
    }

    pub(super) fn of_byte(&self, byte: u8) -> Option<u32> {
        self.of_byte[usize::from(byte)]
    }

    /// The bytes that stand for a symbol of the label.
    pub(super) fn bytes_in(&self, label: &SymbolSet) -> ByteSet {
        ByteSet::matching(|byte| self.of_byte(byte).is_some_and(|symbol| label.contains(symbol)))
    }

    /// The byte that stands for the same symbol as `name`, if there is one.
    pub(super) fn byte_of_name(&self, name: &str) -> Option<u8> {
        match (&self.names, name.as_bytes()) {
            (None, _) => name.parse().ok().filter(|&byte| self.of_byte(byte).is_some()),
            (Some(_), &[byte]) => Some(byte),
            (Some(_), _) => None,
        }
    }
}
