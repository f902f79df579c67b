//! How much a move may lose.
//!
//! Edges weigh from one symbol to billions, and no one temperature suits them all. So a move's
//! temperature follows the weight of the edge that it starts from.

use std::sync::LazyLock;

use super::dice::Dice;

/// The number of equally likely losses at a temperature.
const QUANTILES: usize = 1024;

/// The last temperature, whatever the weight.
const COLD: f64 = 0.18;
/// The first temperature grows with this power of the weight.
const WEIGHT_EXPONENT: f64 = 0.85;
/// After this share of a run, no move may lose.
const QUENCH: f64 = 0.96;

/// A temperature for each power of two of weight.
pub(super) struct Heat {
    temperatures: [f64; 33],
    logs: &'static [f64; QUANTILES],
}

impl Heat {
    /// The heat after the share `done` of a geometric cooling that starts at `hot` for weight 1.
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
    pub(super) fn tolerance(&self, dice: &mut Dice, weight: i64) -> i64 {
        (self.logs[dice.below(QUANTILES)] * self.temperatures[weight.ilog2() as usize]) as i64
    }
}
