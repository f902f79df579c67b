//! Facts about a class of bytes that are needed too often to be worked out each time.

use smallvec::SmallVec;

use crate::automata::{ByteSet, Rectangle};
use crate::scan::prefilter::CASE_BIT;

pub(crate) struct ClassSummary {
    /// The class is the union of these rectangles, whose rows are high nibbles and whose columns
    /// are low nibbles. If `is_negated`, it is the complement of that union.
    pub(crate) rectangles: SmallVec<[Rectangle; 4]>,
    pub(crate) is_negated: bool,
    /// The smallest rectangle that holds the whole class.
    pub(super) bounds: Rectangle,
    /// The number of bytes in the class.
    pub(super) size: u16,
    /// Its bytes with [`CASE_BIT`] set, each once.
    pub(super) caseless: SmallVec<[u8; 16]>,
}

impl ClassSummary {
    pub(super) fn new(class: ByteSet) -> Self {
        let is_negated = class.len() > 128;
        let bounds = class.rectangles(4).iter().fold(Rectangle::default(), |all, it| Rectangle {
            rows: all.rows | it.rows,
            columns: all.columns | it.columns,
        });
        let caseless: ByteSet = class.bytes().map(|byte| byte | CASE_BIT).collect();
        Self {
            rectangles: if is_negated { !class } else { class }.rectangles(4),
            is_negated,
            bounds,
            size: class.len() as u16,
            caseless: caseless.bytes().collect(),
        }
    }

    pub(crate) fn has_all_bytes(&self) -> bool {
        self.size == 256
    }

    /// Its caseless byte, if it has exactly one.
    pub(super) fn only_caseless(&self) -> Option<u8> {
        if let [byte] = self.caseless[..] { Some(byte) } else { None }
    }
}
