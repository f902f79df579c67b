//! Chooses the operands of each term's AND gate, so that gates and delay lines are shared.
//!
//! With 4-input LUTs, `x=admin` and `y=admin` cost two LUTs each when they are built from their
//! factors. With a gate for the substring `dmin` they cost one LUT each, and that gate costs one:
//!
//! ```text
//! dmin = d@3 & m@2 & i@1 & n@0        X = x@6 & =@5 & a@4 & dmin@0        Y = y@6 & ...
//! ```
//!
//! Given a price for each substring and each tap, dynamic programming finds the cheapest operands
//! for one string. But a price depends on how many other strings share it. So each string in turn
//! gives up its operands and chooses again, as a router rips up and reroutes wires. Nobody would be
//! the first to pay for a new gate, so the early rounds discount a substring by the number of places
//! where it could be used. The last rounds charge only what is not built yet.

use super::classes::Split;
use super::delay_line::DelayLine;
use super::terms::{Factor, FactorId, Terms};
use super::trie::{Operand, StringId, Trie};
use crate::base::Cancel;
use crate::circuit::costs::Costs;
use crate::circuit::tuning::paths::{
    FEWEST_ROUNDS, INPUT_BIAS, MOST_CHOICES, MOST_LEVELS, NEW_OPERANDS, ROUNDS, WINDOW,
    WINDOW_IN_FLIP_FLOPS,
};

/// The most inputs that one more LUT adds to a gate, on any target.
const MOST_INPUTS_PER_LUT: usize = 5;
/// How many strings choose their operands between two looks at the [`Cancel`].
const POLL_INTERVAL: usize = 256;

/// How a string is built, or would be built if something used it.
#[derive(Clone, Default)]
struct Choice {
    operands: Vec<Operand>,
    /// What its gate costs, with its shares of what the operands cost.
    price: f32,
    users: u32,
    /// The number of LUTs on the longest path from a flip-flop to its output.
    levels: u8,
    siblings: Siblings,
}

/// The other terms of the same sum. They can use the inputs that a term leaves free in its last LUT.
#[derive(Clone, Copy, Default)]
enum Siblings {
    #[default]
    None,
    /// One term of at most two factors, such as a self-loop. It takes two inputs.
    OneShort,
    /// Enough terms to fill any inputs that are left.
    Many,
}

/// An entry in the table of [`Cover::cheapest`]: the cheapest way known to cover the end of a string.
#[derive(Clone, Copy, Default)]
struct Step {
    price: f32,
    /// The string that was covered last, and how many factors were covered before it.
    string: StringId,
    covered_before: u8,
    /// If that string is a class which is tested by its parts, a position among its splits.
    split: Option<u8>,
}

pub(super) struct Cover<'a> {
    terms: &'a Terms,
    trie: &'a Trie,
    costs: Costs,
    /// The entry of [`ROUNDS`] that is in force.
    round: (f32, f32),
    /// For each string, how it is built and its delay line.
    choices: Vec<Choice>,
    lines: Vec<DelayLine>,
    /// For each factor, where the netlist reads it. A guard is its node's signal one beat ago, so its
    /// taps lie one stage further along that node's delay line.
    factor_taps: Vec<Operand>,
}

impl<'a> Cover<'a> {
    /// After `cancel` it gives the choice so far, or `None` if some string has no operands yet.
    pub(super) fn choose(
        terms: &'a Terms,
        trie: &'a Trie,
        costs: Costs,
        cancel: &Cancel,
        progress: &dyn Fn(f64),
    ) -> Option<Self> {
        let mut cover = Self::new(terms, trie, costs);
        let mut order = trie.by_length();
        order.retain(|&string| trie[string].is_candidate);
        let rounds = rounds(order.len());
        tracing::debug!(
            strings = trie.strings.len(),
            candidates = order.len(),
            rounds = rounds.len()
        );
        for strings in order.chunks(POLL_INTERVAL) {
            (!cancel.is_cancelled()).then_some(())?;
            strings.iter().for_each(|&string| cover.choose_operands(string));
        }
        let whole_terms = trie.sums.iter().flatten();
        cover.acquire(whole_terms.clone().map(|&string| Operand::new(string, 0)).collect());

        // A string that occurs once is a prefix of one term, and chooses again when that term does.
        let mut is_term = vec![false; trie.strings.len()];
        whole_terms.for_each(|term| is_term[term.index()] = true);
        order.retain(|&string| is_term[string.index()] || trie[string].occurrences > 1);
        for (done, round) in rounds.iter().enumerate() {
            progress((done + 1) as f64 / (rounds.len() + 1) as f64);
            cover.round = *round;
            for strings in order.chunks(POLL_INTERVAL).take_while(|_| !cancel.is_cancelled()) {
                strings.iter().for_each(|&string| cover.choose_again(string));
            }
        }
        Some(cover)
    }

