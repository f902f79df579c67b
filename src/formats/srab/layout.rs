//! What a file stores: [`Stored`], since version 2 [`Notes`] after it, and in version 3 then
//! [`Filter`] if it is one. Any change to these types needs a new version.
//!
//! Like numbers stand together in columns, mostly as differences, because bincode spends one byte
//! on a small number and deflate finds the repeats.

use serde::{Deserialize, Serialize};

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Stored {
    pub(super) alphabet: AlphabetKind,
    /// The names of the symbols, or of the variables.
    pub(super) names: Strings,
    pub(super) rules: Strings,
    pub(super) labels: Sets,
    pub(super) edges: Edges,
    pub(super) initial: Configs,
    pub(super) tags: Tags,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(super) enum AlphabetKind {
    #[default]
    Numeric,
    Bits,
    Named,
    /// Since version 3.
    Unicode,
}

/// Each string is a prefix of the one before it, and then bytes of its own.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Strings {
    pub(super) shared_lengths: Vec<u32>,
    pub(super) own_lengths: Vec<u32>,
    pub(super) own_bytes: Vec<u8>,
}

/// The labels, in the order in which edges first use them.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Sets {
    pub(super) range_counts: Vec<u32>,
    /// The low and high end of each range, each less the end before it in the same set.
    pub(super) steps: Vec<u32>,
}

/// The edges, by source, operation and target.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Edges {
    /// For each state, how many edges leave it.
    pub(super) counts: Vec<u32>,
    /// 0 for `*/*`, or one more than the value tested.
    pub(super) tests: Vec<u32>,
    /// The value set, for each edge that tests one.
    pub(super) sets: Vec<u16>,
    /// The target less the source.
    pub(super) targets: Vec<i32>,
    /// 0 for the first label not used yet, or one more than the label's position.
    pub(super) labels: Vec<u32>,
}

/// Configurations in ascending order.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Configs {
    /// Each state less the one before it.
    pub(super) state_steps: Vec<u32>,
    pub(super) values: Vec<u16>,
}

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Tags {
    pub(super) configs: Configs,
    pub(super) kinds: Vec<TagKind>,
    /// For each tag with a rule, that rule less the one before it.
    pub(super) rule_steps: Vec<i32>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) enum TagKind {
    Final,
    Match,
    MatchAtEnd,
}

/// What became of the rules. Deflate takes care of reasons that repeat.
#[derive(Serialize, Deserialize)]
pub(super) struct Notes {
    pub(super) compiled: u64,
    pub(super) skipped: Vec<Note>,
    pub(super) approximated: Vec<Note>,
    pub(super) notices: Vec<Note>,
    pub(super) contents_left_out: u64,
    pub(super) passed_over: Vec<String>,
    pub(super) unknown: bool,
}

/// That the automaton is a filter, and of which kind.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Filter {
    pub(super) whole_rules: bool,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Note {
    pub(super) id: String,
    pub(super) line: u64,
    pub(super) reason: String,
    pub(super) member: Option<String>,
}
