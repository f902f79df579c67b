//! Chooses for each term the pieces whose AND it is, so that gates and delay lines are shared.
//!
//! With 4-input LUTs, `x=admin` and `y=admin` cost two LUTs each when built from their letters.
//! Built from the shared piece `dmin` they cost one each, and one for the piece:
//!
//! ```text
//! dmin = d@3 & m@2 & i@1 & n@0        X = x@6 & =@5 & a@4 & dmin@0        Y = y@6 & ...
//! ```
//!
//! The cheapest pieces for one string are a shortest path, given a price for each piece and tap. The
//! prices depend on what the other strings use, so each string in turn gives up its pieces and
//! chooses again, as a router rips up and reroutes wires. Early rounds discount a piece by how often
//! it could be used, so that some string dares to be the first. The last rounds charge true costs.

use super::taps::Line;
use super::terms::{Atom, Terms};
use super::trie::{StringId, Trie};
use crate::base::Cancel;
use crate::circuit::costs::Costs;

/// How many atoms back from its end a string looks for pieces other than its prefix: as far as a
/// shift register reaches, or as far as delays made of flip-flops can pay.
const WINDOW: usize = 34;
const WINDOW_IN_FLIP_FLOPS: usize = 16;
/// At each position a string tries so many of the longest unused pieces, and all those this short.
const NEW_PIECES: usize = 4;
/// The most inputs that one more LUT adds to a gate, on any target.
const MOST_FILL: usize = 5;
/// The most LUTs between two flip-flops within a word, which bounds the clock period.
const MOST_LEVELS: u8 = 3;
/// Keeps gates narrow where that costs nothing, since a spare input may take in a neighbour.
const INPUT_BIAS: f32 = 0.01;
/// How many strings choose their pieces between two looks at the `Cancel`.
const POLL_INTERVAL: usize = 256;

/// How prices are shared in one round.
#[derive(Clone, Copy)]
struct Round {
    /// How much of a price each present user takes over.
    per_user: f32,
    /// The same for each other place where the string occurs.
    per_occurrence: f32,
}

const fn round(per_user: f32, per_occurrence: f32) -> Round {
    Round { per_user, per_occurrence }
}

const ROUNDS: [Round; 10] = [
    round(1.0, 1.0),
    round(1.0, 0.7),
    round(1.0, 0.5),
    round(1.0, 0.3),
    round(1.0, 0.15),
    round(1.0, 0.05),
    round(2.0, 0.0),
    round(4.0, 0.0),
    round(1000.0, 0.0),
    round(1000.0, 0.0),
];

/// A string as an input of a gate, with its delay.
type Piece = (StringId, u32);

#[derive(Clone, Default)]
struct Choice {
    pieces: Vec<Piece>,
    /// What building it would add, if nothing used it yet.
    price: f32,
    users: u32,
    /// The LUTs on the longest path from a flip-flop to its output.
    levels: u8,
    /// For a term, how many inputs the other terms of its sum take in its LUT.
    neighbours: Neighbours,
}

#[derive(Clone, Copy, Default)]
enum Neighbours {
    #[default]
    None,
    /// A self-loop, or another term of two atoms.
    Two,
    /// So many that inputs are paid singly.
    Many,
}

pub(super) struct Cover<'a> {
    trie: &'a Trie,
    halves: &'a [Option<[StringId; 2]>],
    costs: Costs,

    round: Round,
    choices: Vec<Choice>,
    lines: Vec<Line>,
    /// For each atom, the line that it taps and the delay that it has of itself.
    atom_lines: Vec<Piece>,
}

impl<'a> Cover<'a> {
    pub(super) fn choose(
        terms: &'a Terms,
        trie: &'a Trie,
        costs: Costs,
        cancel: &Cancel,
    ) -> Option<Self> {
        let mut cover = Self::new(terms, trie, costs);
        let mut is_term = vec![false; trie.entries.len()];
        let all: Vec<Piece> =
            (0..terms.sums.len()).flat_map(|sum| trie.sum(sum)).map(|&term| (term, 0)).collect();
        all.iter().for_each(|term| is_term[term.0 as usize] = true);
        let mut order = trie.by_length();
        for strings in order.chunks(POLL_INTERVAL) {
            (!cancel.is_cancelled()).then_some(())?;
            strings.iter().for_each(|&string| cover.choose_pieces(string));
        }
        cover.acquire(all);

        // Any other string is the prefix of just one term, and is chosen again with it.
        order.retain(|&string| is_term[string as usize] || trie[string].count > 1);
        for round in ROUNDS {
            cover.round = round;
            for strings in order.chunks(POLL_INTERVAL).take_while(|_| !cancel.is_cancelled()) {
                strings.iter().for_each(|&string| cover.choose_again(string));
            }
        }
        Some(cover)
    }

