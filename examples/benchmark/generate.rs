//! Generates automata that resemble a union of patterns, in any size.

use std::ops::RangeInclusive;

use fastrand::Rng;

const CLASSES: [RangeInclusive<u8>; 3] = [b'0'..=b'9', b'a'..=b'f', b'a'..=b'z'];
/// Each phrase recurs about equally often whatever the size, and so does the work for each state.
const STATES_PER_PHRASE: usize = 50;
const INITIAL: usize = 0;
const FINAL: usize = 1;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    /// Patterns of recurring phrases, which branch off from each other.
    Patterns,
    /// The same, with an edge from the initial state to every second state.
    Hub,
}

/// A label, and whether it may repeat.
type Step = (RangeInclusive<u8>, bool);

/// The automaton in explicit `.mata`.
pub fn mata(shape: Shape, states: usize) -> String {
    let mut rng = Rng::with_seed(1);
    let phrases: Vec<Vec<Step>> =
        (0..=states / STATES_PER_PHRASE).map(|_| phrase(&mut rng)).collect();
    let mut text = format!("@NFA-explicit\n%Alphabet-auto\n%Initial q{INITIAL}\n%Final q{FINAL}\n");
    let mut edge = |source: usize, label: RangeInclusive<u8>, target: usize| {
        text.extend(label.map(|symbol| format!("q{source} {symbol} q{target}\n")));
    };
    let mut next = FINAL + 1;
    while next < states {
        let mut state = Some(rng.usize(..next)).filter(|&state| state != FINAL).unwrap_or(INITIAL);
        let steps = (0..rng.usize(2..=4)).flat_map(|_| &phrases[rng.usize(..phrases.len())]);
        for (label, repeats) in steps.take(states - next) {
            edge(state, label.clone(), next);
            if *repeats {
                edge(next, label.clone(), next);
            }
            (state, next) = (next, next + 1);
        }
        edge(state, letter(&mut rng), FINAL);
    }
    if shape == Shape::Hub {
        (2..states).step_by(2).for_each(|state| edge(INITIAL, letter(&mut rng), state));
    }
    text
}

fn phrase(rng: &mut Rng) -> Vec<Step> {
    let step = |rng: &mut Rng| match CLASSES.get(rng.usize(..8 * CLASSES.len())) {
        Some(class) => (class.clone(), rng.bool()),
        None => (letter(rng), false),
    };
    (0..rng.usize(3..=9)).map(|_| step(rng)).collect()
}

fn letter(rng: &mut Rng) -> RangeInclusive<u8> {
    let letter = rng.u8(b'a'..=b'z');
    letter..=letter
}
