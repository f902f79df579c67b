//! Seeded pattern sets over a few letters, in which every form of a circuit finds work.

use fastrand::Rng;

const ATOMS: [&str; 9] = ["a", "b", "c", "=", " ", "[ab]", "[^=]", "[^ ]", "."];
const BODIES: [&str; 5] =
    ["=(ab|cab?|bb)c", " +[^ ]+ +[^ ]+ ", "=[^=]*(abc|cb )", ".?.?.?.?", "aaaab"];

/// One pattern a line, with ids from 1.
pub fn set(rng: &mut Rng) -> String {
    let body = BODIES[rng.usize(..BODIES.len())];
    let anchored = rng.u8(..4) == 0;
    let pattern = |id| {
        let start = if anchored { "^" } else { ["", "", "", "^", r"\b"][rng.usize(..5)] };
        let middle = if rng.u8(..4) == 0 { "" } else { body };
        let (head, tail) = (items(rng, 1), items(rng, 0));
        let end = ["", "", "", "$", r"\b"][rng.usize(..5)];
        format!("{id}:/{start}{head}{middle}{tail}{end}/{}\n", ["", "s", "mi"][rng.usize(..3)])
    };
    (1..=12).map(pattern).collect()
}

fn items(rng: &mut Rng, fewest: usize) -> String {
    let count = rng.usize(fewest..4);
    let item = |_| {
        let repeat = match rng.u8(..24) {
            0 => "*".into(),
            1 => "+".into(),
            2 => "?".into(),
            3 => format!("{{{}}}", rng.u8(2..24)),
            4 => format!("{{{},}}", rng.u8(2..24)),
            5 => format!("{{{},{}}}", rng.u8(..3), rng.u8(3..24)),
            _ => String::new(),
        };
        format!("{}{repeat}", ATOMS[rng.usize(..ATOMS.len())])
    };
    (0..count).map(item).collect()
}

/// Some are empty, and some have long streaks.
pub fn payload(rng: &mut Rng) -> Vec<u8> {
    let count = rng.usize(..24);
    let streak = |_| {
        let length = if rng.u8(..8) == 0 { rng.usize(..26) } else { 1 };
        vec![b"aabbc= \nA"[rng.usize(..9)]; length]
    };
    (0..count).flat_map(streak).collect()
}
