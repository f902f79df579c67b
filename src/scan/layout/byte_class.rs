//! A label as the bytes that it holds.

use smallvec::SmallVec;

/// Set in a byte to compare it without regard to case. That also confuses some other bytes.
pub(in crate::scan) const CASE_BIT: u8 = 0x20;

/// The bytes whose high nibble is in one set and whose low nibble is in another.
#[derive(Clone, Copy)]
pub(in crate::scan) struct Term {
    pub(in crate::scan) high: u16,
    pub(in crate::scan) low: u16,
}

pub(in crate::scan) struct ByteClass {
    /// For each high nibble, the low ones.
    rows: [u16; 16],
    /// The class is their union, or if `is_negated` the complement of that.
    pub(in crate::scan) terms: SmallVec<[Term; 4]>,
    pub(in crate::scan) is_negated: bool,
    pub(in crate::scan) len: u16,
    /// Its *keys*: its bytes with [`CASE_BIT`] set, each once.
    pub(super) keys: SmallVec<[u8; 16]>,
}

impl ByteClass {
    pub(super) fn new(holds: impl Fn(u8) -> bool) -> Self {
        let bytes: Vec<u8> = (0..=u8::MAX).filter(|&byte| holds(byte)).collect();
        let mut rows = [0u16; 16];
        bytes.iter().for_each(|&byte| rows[usize::from(byte >> 4)] |= 1 << (byte & 15));
        let is_negated = bytes.len() > 128;
        let mut terms = SmallVec::<[Term; 4]>::new();
        for (high, row) in rows.into_iter().enumerate() {
            let low = if is_negated { !row } else { row };
            match terms.iter_mut().find(|term| term.low == low) {
                Some(term) => term.high |= 1 << high,
                None => terms.extend((low != 0).then_some(Term { high: 1 << high, low })),
            }
        }
        let keys = (0..=u8::MAX).filter(|key| key & CASE_BIT != 0);
        let keys = keys.filter(|&key| holds(key) || holds(key ^ CASE_BIT)).collect();
        Self { rows, terms, is_negated, len: bytes.len() as u16, keys }
    }

    #[inline]
    pub(in crate::scan) fn contains(&self, byte: u8) -> bool {
        self.rows[usize::from(byte >> 4)] >> (byte & 15) & 1 != 0
    }

    /// Its key, if it has only one.
    pub(super) fn key(&self) -> Option<u8> {
        if let [key] = self.keys[..] { Some(key) } else { None }
    }

    /// The values that the low and the high nibble of its bytes take, as a bit for each.
    pub(super) fn nibbles(&self) -> [u16; 2] {
        let highs = self.rows.iter().rev().fold(0, |bits, &row| bits << 1 | u16::from(row != 0));
        [self.rows.iter().fold(0, |bits, row| bits | row), highs]
    }

    pub(in crate::scan) fn is_any(&self) -> bool {
        self.len == 256
    }
}
