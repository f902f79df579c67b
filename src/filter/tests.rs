//! The parts of a filter against brute force, and its proof against filters that are wrong.

use fastrand::Rng;

use super::assemble::assemble;
use super::candidates::Candidates;
use super::hits::Truth;
use super::measure::Measure;
use super::pattern::{END, PatternNfa, START};
use super::windows::Windows;
use super::*;
use crate::automata::{Body, Conditions, Labels, Nfa, SymbolSet, random};
use crate::circuit::CircuitOptions;
use crate::formats::LoadOptions;
use crate::scan::Scanner;
use crate::verify::{Verified, check_filter};

fn automaton(nfa: Nfa) -> Automaton {
    Automaton::new(Body::Nfa(nfa))
}

/// Every word of up to five symbols. The last symbol is one that no random automaton has.
fn short_words() -> Vec<Vec<u8>> {
    let word =
        |length: u32, number: u32| (0..length).map(|at| (number >> (2 * at) & 3) as u8).collect();
    (0..=5)
        .flat_map(|length| (0..1 << (2 * length)).map(move |number| word(length, number)))
        .collect()
}

fn hits(scanner: &mut Scanner, word: &[u8]) -> Vec<String> {
    scanner.scan(word).into_iter().map(String::from).collect()
}

#[test]
fn every_candidate_of_a_random_automaton_keeps_its_hits_and_is_counted_right() {
    let (mut rng, words, cancel) = (Rng::with_seed(1), short_words(), &Cancel::new());
    let learned: Vec<&[u8]> = words.iter().step_by(7).map(Vec::as_slice).collect();
    let measure = Measure { unit: FilterUnit::Luts, circuit: &CircuitOptions::default(), cancel };
    let mut checked = 0;
    for _ in 0..120 {
        let original = automaton(random::nfa(&mut rng, 12, 3));
        let input = Conditions::of(&original).unwrap();
        let truth = Truth::new(&input, &learned, &[], cancel);
        let candidates = Candidates::new(&input, &learned, &truth, (measure, 1), |_| {}).unwrap();
        let mut scanner = Scanner::new(&original);
        let expected: Vec<_> = words.iter().map(|word| hits(&mut scanner, word)).collect();
        for (conjunction, offers) in input.conjunctions.iter().zip(&candidates.offers) {
            let id = input
                .rules
                .get(conjunction.rule)
                .map_or(Scanner::ACCEPT, String::as_str)
                .to_owned();
            for offer in offers {
                let pattern = candidates.pattern(offer.facility);
                let mut scanner = Scanner::new(&automaton(
                    assemble(input.rules.clone(), [(&*pattern, vec![conjunction.rule])]).unwrap(),
                ));
                let (mut false_hits, mut seen) = (0, 0.0);
                for (at, (word, expected)) in words.iter().zip(&expected).enumerate() {
                    let (is_reported, is_true) =
                        (hits(&mut scanner, word).contains(&id), expected.contains(&id));
                    assert!(is_reported || !is_true, "{pattern:?} loses {word:?}");
                    false_hits += usize::from(is_reported && !is_true);
                    seen += f64::from(is_reported && !is_true && at % 7 == 0);
                }
                // Each window adds its unseen hits, and up to five windows of one step share an edge.
                let most_windows = pattern.nfa().edge_count() + 4;
                let most_unseen = tuning::model::MOST_UNSEEN_OF_A_WINDOW * most_windows as f64;
                assert!(
                    offer.false_hits >= seen && offer.false_hits <= seen + most_unseen,
                    "{offer:?} for {seen}"
                );
                assert!(
                    false_hits == 0
                        || offer.facility != candidates.uncut[conjunction.conditions[0]]
                );
                checked += 1;
            }
        }
    }
    assert!(checked > 500, "only {checked} candidates");
}

#[test]
fn windows_are_counted_as_a_plain_search_counts_them() {
    let mut rng = Rng::with_seed(2);
    // Only a first label can have the start of a payload, and only a last one its end.
    let label = |rng: &mut Rng, at: usize| {
        let symbols = [0, 1, 97, 255, [START, 0, 0, 1, 97, 97, END][at]];
        (0..rng.usize(1..4)).map(|_| symbols[rng.usize(..5)]).collect::<SymbolSet>()
    };
    let payloads: Vec<Vec<u8>> = (0..700)
        .map(|_| (0..rng.usize(..140)).map(|_| [0, 1, b'a', b'A', 255][rng.usize(..5)]).collect())
        .collect();
    let mut windows = Windows::new(Default::default());
    let sequences: Vec<_> = (0..6)
        .map(|_| windows.add(&(0..7).map(|at| label(&mut rng, at)).collect::<Vec<_>>()))
        .collect();
    windows.learn(
        &payloads.iter().map(Vec::as_slice).collect::<Vec<_>>(),
        &Default::default(),
        1,
        &Cancel::new(),
    );
    let framed = |it: &Vec<u8>| {
        [START].into_iter().chain(it.iter().map(|&byte| byte.into())).chain([END]).collect()
    };
    let framed: Vec<Vec<u32>> = payloads.iter().map(framed).collect();
    for window in sequences.into_iter().flat_map(|it| windows.of_sequence(it)) {
        let labels = windows.sequence(window);
        let matches = |symbols: &[u32]| {
            symbols.iter().zip(&labels).all(|(&symbol, &it)| windows.labels[it].contains(symbol))
        };
        let holding = framed.iter().filter(|it| it.windows(labels.len()).any(matches));
        assert_eq!(windows.hits(window).0 as usize, holding.count());
    }
}

