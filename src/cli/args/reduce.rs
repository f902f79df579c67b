//! The flags that say how an automaton is reduced.

use std::time::Duration;

use super::values;
use crate::cost::Cost;
use crate::pipeline::{Effort, Options};

/// Far more than any machine has cores, and few enough to start.
const MOST_THREADS: usize = 4096;

#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Reducing")]
pub(crate) struct ReduceFlags {
    /// How much work to do [default: normal]
    #[arg(long, value_parser = values::effort(), ignore_case = true)]
    pub(crate) effort: Option<Effort>,
    /// How far the greedy finder looks ahead [default: 10]
    #[arg(long, value_name = "N", value_parser = values::within(1, Options::MAX_DEPTH))]
    pub(crate) depth: Option<usize>,
    /// The most register values besides 0, up to 255; 0 gives a plain NFA [default: 14]
    #[arg(long, value_name = "N", value_parser = values::within(0, Options::MAX_SYMBOLS))]
    pub(crate) max_symbols: Option<usize>,
    /// What to make small [default: transitions]
    #[arg(long, value_parser = values::cost(), ignore_case = true)]
    pub(crate) cost: Option<Cost>,
    /// Fold the automaton as it is, without first shrinking it as an NFA
    #[arg(long)]
    pub(crate) no_simplify: bool,
    /// Never copy a state, so that the result expands to exactly the NFA that was folded
    #[arg(long)]
    pub(crate) no_copies: bool,
    /// The seed of the search [default: 0]
    #[arg(long, value_name = "N")]
    pub(crate) seed: Option<u64>,
    /// Stop work on an input after this long, such as 10s or 2m, with the best result so far
    #[arg(long, value_name = "TIME", value_parser = values::duration)]
    pub(crate) time_limit: Option<Duration>,
    /// How many threads to use; it never changes a result [default: one for each core]
    #[arg(long, value_name = "N", value_parser = values::within(0, MOST_THREADS))]
    pub(crate) threads: Option<usize>,
}

impl ReduceFlags {
    pub(crate) fn options(&self) -> Options {
        let base = Options::default();
        Options {
            effort: self.effort.unwrap_or(base.effort),
            depth: self.depth.unwrap_or(base.depth),
            max_symbols: self.max_symbols.unwrap_or(base.max_symbols),
            cost: self.cost.unwrap_or(base.cost),
            simplify: !self.no_simplify,
            copies: !self.no_copies,
            seed: self.seed.unwrap_or(base.seed),
            time_limit: self.time_limit,
            threads: self.threads.unwrap_or(base.threads),
        }
    }
}
