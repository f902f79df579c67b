//! How a reduction is run.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::base::Error;
use crate::cost::Cost;

/// How much work a reduction does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Effort {
    /// The paper's greedy finder and its merge of register symbols.
    Paper,
    /// The greedy finder and the smallest register for its result.
    Quick,
    /// Every stage.
    #[default]
    Normal,
    /// Every stage, with about 20 times the search.
    Thorough,
}

/// The settings of a reduction. Start from [`Options::default`] and assign to the fields.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// How much work to do.
    pub effort: Effort,
    /// How far the greedy finder looks ahead, from 1 to [`Options::MAX_DEPTH`]. The default is 10.
    pub depth: usize,
    /// The most register values besides 0, up to [`Options::MAX_SYMBOLS`]. The default is 14, and
    /// 0 gives a plain NFA.
    pub max_symbols: usize,
    /// What to make small.
    pub cost: Cost,
    /// Whether to shrink the automaton as an NFA before folding it. The default is `true`.
    pub simplify: bool,
    /// Whether a state in which many edges meet may be copied so that they can be shared. The
    /// default is `true`. Without copies, as at [`Effort::Paper`], the result expands to exactly
    /// the NFA that was folded.
    pub copies: bool,
    /// The seed of the search.
    pub seed: u64,
    /// When to stop with the best result so far. A run that it cuts short is not reproducible.
    pub time_limit: Option<Duration>,
    /// How many threads to use, or 0, the default, for one on each core. It never changes a result.
    pub threads: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            effort: Effort::default(),
            depth: 10,
            max_symbols: 14,
            cost: Cost::default(),
            simplify: true,
            copies: true,

            seed: 0,
            time_limit: None,
            threads: 0,
        }
    }
}

impl Options {
    /// The largest [`depth`](Self::depth).
    pub const MAX_DEPTH: usize = 1000;
    /// The largest [`max_symbols`](Self::max_symbols).
    pub const MAX_SYMBOLS: usize = 255;

    pub(crate) fn validate(&self) -> Result<(), Error> {
        let within = |name: &str, value: usize, least: usize, most: usize| {
            if (least..=most).contains(&value) {
                return Ok(());
            }
            Err(Error::Unsupported(format!("{name} must be from {least} to {most}, not {value}")))
        };
        within("depth", self.depth, 1, Self::MAX_DEPTH)?;
        within("max-symbols", self.max_symbols, 0, Self::MAX_SYMBOLS)
    }
}
