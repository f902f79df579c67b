//! Finds which of a node's paths may start with a byte, without trying each.

use super::byte_class::{ByteClass, CASE_BIT};

/// The paths that one look-up covers.
pub(in crate::scan) const GROUP: usize = 64;
const UNKEYED: u8 = 0;
const ABSENT: u8 = 1;

#[derive(Clone, Copy)]
pub(in crate::scan) enum Branches {
    /// The [key](ByteClass::key) of the first step of each of a few paths.
    Keys([u8; 8]),
    /// The first of its tables, one for each [`GROUP`] of paths.
    Tables(u32),
}

/// For each value of the low and of the high nibble, a bit for each path that allows it.
#[derive(Default)]
pub(in crate::scan) struct BranchTable([[u64; 16]; 2]);

impl Default for Branches {
    fn default() -> Self {
        Self::Keys([ABSENT; 8])
    }
}

impl Branches {
    /// Takes the class of the first step of each path.
    pub(super) fn new(classes: &[&ByteClass], tables: &mut Vec<BranchTable>) -> Self {
        if classes.len() <= 8 && classes.iter().filter(|class| class.key().is_none()).count() <= 2 {
            let key =
                |at| classes.get(at).map_or(ABSENT, |it: &&ByteClass| it.key().unwrap_or(UNKEYED));
            return Self::Keys(std::array::from_fn(key));
        }
        let first = tables.len() as u32;
        for group in classes.chunks(GROUP) {
            let mut table = BranchTable::default();
            for (path, class) in group.iter().enumerate() {
                for (masks, allowed) in table.0.iter_mut().zip(class.nibbles()) {
                    (0..16).for_each(|it| masks[it] |= u64::from(allowed >> it & 1) << path);
                }
            }
            tables.push(table);
        }
        Self::Tables(first)
    }

    /// A bit for each path of a group that may start with `byte`.
    #[inline(always)]
    pub(in crate::scan) fn on(self, byte: u8, group: usize, tables: &[BranchTable]) -> u64 {
        match self {
            Self::Keys(keys) => {
                let found = equal_bytes(keys, byte | CASE_BIT) | equal_bytes(keys, UNKEYED);
                // Gathers the top bits of the eight bytes.
                (found >> 7).wrapping_mul(0x0102_0408_1020_4080) >> 56
            }
            Self::Tables(first) => {
                let [low, high] = &tables[first as usize + group].0;
                low[usize::from(byte & 15)] & high[usize::from(byte >> 4)]
            }
        }
    }
}

/// A word with the top bit set in each of `bytes` that is `byte`.
#[inline(always)]
fn equal_bytes(bytes: [u8; 8], byte: u8) -> u64 {
    const LOW_BITS: u64 = u64::from_le_bytes([0x7f; 8]);
    let differences = u64::from_le_bytes(bytes) ^ u64::from_le_bytes([byte; 8]);
    !(((differences & LOW_BITS) + LOW_BITS) | differences | LOW_BITS)
}