#[test]
fn the_proof_catches_a_wrong_window_and_wrong_evidence() {
    let rule = br#"alert tcp any any -> any any (content:"/etc/passwd"; pcre:"/id=\d+;/"; sid:7;)"#;
    let FilterInput(input) =
        FilterInput::from_bytes(rule, "a.rules", &LoadOptions::default()).unwrap();
    let check = |window: &str, evidence: &[usize]| {
        let mut labels = Labels::default();
        let symbol = |byte| match byte {
            b'^' => SymbolSet::single(START),
            b'#' => SymbolSet::from_ranges([(48, 57)]),
            byte => SymbolSet::single(u32::from(byte)),
        };
        let sequence = window.bytes().map(|byte| labels.intern(&symbol(byte))).collect();
        let filter = assemble(
            input.rules.clone(),
            [(&PatternNfa::of_sequences(&labels, [sequence]), vec![0])],
        )
        .unwrap();
        check_filter(&input, &filter, evidence).map_err(|error| error.to_string())
    };
    assert_eq!(
        (check("c/pas", &[0]), check("d=#", &[1]), check("#;", &[1])),
        (Ok(vec![]), Ok(vec![]), Ok(vec![]))
    );
    for (window, condition) in
        [("c/pax", 0), ("^/etc", 0), ("passwd/", 0), ("=#;", 1), ("c/pas", 1)]
    {
        assert!(
            check(window, &[condition]).unwrap_err().contains("the filter loses a hit"),
            "{window}"
        );
    }
    assert!(
        [&[][..], &[2]]
            .iter()
            .all(|it| check("c/pas", it).unwrap_err().contains("no condition stands"))
    );
}

#[test]
fn inclusion_agrees_with_scanning_every_short_word() {
    let (mut rng, words, mut outcomes) = (Rng::with_seed(3), short_words(), [0, 0]);
    for _ in 0..400 {
        let [first, second] = [(); 2].map(|()| automaton(random::nfa(&mut rng, 5, 2)));
        let mut input = FilterInput::from_automaton(&first).unwrap();
        // Every other time, the first rule fires only if the second matches too.
        let is_joined = first.rule_ids().len() == 2 && rng.bool();
        if is_joined {
            input.0.conjunctions[0].conditions = vec![0, 1];
        }
        let (mut original, mut filter) = (Scanner::new(&first), Scanner::new(&second));
        let mut lost = |word: &[u8]| {
            let (mut expected, reported) = (hits(&mut original, word), hits(&mut filter, word));
            let lacks_second = is_joined && !expected.iter().any(|id| id == "second");
            expected.retain(|id| !(reported.contains(id) || lacks_second && id == "first"));
            expected
        };
        match includes(&input, &second).unwrap() {
            Inclusion::Holds(how) => {
                assert!(how == Verified::Proved && words.iter().all(|word| lost(word).is_empty()));
                outcomes[0] += 1;
            }
            Inclusion::Lost(difference) => {
                let word: Vec<u8> = difference.word.iter().map(|it| it.parse().unwrap()).collect();
                assert!(lost(&word).contains(&difference.rule.unwrap_or(Scanner::ACCEPT.into())));
                outcomes[1] += 1;
            }
        }
    }
    assert!(outcomes.iter().all(|&count| count > 60), "{outcomes:?}");
}

#[test]
fn a_large_sample_is_thinned_out_evenly_and_whatever_the_lengths() {
    let payload = |at: u32| {
        [&at.to_be_bytes()[..], &[0; 2000][..if at.is_multiple_of(2) { 0 } else { 2000 }]].concat()
    };
    let sample: Sample = (0..40_000).map(payload).collect();
    let split = sample.split().unwrap();
    let kept = [split.learned, split.held_out].concat();
    let share = |is_counted: fn(&[u8]) -> bool| {
        kept.iter().filter(|it| is_counted(it)).count() as f64 / kept.len() as f64
    };
    assert!(
        kept.iter().map(|it| it.len()).sum::<usize>() <= tuning::sample::KEPT_BYTES
            && kept.len() > 8_000
    );
    assert!(
        (share(|it| it.len() == 4) - 0.5).abs() < 0.03
            && (share(|it| it[..4] < 20_000_u32.to_be_bytes()[..]) - 0.5).abs() < 0.03
    );
    assert_eq!(split.report.payloads, 40_000);
}