    fn new(terms: &'a Terms, trie: &'a Trie, costs: Costs) -> Self {
        let mut choices = vec![Choice::default(); trie.entries.len()];
        for sum in (0..terms.sums.len()).map(|sum| trie.sum(sum)) {
            for (at, &term) in sum.iter().enumerate() {
                choices[term as usize].neighbours = match sum {
                    [_] => Neighbours::None,
                    [_, _] if trie[sum[1 - at]].length <= 2 => Neighbours::Two,
                    _ => Neighbours::Many,
                };
            }
        }
        let line = |(&atom, own): (&Atom, u32)| match atom {
            // The decoder's outputs are registered.
            Atom::Class(_) => (own, 1),
            Atom::Guard(node) => (terms.find(Atom::Source(node)).unwrap_or(own), 1),
            Atom::Streak(..) | Atom::Source(_) | Atom::Sum(_) => (own, 0),
        };
        let atom_lines = terms.atoms.iter().zip(0..).map(line).collect();
        let mut lines = vec![Line::default(); choices.len()];
        for (at, atom) in terms.atoms.iter().enumerate() {
            match atom {
                Atom::Class(_) => choices[at].price = 1.0,
                Atom::Guard(_) | Atom::Streak(..) => lines[at].acquire(1),
                Atom::Source(_) | Atom::Sum(_) => {}
            }
        }
        Self { trie, halves: &terms.halves, costs, round: ROUNDS[0], choices, lines, atom_lines }
    }

    pub(super) fn pieces(&self, string: StringId) -> &[Piece] {
        &self.choices[string as usize].pieces
    }

    fn choose_again(&mut self, string: StringId) {
        if self.choices[string as usize].users == 0 {
            return self.choose_pieces(string);
        }
        self.release(self.pieces(string).to_vec());
        // Its unused prefixes were priced while they could share what has just been released.
        let is_unused = |&prefix: &StringId| {
            self.choices[prefix as usize].users == 0 && self.trie[prefix].length > 1
        };
        let stale: Vec<_> = self.trie.prefixes(string).skip(1).take_while(is_unused).collect();
        stale.into_iter().rev().chain([string]).for_each(|string| self.choose_pieces(string));
        self.acquire(self.pieces(string).to_vec());
    }

    /// The string must hold no pieces.
    fn choose_pieces(&mut self, string: StringId) {
        let (price, pieces) = self.cheapest(string);
        let undelayed = pieces.iter().filter(|piece| piece.1 == 0);
        let below = undelayed.map(|piece| self.choices[piece.0 as usize].levels).max();
        let choice = &mut self.choices[string as usize];
        choice.levels = below.unwrap_or(0).max(u8::from(pieces.len() > self.costs.lut_inputs)) + 1;
        (choice.price, choice.pieces) = (price, pieces);
    }

    /// The line and the place on it, unless the piece is not delayed.
    fn tap(&self, (string, delay): Piece) -> Option<(usize, u32)> {
        let (line, lag) = self.atom_lines.get(string as usize).copied().unwrap_or((string, 0));
        (delay + lag > 0).then_some((line as usize, delay + lag))
    }

    fn acquire(&mut self, mut pieces: Vec<Piece>) {
        while let Some(piece) = pieces.pop() {
            self.tap(piece).into_iter().for_each(|(line, delay)| self.lines[line].acquire(delay));
            let choice = &mut self.choices[piece.0 as usize];
            choice.users += 1;
            if choice.users == 1 {
                pieces.extend(&choice.pieces);
            }
        }
    }

