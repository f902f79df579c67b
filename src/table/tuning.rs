//! The numbers by which a table trades size for speed, and time for size. None affects correctness.

/// A shorter run of one class is left as single steps, which procedures and prefixes can share.
pub(super) const SHORTEST_EXACT_COUNTER: usize = 4;
/// Looking for states whose edges are among another's is quadratic at worst, so it has a budget.
pub(super) const SUBSET_WORK_PER_EDGE: u64 = 200;
/// Steps of one choice count as a Unicode class if this many lead through a character to one node.
pub(super) const FEWEST_FIRST_BYTES: usize = 4;
/// A piece of this many instructions, such as a Unicode class, is likely to occur elsewhere too. So a
/// repetition leaves it whole, and it can be a procedure by itself.
pub(super) const LARGE_PIECE: usize = 64;
/// A choice with this many literal steps gets a switch, on at most this many bits.
pub(super) const FEWEST_CASES: usize = 8;
pub(super) const MOST_SWITCH_BITS: u32 = 5;
/// Jumps over fewer instructions than these are expected to take one byte, and two.
pub(super) const NEAR_JUMP: usize = 16;
pub(super) const FAR_JUMP: usize = 300;
/// Jumps to one place become `goto`s if there are this many.
pub(super) const FEWEST_GOTOS: usize = 3;

/// Code that repeats itself in a row.
pub(super) mod repetitions {
    /// Fewer iterations, or a smaller saving in instructions, are left to procedures.
    pub const FEWEST_ITERATIONS: usize = 4;
    pub const LEAST_SAVING: usize = 16;
    pub const LONGEST_ITERATION: usize = 16_384;
    /// The periods that are tried lead to the next few places where this many instructions recur.
    pub const GRAM: usize = 6;
    pub const PERIODS_TRIED: usize = 16;
}

/// The candidates for procedures.
pub(super) mod candidates {
    /// The most instructions in a piece, and the most pieces in a candidate.
    pub const LONGEST_PIECE: usize = 8192;
    pub const MOST_PIECES: usize = 512;
    /// Up to this many instructions, the end of a candidate is one too, even if it occurs nowhere else.
    pub const LONGEST_SUFFIX: usize = 48;
}

/// How many opcodes are expected to go to instructions that have no opcode of their own.
pub(super) mod prices {
    pub const SHARED_OPCODES: usize = 26;
    pub const JUMPS_PER_OPCODE: usize = 40;
    pub const MOST_JUMP_OPCODES: usize = 24;
}

/// The choice of procedures.
pub(super) mod search {
    pub const GREEDY_ROUNDS: usize = 28;
    /// A greedy round makes the moves that gain this share of the best one's gain. That bar falls by
    /// at least the factor `FALL` from round to round.
    pub const SHARE_OF_BEST: f64 = 0.5;
    pub const FALL: f64 = 0.6;
    /// A move is left out if more than one part in this many of its gain is in doubt.
    pub const DOUBT: i32 = 4;
    /// By how many eighths of a byte the rent rises in a round in which the procedures fill their room.
    pub const RENT_STEP: i32 = 4;
    /// The first temperature in bytes, and the share of the rounds after which no move may lose.
    pub const HOT: f64 = 2.0;
    pub const QUENCH: f64 = 0.85;
    /// The chance that a round considers a move at all.
    pub const MOVE_CHANCE: f64 = 0.6;
    /// The runs of a search at normal effort. Each has as many rounds as fit this much work, within
    /// these bounds. Code so long that fewer would fit is not searched.
    pub const RUNS: usize = 2;
    pub const RUN_WORK: usize = 15_000_000;
    pub const ROUNDS: (usize, usize) = (16, 150);
}
