//! The account of a filter, which is also its JSON report.

use serde::{Deserialize, Serialize};

use super::options::FilterUnit;
use crate::automata::{RulesReport, Size};
use crate::circuit::CircuitTarget;
use crate::verify::Verified;

/// How large a filter is, and how many false hits to expect of it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FilterReport {
    /// The version of this layout, now 1. Keys may be added without changing it.
    pub schema: u32,
    /// What budgets and sizes count.
    pub unit: FilterUnit,
    /// The kind of device, if they count LUTs.
    pub target: Option<CircuitTarget>,
    /// How many lanes the LUTs are for, with the logic around them. `None` stands for a matcher alone.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lanes: Option<u32>,
    /// The width in bits of the stream that those lanes read.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bus: Option<u32>,
    /// The size that was allowed.
    pub budget: u64,
    /// The size of this filter.
    pub size: u64,
    /// Whether the result matches exactly as the rules do: their automaton fits, and no pattern is
    /// skipped or replaced by a superset.
    pub exact: bool,
    /// The automaton of all the input's patterns.
    pub input: Size,
    /// The filter as an automaton.
    pub result: Size,
    /// What it was learned from.
    pub sample: SampleReport,
    /// How this filter does on the payloads that the choice did not see.
    pub held_out: FilterPoint,
    /// The rules with the most false hits there, the worst first.
    pub worst_rules: Vec<RuleHits>,
    /// The same for half the budget, unless nothing is that small.
    pub half: Option<FilterPoint>,
    /// The same for twice the budget.
    pub twice: Option<FilterPoint>,
    /// Every budget that was tried, this one included, in ascending order.
    pub curve: Vec<FilterPoint>,
    /// How good the choice is by its own estimates. The exact automaton needs no choice.
    pub choice: Option<FilterChoice>,
    /// The ids of all skipped rules: those that cannot be read, and Snort rules for which no pattern
    /// can stand. The filter does not look for them, so its caller must take them as possible on
    /// every payload. A rule whose sid cannot be read is named after its line, as `line-N`.
    pub always_possible: Vec<String>,
    /// How the filter is known to lose no hit.
    pub verified: Verified,
    /// Which rules are approximated, and by what.
    pub rules: RulesReport,
}

/// The payloads of a sample.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SampleReport {
    /// How many were read. Of a large sample, only some are kept.
    pub payloads: u64,
    /// How many the choice saw.
    pub learned: u64,
    /// How many were held out, to count false hits on.
    pub held_out: u64,
    /// What could not be read, and what else makes the figures less sure.
    pub notices: Vec<String>,
}

/// The filter for one budget, on the held-out payloads.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FilterPoint {
    /// The size that was allowed.
    pub budget: u64,
    /// The size that it has.
    pub size: u64,
    /// The pairs of a payload and a rule that the filter reports and the input does not.
    pub false_hits: u64,
    /// Those divided by the number of payloads.
    pub false_hits_per_payload: f64,
    /// All hits, true or false, divided by the number of payloads.
    pub hits_per_payload: f64,
    /// The share of the payloads that have any hit, and so go on to a full matcher.
    pub share_with_hit: f64,
}

/// The false hits of one rule on the held-out payloads.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RuleHits {
    /// The rule's id.
    pub id: String,
    /// On how many payloads it is reported falsely.
    pub false_hits: u64,
}

/// False hits for each payload as the choice estimates them, from the payloads that it saw. All
/// three are for the size that it expected of this filter.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FilterChoice {
    /// Those of this filter.
    pub chosen: f64,
    /// Those of the greedy choice.
    pub greedy: f64,
    /// No choice among the same candidates has fewer.
    pub lower_bound: f64,
}
