//! The bounds on what is read and written, beyond those on states and edges.

use crate::base::limits::{EDGES, Limit};

pub(crate) const FILE_BYTES: Limit = Limit { what: "bytes in a file, uncompressed", most: 1 << 30 };
/// No more than can be read back.
pub(super) const LISTED_TRANSITIONS: Limit =
    Limit { what: "transitions in a format that lists each symbol", most: EDGES.most };
/// All of Unicode fits.
pub(super) const NAMED_SYMBOLS: Limit =
    Limit { what: "symbols listed one by one", most: 2_000_000 };
pub(super) const LINE_WORDS: Limit = Limit { what: "words in a line", most: EDGES.most };
pub(super) const LISTED_STATES: Limit =
    Limit { what: "entries in lists of states", most: EDGES.most };
pub(super) const RULES: Limit = Limit { what: "rule ids", most: 1_000_000 };
/// A symbol is a 32-bit number.
pub(super) const VARIABLES: Limit = Limit { what: "variables", most: 32 };
pub(super) const RANGES: Limit = Limit { what: "symbol ranges in all labels", most: 10_000_000 };
pub(super) const EPSILON_STEPS: Limit =
    Limit { what: "steps to remove epsilon transitions", most: 100_000_000 };
/// Shared prefixes let a small `.srab` file stand for long names.
pub(super) const NAME_BYTES: Limit = Limit { what: "bytes of names", most: 1 << 28 };
/// Bounds the work of joining parallel edges, whose labels may be long.
pub(super) const EDGE_RANGES: Limit =
    Limit { what: "symbol ranges on all edges", most: 100_000_000 };
pub(super) const NESTING: Limit = Limit { what: "levels of nesting", most: 100_000 };
pub(super) const FORMULA_STEPS: Limit =
    Limit { what: "steps to evaluate one formula", most: 4_000_000 };
pub(super) const ALL_FORMULA_STEPS: Limit =
    Limit { what: "steps to evaluate all formulas", most: 50_000_000 };
/// Up to 16 variables make at most 65,536 symbol classes. With more, each range can make a class.
pub(super) const WIDE_RANGES: Limit =
    Limit { what: "symbol ranges in the labels over more than 16 variables", most: 600_000 };
pub(super) const NOTES: Limit = Limit { what: "notes on rules", most: 10_000_000 };
pub(crate) const SET_BYTES: Limit =
    Limit { what: "bytes in a folder or archive, unpacked", most: 1 << 29 };
pub(crate) const SET_MEMBERS: Limit = Limit { what: "files in a folder or archive", most: 10_000 };
pub(super) const MEMBER_HEADER_BYTES: Limit =
    Limit { what: "bytes in the name and attributes of a member", most: 1 << 16 };
/// Each archive and each compression is a level, so a `.tar.gz` in a `.zip` has three.
pub(super) const PACKING_LEVELS: Limit =
    Limit { what: "levels of archives and compression", most: 8 };
/// bzip2 unpacks about 25 MB a second, so the general limits would take it too long to reach.
pub(super) const BZIP2_BYTES: Limit = Limit { what: "bytes unpacked from bzip2", most: 80 << 20 };
/// Inner archives and links to folders repeat their own name in that of each member.
pub(super) const SET_NAME_BYTES: Limit =
    Limit { what: "bytes in the names of a folder's or archive's files", most: 1 << 24 };