    fn new(terms: &'a Terms, trie: &'a Trie, costs: Costs) -> Self {
        let mut choices = vec![Choice::default(); trie.strings.len()];
        for sum in &trie.sums {
            for (at, term) in sum.iter().enumerate() {
                choices[term.index()].siblings = match sum.len() {
                    1 => Siblings::None,
                    2 if trie[sum[1 - at]].length <= 2 => Siblings::OneShort,
                    _ => Siblings::Many,
                };
            }
        }
        let (mut lines, mut factor_taps) = (vec![DelayLine::default(); choices.len()], Vec::new());
        for (at, &factor) in terms.factors.iter().enumerate() {
            let own = StringId::new(at);
            let (string, delay) = match factor {
                // A class costs a LUT in the decoder, and is read from a flip-flop behind that.
                Factor::Class(_) => {
                    choices[at].price = 1.0;
                    (own, 1)
                }
                Factor::Guard(node) => {
                    (terms.find(Factor::Source(node)).map_or(own, Into::into), 1)
                }
                _ => (own, 0),
            };
            // A guard or a repeat has a flip-flop anyway, which is its delay line's first stage.
            if let Factor::Guard(_) | Factor::Repeated(..) = factor {
                lines[at].acquire(1);
            }
            factor_taps.push(Operand::new(string, delay));
        }
        Self { terms, trie, costs, round: ROUNDS[0], choices, lines, factor_taps }
    }

    pub(super) fn operands(&self, string: StringId) -> &[Operand] {
        &self.choices[string.index()].operands
    }

    fn choose_again(&mut self, string: StringId) {
        if self.choices[string.index()].users == 0 {
            return self.choose_operands(string);
        }
        self.release(self.operands(string).to_vec());
        // Its unused prefixes look too cheap, because they were priced as sharing what was just
        // released. So they choose again first.
        let is_unused =
            |&it: &StringId| self.choices[it.index()].users == 0 && self.trie[it].length > 1;
        let prefixes = self.trie.prefixes(string).skip(1).filter(|&it| self.trie[it].is_candidate);
        let stale: Vec<_> = prefixes.take_while(is_unused).collect();
        stale.into_iter().rev().chain([string]).for_each(|string| self.choose_operands(string));
        self.acquire(self.operands(string).to_vec());
    }

    /// The string must not be counted as a user of its old operands.
    fn choose_operands(&mut self, string: StringId) {
        let (price, operands) = self.cheapest(string);
        let undelayed = operands.iter().filter(|operand| operand.delay == 0);
        let below = undelayed.map(|operand| self.choices[operand.string.index()].levels).max();
        let choice = &mut self.choices[string.index()];
        choice.levels = (below.unwrap_or(0) + 1).max(levels(&operands, self.costs.lut_inputs));
        (choice.price, choice.operands) = (price, operands);
    }

    /// The delay line that an operand is read from and the delay on it, unless it is read directly.
    fn tap(&self, Operand { string, delay, .. }: Operand) -> Option<(usize, u32)> {
        let base = self.factor_taps.get(string.index()).copied().unwrap_or(Operand::new(string, 0));
        (base.delay + delay > 0).then_some((base.string.index(), base.delay + delay))
    }

