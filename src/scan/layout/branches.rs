//! Finds the paths of an endpoint that may start with a given byte, without trying each path.

use super::class_summary::ClassSummary;
use crate::base::bits::ones;
use crate::scan::prefilter::CASE_BIT;

/// One look-up answers for this many paths, with a bit for each.
pub(super) const PATHS_PER_TABLE: usize = 64;

/// In place of a first byte, this marks a path that can start with several, and so is always tried.
const SEVERAL: u8 = 0;
/// This fills the places for which there is no path. Like `SEVERAL`, it equals no caseless byte.
const NO_PATH: u8 = 1;
/// With more paths that would always be tried, a table is faster.
const MAX_ALWAYS_TRIED: usize = 2;

#[derive(Clone, Copy)]
pub(super) enum Branches {
    /// For up to eight paths, the caseless byte with which each starts.
    FirstBytes([u8; 8]),
    /// The index of the first of the endpoint's tables. It has one for each chunk of its paths.
    Tables(u32),
}

/// For each value of a nibble, a bit for each path whose first byte can have that nibble.
pub(super) struct BranchTable {
    low: [u64; 16],
    high: [u64; 16],
}

impl Default for Branches {
    fn default() -> Self {
        Self::FirstBytes([NO_PATH; 8])
    }
}

impl Branches {
    /// `classes` has the class of the first step of each path.
    pub(super) fn new(classes: &[&ClassSummary], tables: &mut Vec<BranchTable>) -> Self {
        let always_tried = classes.iter().filter(|class| class.only_caseless().is_none());
        if classes.len() <= 8 && always_tried.count() <= MAX_ALWAYS_TRIED {
            return Self::FirstBytes(std::array::from_fn(|path| {
                classes.get(path).map_or(NO_PATH, |class| class.only_caseless().unwrap_or(SEVERAL))
            }));
        }
        let first = tables.len() as u32;
        for chunk in classes.chunks(PATHS_PER_TABLE) {
            let mut table = BranchTable { low: [0; 16], high: [0; 16] };
            for (path, class) in chunk.iter().enumerate() {
                ones(class.bounds.columns.into()).for_each(|low| table.low[low] |= 1 << path);
                ones(class.bounds.rows.into()).for_each(|high| table.high[high] |= 1 << path);
            }
            tables.push(table);
        }
        Self::Tables(first)
    }

    /// Sets a bit for each path in the given chunk that may start with `byte`.
    #[inline(always)]
    pub(super) fn on(self, byte: u8, chunk: usize, tables: &[BranchTable]) -> u64 {
        match self {
            Self::FirstBytes(bytes) => {
                let found = equal_bytes(bytes, byte | CASE_BIT) | equal_bytes(bytes, SEVERAL);
                // The multiplication gathers one bit from each of the eight bytes in the top byte.
                (found >> 7).wrapping_mul(0x0102_0408_1020_4080) >> 56
            }
            Self::Tables(first) => {
                let table = &tables[first as usize + chunk];
                table.low[usize::from(byte & 15)] & table.high[usize::from(byte >> 4)]
            }
        }
    }
}

/// Compares all of `bytes` with `byte` in one machine word. Each byte of the result is 0x80 if the
/// two are equal, and 0 if not.
#[inline(always)]
fn equal_bytes(bytes: [u8; 8], byte: u8) -> u64 {
    const LOW_BITS: u64 = u64::from_le_bytes([0x7f; 8]);
    let differences = u64::from_le_bytes(bytes) ^ u64::from_le_bytes([byte; 8]);
    !(((differences & LOW_BITS) + LOW_BITS) | differences | LOW_BITS)
}