    fn release(&mut self, mut pieces: Vec<Piece>) {
        while let Some(piece) = pieces.pop() {
            self.tap(piece).into_iter().for_each(|(line, delay)| self.lines[line].release(delay));
            let choice = &mut self.choices[piece.0 as usize];
            choice.users -= 1;
            if choice.users == 0 {
                pieces.extend(&choice.pieces);
            }
        }
    }

    /// What `user` pays for a piece, beside the input that it takes.
    fn price(&self, piece: Piece, user: StringId) -> f32 {
        let choice = &self.choices[piece.0 as usize];
        let Round { per_user, per_occurrence } = self.round;
        // Occurrences inside the user are all served by its one gate.
        let others = self.trie[piece.0].count.saturating_sub(self.trie[user].count);
        let hoped = per_occurrence * others as f32;
        let gate = choice.price / (1.0 + per_user * choice.users as f32 + hoped);
        let Some((line, delay)) = self.tap(piece) else {
            return if choice.levels < MOST_LEVELS { gate } else { f32::INFINITY };
        };
        let (stages, users) = self.lines[line].stages(delay, self.costs);
        // The other occurrences will be spread over many delays.
        gate + stages / (1.0 + per_user * users as f32 + hoped / (2 + delay) as f32)
    }

    /// A shortest path from the string's end to its start. A step is a piece, and the state counts
    /// how full the last LUT is.
    fn cheapest(&self, string: StringId) -> (f32, Vec<Piece>) {
        let (trie, fill) = (self.trie, self.costs.lut_inputs - 1);
        let length = trie[string].length as usize;
        let window = if self.costs.has_shift_registers { WINDOW } else { WINDOW_IN_FLIP_FLOPS };
        let start = length.min(window + 1);
        // By the atoms covered, where `start` stands for all: the price, and the last step.
        let mut best = [[(f32::INFINITY, 0, (0, 0), false); MOST_FILL]; WINDOW + 2];
        best[0][0].0 = 0.0;
        for (covered, prefix) in trie.prefixes(string).take(start).enumerate() {
            let (from, delay) = (best[covered], trie[string].width - trie[prefix].width);
            for (rank, piece) in trie.suffixes(prefix).enumerate() {
                let to =
                    if piece == prefix { start } else { covered + trie[piece].length as usize };
                let is_tried = rank < NEW_PIECES
                    || trie[piece].length as usize <= NEW_PIECES
                    || self.choices[piece as usize].users > 0;
                if piece == string || piece != prefix && to >= start || !is_tried {
                    continue;
                }
                let input =
                    |piece| self.price((piece, delay), string) + self.costs.input() + INPUT_BIAS;
                let mut relax = |price: f32, is_split: bool| {
                    let added = 1 + usize::from(is_split);
                    for (inputs, before) in (added..).zip(&from[..fill]) {
                        let after =
                            &mut best[to][if inputs < fill { inputs } else { inputs - fill }];
                        if before.0 + price < after.0 {
                            *after = (before.0 + price, covered, (piece, delay), is_split);
                        }
                    }
                };
                relax(input(piece), false);
                if let Some(&Some([high, low])) = self.halves.get(piece as usize) {
                    relax(input(high) + input(low), true);
                }
            }
        }

        // A tree of LUTs takes one input more than a multiple of `fill`. The rest is wasted.
        let total = |inputs: usize| {
            let wasted = match self.choices[string as usize].neighbours {
                Neighbours::None => (fill + 1 - inputs) % fill,
                Neighbours::Two => (2 * fill - 1 - inputs) % fill,
                Neighbours::Many => 0,
            };
            best[start][inputs].0 + (wasted as f32 - 1.0) * self.costs.input()
        };
        let mut inputs = (0..fill).min_by(|&a, &b| total(a).total_cmp(&total(b))).unwrap_or(0);
        let (price, mut covered, mut pieces) = (total(inputs), start, Vec::new());
        while covered > 0 {
            let (_, before, (piece, delay), is_split) = best[covered][inputs];
            match self.halves.get(piece as usize) {
                Some(Some(halves)) if is_split => pieces.extend(halves.map(|half| (half, delay))),
                _ => pieces.push((piece, delay)),
            }
            (covered, inputs) = (before, (inputs + fill - 1 - usize::from(is_split)) % fill);
        }
        (price, pieces)
    }
}