    /// Counts one more user of each operand. A string that gets its first user is now built, so it
    /// becomes a user of its own operands.
    fn acquire(&mut self, mut operands: Vec<Operand>) {
        while let Some(operand) = operands.pop() {
            self.tap(operand).into_iter().for_each(|(line, delay)| self.lines[line].acquire(delay));
            let choice = &mut self.choices[operand.string.index()];
            choice.users += 1;
            if choice.users == 1 {
                operands.extend(&choice.operands);
            }
        }
    }

    /// Undoes [`Self::acquire`].
    fn release(&mut self, mut operands: Vec<Operand>) {
        while let Some(operand) = operands.pop() {
            self.tap(operand).into_iter().for_each(|(line, delay)| self.lines[line].release(delay));
            let choice = &mut self.choices[operand.string.index()];
            choice.users -= 1;
            if choice.users == 0 {
                operands.extend(&choice.operands);
            }
        }
    }

    /// The share that `user` pays of an operand's gate and of its tap.
    fn price(&self, operand: Operand, user: StringId) -> f32 {
        let choice = &self.choices[operand.string.index()];
        let (per_user, per_occurrence) = self.round;
        // Occurrences inside `user` bring no more users, since one gate serves all of those.
        let elsewhere =
            self.trie[operand.string].occurrences.saturating_sub(self.trie[user].occurrences);
        let expected = per_occurrence * elsewhere as f32;
        let gate = choice.price / (1.0 + per_user * choice.users as f32 + expected);
        let Some((line, delay)) = self.tap(operand) else {
            return if choice.levels < MOST_LEVELS { gate } else { f32::INFINITY };
        };
        let (stages, users) = self.lines[line].price(delay, self.costs);
        // The expected users will want many different delays, so only a few will share this tap.
        gate + stages / (1.0 + per_user * users as f32 + expected / (2 + delay) as f32)
    }

    fn splits(&self, string: StringId) -> &'a [Split<FactorId>] {
        self.terms.splits.get(string.index()).map_or(&[], Vec::as_slice)
    }

    fn is_skip(&self, string: StringId) -> bool {
        matches!(self.terms.factors.get(string.index()), Some(Factor::Skip(_)))
    }

    /// The cheapest operands that cover a string, and their price.
    ///
    /// The string is covered from its end backward. `best[covered][inputs]` is the cheapest way to
    /// cover its last `covered` factors, where `inputs` is the number of operands modulo the inputs
    /// that a LUT adds. That remainder tells how many inputs the last LUT will leave unused.
    fn cheapest(&self, string: StringId) -> (f32, Vec<Operand>) {
        let (trie, per_lut) = (self.trie, self.costs.lut_inputs - 1);
        let window = if self.costs.has_shift_registers { WINDOW } else { WINDOW_IN_FLIP_FLOPS };
        // Row `whole` stands for the whole string. An operand may reach further back than the window
        // only if it is a prefix, and so covers all that is left.
        let whole = (trie[string].length as usize).min(window + 1);
        let unreached = Step { price: f32::INFINITY, ..Step::default() };
        let mut best = [[unreached; MOST_INPUTS_PER_LUT]; WINDOW + 2];
        best[0][0].price = 0.0;
        let mut delays = [0; WINDOW + 1];
        let input = self.costs.input();
        for (covered_before, rest) in trie.prefixes(string).take(whole).enumerate() {
            let (steps, delay) = (best[covered_before], trie[string].beats - trie[rest].beats);
            delays[covered_before] = delay;
            let as_input =
                |part: StringId| self.price(Operand::new(part, delay), string) + input + INPUT_BIAS;
            for (rank, suffix) in trie.suffixes(rest).enumerate() {
                let length = trie[suffix].length as usize;
                let covered = if suffix == rest { whole } else { covered_before + length };
                let is_tried = rank < NEW_OPERANDS
                    || length <= NEW_OPERANDS
                    || self.choices[suffix.index()].users > 0;
                if suffix == string || suffix != rest && covered >= whole || !is_tried {
                    continue;
                }
                let step =
                    Step { string: suffix, covered_before: covered_before as u8, ..unreached };
                let mut row =
                    Row { before: &steps[..per_lut], after: &mut best[covered][..per_lut] };
                if length == 1 && self.is_skip(suffix) {
                    row.offer(step, 0, 0.0);
                    continue;
                }
                // Prices take most of the time, so none is asked for if the inputs alone cost too much.
                if row.would_take(1, input) {
                    row.offer(step, 1, as_input(suffix));
                }
                for (split, Split { parts, .. }) in (0..).zip(self.splits(suffix)) {
                    if row.would_take(parts.len(), input * parts.len() as f32) {
                        let price = parts.iter().map(|&part| as_input(part.into())).sum();
                        row.offer(Step { split: Some(split), ..step }, parts.len(), price);
                    }
                }
            }
        }

        // A tree of k LUTs has `k * per_lut + 1` inputs, and those that stay unused are paid for too.
        let total = |inputs: usize| {
            let unused = match self.choices[string.index()].siblings {
                Siblings::None => (per_lut + 1 - inputs) % per_lut,
                Siblings::OneShort => (2 * per_lut - 1 - inputs) % per_lut,
                Siblings::Many => 0,
            };
            best[whole][inputs].price + (unused as f32 - 1.0) * self.costs.input()
        };
        let mut inputs = (0..per_lut).min_by(|&a, &b| total(a).total_cmp(&total(b))).unwrap_or(0);
        let (price, mut covered, mut operands) = (total(inputs), whole, Vec::new());
        while covered > 0 {
            let Step { string, covered_before, split, .. } = best[covered][inputs];
            let (delay, before) = (delays[usize::from(covered_before)], operands.len());
            if let Some(split) = split {
                let Split { parts, is_union } = &self.splits(string)[usize::from(split)];
                operands.extend(parts.iter().enumerate().map(|(at, &part)| Operand {
                    continues_union: *is_union && at > 0,
                    ..Operand::new(part.into(), delay)
                }));
            } else if !self.is_skip(string) {
                operands.push(Operand::new(string, delay));
            }
            let added = (operands.len() - before) % per_lut;
            (covered, inputs) = (covered_before.into(), (inputs + per_lut - added) % per_lut);
        }
        (price, operands)
    }
}

