//! What an automaton lacks of the rule set that it was compiled from.

use serde::{Deserialize, Serialize};

/// What became of the rules of a rule set.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RulesReport {
    /// How many patterns are in the automaton, approximated ones included.
    pub compiled: u64,
    /// The patterns that were left out.
    pub skipped: Vec<RuleNote>,
    /// The patterns that were replaced by a superset.
    pub approximated: Vec<RuleNote>,
}

/// Why a pattern was not compiled exactly.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RuleNote {
    /// The rule's id.
    pub id: String,
    /// The line on which it starts.
    pub line: usize,
    /// The cause.
    pub reason: String,
}
