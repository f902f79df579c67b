//! The account of a reduction, which is also its JSON report.

use serde::{Deserialize, Serialize};

use super::options::{Effort, Options};
use crate::automata::{Automaton, RulesReport, Size};
use crate::cost::Cost;
use crate::fold::RegisterReport;
use crate::table::TableReport;
use crate::verify::Verified;

/// A verified result and its report.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reduction {
    /// The reduced automaton.
    pub automaton: Automaton,
    /// What was done.
    pub report: Report,
    /// The table, if this run has made it small. It is not stored with the result.
    pub(crate) table: Option<Vec<u8>>,
}

/// What a reduction did.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report {
    /// The version of this layout, now 1. Keys may be added without changing it.
    pub schema: u32,
    /// The effort that was asked for.
    pub effort: Effort,
    /// What was made small.
    pub cost: Cost,
    /// The input as it was read.
    pub input: Size,
    /// The NFA that was folded.
    pub simplified: Size,
    /// The result.
    pub result: Size,
    /// The stages that ran, in order.
    pub stages: Vec<Stage>,
    /// How small the register alphabet is known to be.
    pub register: RegisterReport,
    /// How the result is known to match what the input matches.
    pub verified: Verified,
    /// What became of the rules of a rule set.
    pub rules: RulesReport,
    /// Simplification passes that did not fit their budget.
    pub left_out: Vec<String>,
    /// Whether a time limit or a cancellation cut the run short.
    pub stopped_early: bool,
    /// The table, under [`Cost::Bytes`].
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub table: Option<TableReport>,
    /// How much of the cost pays for places in groups that edits have left empty, summed over all
    /// warm starts since the last fresh one. Only the daemon's results have any.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub(crate) wasted_cost: u64,
}

impl Report {
    /// What is known before any stage has run.
    pub(super) fn of_input(input: &Automaton, options: &Options) -> Self {
        let (effort, cost, rules) = (options.effort, options.cost, input.rules_report().clone());
        Self { schema: 1, effort, cost, input: input.size(), rules, ..Self::default() }
    }

    /// The order of results of one cost, lower being better.
    pub(crate) fn rank(&self) -> (u64, u64) {
        self.table.map_or_else(|| self.cost.rank(self.result), |table| (table.bytes, 0))
    }
}

fn is_zero(number: &u64) -> bool {
    *number == 0
}

/// The size after one stage.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Stage {
    /// `simplify`, `greedy`, `depth`, `search`, `register` or `verify`.
    pub name: String,
    /// States after the stage.
    pub states: u64,
    /// Transitions after the stage.
    pub transitions: u64,
    /// Edges after the stage.
    pub edges: u64,
    /// Register symbols after the stage.
    pub register_symbols: u64,
    /// Under [`Cost::Bytes`], the size of the table after the stage. Up to `search`, the other sizes
    /// are then those of the NFA that is folded, in which a bounded repeat is one edge.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bytes: Option<u64>,
    /// How long the stage took.
    pub seconds: f64,
}
