//! Tables of Unicode patterns.

use fastrand::Rng;

use crate::Table;
use crate::comparison::{Tally, compare};
use crate::driver::Driver;
use crate::generator::{case_with, scale};
use crate::sets::Set;
use crate::unicode_generator::{unicode_case, unicode_payloads};

#[test]
fn generated_patterns_match_as_in_pcre2_on_valid_cut_and_invalid_payloads() {
    let (driver, mut tally) = (Driver::plain(), Tally::default());
    for seed in 0..4 * scale() {
        let rng = &mut Rng::with_seed(seed);
        let set = Set::new((0..12).map(|_| unicode_case(rng)).collect(), false, "--effort quick");
        compare(&driver, &set, &unicode_payloads(rng, 300), rng, &mut tally);
    }
    assert!(tally.hits > 500 && tally.hits_at_end > 100, "{tally:?}");
}

#[test]
fn a_repeated_class_is_stored_once_and_counts_characters() {
    let case = case_with(r"\w{30}x", "8W");
    let unfolded = Table::new("a.pcre", &case.line, "--effort quick --max-symbols 0");
    let set = Set::new(vec![case], true, "--effort quick");
    assert!(set.table.bytes.len() * 10 <= unfolded.bytes.len(), "{}", set.table.bytes.len());

    let word = |length| "aé語𐐀٣".chars().cycle().take(length).collect::<String>().into_bytes();
    let mut payloads = [29, 30, 31].map(|length| [&word(length)[..], b"x"].concat()).to_vec();
    for gap in ["€".as_bytes(), b"\xe8\xaa", b"\x80"] {
        payloads.push([&word(20), gap, &word(29), b"x"].concat());
    }
    let mut tally = Tally::default();
    compare(&Driver::plain(), &set, &payloads, &mut Rng::with_seed(1), &mut tally);
    assert_eq!(tally.hits, 2);
}

#[test]
fn a_class_is_stored_once_however_it_is_repeated() {
    let shapes = [
        "a#;",
        "b#+;",
        "c#*;",
        "d#{1,6};",
        "e#{5};",
        "f#{7};",
        "g(?:#+;){5}",
        "h(?:#|;;)+;",
        r"i\p{Nd}#{6};",
    ];
    let cases = shapes.map(|shape| case_with(&shape.replace('#', r"\p{M}"), "8"));
    let alone = Table::new("a.pcre", &cases[0].line, "--effort quick").bytes.len();
    let set = Set::new(cases.into(), true, "--effort quick");
    assert!(set.table.bytes.len() < alone * 3 / 2, "{} for {alone}", set.table.bytes.len());

    let (rng, marks) = (&mut Rng::with_seed(1), ["\u{301}", "\u{93e}", "\u{1d165}"]);
    let mut payloads = Vec::new();
    for start in ["a", "b", "c", "d", "e", "f", "g", "h", "i٣"] {
        for count in 0..9 {
            let word: String = (0..count).map(|_| marks[rng.usize(..3)]).collect();
            payloads.extend(
                [4, 5].map(|times| {
                    (start.to_owned() + &format!("{word};").repeat(times)).into_bytes()
                }),
            );
        }
    }
    let mut tally = Tally::default();
    compare(&Driver::plain(), &set, &payloads, rng, &mut tally);
    assert!(tally.hits > 70, "{tally:?}");
}