/// Two rows of the table of [`Cover::cheapest`], of which `after` covers one more string.
struct Row<'a> {
    before: &'a [Step],
    after: &'a mut [Step],
}

impl Row<'_> {
    /// The entry that `added` more inputs lead to from the entry `inputs`.
    fn column(&self, inputs: usize, added: usize) -> usize {
        let wrapped = |sum: usize| sum.checked_sub(self.before.len()).unwrap_or(sum);
        wrapped(inputs + wrapped(added))
    }

    fn would_take(&self, added: usize, price: f32) -> bool {
        let mut entries = self.before.iter().enumerate();
        entries.any(|(at, it)| it.price + price < self.after[self.column(at, added)].price)
    }

    /// Enters `step`, which has `added` inputs and this price, wherever it is the cheapest so far.
    fn offer(&mut self, step: Step, added: usize, price: f32) {
        for (inputs, before) in self.before.iter().enumerate() {
            let (after, price) =
                (&mut self.after[self.column(inputs, added)], before.price + price);
            if price < after.price {
                *after = Step { price, ..step };
            }
        }
    }
}

/// The levels of LUTs that a gate of these operands takes by itself. The parts of a union cannot be
/// spread over several LUTs.
fn levels(operands: &[Operand], lut_inputs: usize) -> u8 {
    let (mut luts, mut free) = (0, 0);
    for input in operands.chunk_by(|_, next| next.continues_union) {
        if input.len() > free {
            (luts, free) = (luts + 1, lut_inputs);
        }
        free -= input.len();
    }
    1 + u8::from(luts > 1) + u8::from(luts > lut_inputs)
}

/// As many of the [`ROUNDS`] as the budget allows for so many strings: the last, and evenly spaced
/// ones before it.
pub(super) fn rounds(strings: usize) -> Vec<(f32, f32)> {
    let count = (MOST_CHOICES / strings.max(1)).clamp(FEWEST_ROUNDS, ROUNDS.len());
    (1..=count).map(|round| ROUNDS[round * ROUNDS.len() / count - 1]).collect()
}
