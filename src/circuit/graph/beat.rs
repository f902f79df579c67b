//! A *beat* is what a circuit reads in one step: a byte, the end of a payload, or an idle beat.
//!
//! Each clock of a reset is an idle beat, and so is an empty clock right after an end. A new payload
//! starts after an idle beat as it does after an end, but no rule is reported.

use std::fmt;
use std::ops::{BitAnd, BitOr, Not};

use crate::automata::ByteSet;

/// The label of an edge in a circuit, which is also called its *class*.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct BeatSet {
    pub(crate) bytes: ByteSet,
    pub(crate) idle: bool,
    pub(crate) end: bool,
}

impl BeatSet {
    pub(crate) const NONE: Self = Self { bytes: ByteSet::NONE, idle: false, end: false };
    pub(crate) const END: Self = Self { end: true, ..Self::NONE };
    /// The beats after which a payload starts.
    pub(crate) const BOUNDARY: Self = Self { idle: true, ..Self::END };
    pub(crate) const ALL: Self = Self { bytes: ByteSet::ALL, ..Self::BOUNDARY };

    pub(crate) fn intersects(self, other: Self) -> bool {
        self.bytes.intersects(other.bytes) || self.idle && other.idle || self.end && other.end
    }

    pub(crate) fn is_subset(self, other: Self) -> bool {
        self & other == self
    }
}

impl From<ByteSet> for BeatSet {
    fn from(bytes: ByteSet) -> Self {
        Self { bytes, ..Self::NONE }
    }
}

/// The members as hexadecimal ranges, such as `0a 30-39 end`.
impl fmt::Debug for BeatSet {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let range = |&(low, high): &(u32, u32)| match high - low {
            0 => format!("{low:02x}"),
            _ => format!("{low:02x}-{high:02x}"),
        };
        let mut parts: Vec<String> = self.bytes.symbols().ranges().iter().map(range).collect();
        parts.extend(self.end.then(|| "end".into()));
        parts.extend(self.idle.then(|| "idle".into()));
        out.write_str(&parts.join(" "))
    }
}

impl BitAnd for BeatSet {
    type Output = Self;

    fn bitand(self, set: Self) -> Self {
        Self { bytes: self.bytes & set.bytes, idle: self.idle & set.idle, end: self.end & set.end }
    }
}

impl BitOr for BeatSet {
    type Output = Self;

    fn bitor(self, set: Self) -> Self {
        Self { bytes: self.bytes | set.bytes, idle: self.idle | set.idle, end: self.end | set.end }
    }
}

impl Not for BeatSet {
    type Output = Self;

    fn not(self) -> Self {
        Self { bytes: !self.bytes, idle: !self.idle, end: !self.end }
    }
}
