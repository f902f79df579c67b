//! How much a move may lose.
//!
//! Edges weigh from one symbol to billions, and no one temperature suits them all. So a move's
//! temperature follows the weight of the edge that it starts from.

use std::sync::LazyLock;

use super::rng::Rng;
use crate::fold::tuning::schedule::{COLD, QUENCH, WEIGHT_EXPONENT};

/// The loss that a move may have is drawn from this many quantiles of an exponential distribution.
const QUANTILES: usize = 1024;

/// A temperature for each power of two of weight.
pub(super) struct Temperature {
    temperatures: [f64; 33],
    logs: &'static [f64; QUANTILES],
}

impl Temperature {
    /// The temperatures of a geometric cooling from `hot`, once the share `done` of it has passed.
    pub(super) fn during(hot: f64, done: f64) -> Self {
        // `libm` gives the same bits on every machine, which the standard library need not.
        static LOGS: LazyLock<[f64; QUANTILES]> = LazyLock::new(|| {
            std::array::from_fn(|at| -libm::log((at as f64 + 0.5) / QUANTILES as f64))
        });

        let temperature = |power: usize| {
            let hot = hot * libm::exp2(power as f64 * WEIGHT_EXPONENT);
            if done >= QUENCH { 0.0 } else { hot * libm::pow(COLD / hot, done) }
        };
        Self { temperatures: std::array::from_fn(temperature), logs: &LOGS }
    }

    /// The Metropolis rule, drawn in advance: the most that this move may lose.
    #[inline]
    pub(super) fn tolerance(&self, rng: &mut Rng, weight: i64) -> i64 {
        (self.logs[rng.below(QUANTILES)] * self.temperatures[weight.ilog2() as usize]) as i64
    }
}
