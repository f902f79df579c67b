//! A small cache for the results of an operation.

const SLOT_BITS: u32 = 14;
const VACANT: u64 = u64::MAX;

/// A direct-mapped cache: a new entry replaces the one in its slot. No key is `u64::MAX`.
#[derive(Clone)]
pub(crate) struct Memo<T>(Box<[(u64, T)]>);

impl<T: Copy + Default> Memo<T> {
    pub(crate) fn new() -> Self {
        Self(vec![(VACANT, T::default()); 1 << SLOT_BITS].into())
    }

    #[inline]
    pub(crate) fn get(&self, key: u64) -> Option<T> {
        let (known, value) = self.0[slot(key)];
        (known == key).then_some(value)
    }

    /// Gives `value` back.
    #[inline]
    pub(crate) fn put(&mut self, key: u64, value: T) -> T {
        self.0[slot(key)] = (key, value);
        value
    }
}

#[inline]
fn slot(key: u64) -> usize {
    (key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - SLOT_BITS)) as usize
}
